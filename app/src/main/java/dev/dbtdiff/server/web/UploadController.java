package dev.dbtdiff.server.web;

import dev.dbtdiff.github.pull.CommitIds;
import dev.dbtdiff.server.artifacts.ArtifactIntake;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.work.LogContext;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.util.UriComponentsBuilder;

/** Takes artifacts from any CI system. */
@RestController
final class UploadController {
    private final ServiceSettings settings;
    private final List<UploadAuthenticator> authenticators;
    private final ArtifactIntake intake;

    UploadController(ServiceSettings settings, List<UploadAuthenticator> authenticators, ArtifactIntake intake) {
        this.settings = settings;
        this.authenticators = authenticators;
        this.intake = intake;
    }

    @PostMapping("/api/v1/repos/{owner}/{name}/artifacts")
    ResponseEntity<Map<String, String>> upload(
            @PathVariable String owner, @PathVariable String name, HttpServletRequest request) throws IOException {
        // The query is parsed here because getParameter() would make Tomcat consume a body that curl has labelled as a
        // form.
        MultiValueMap<String, String> query = UriComponentsBuilder.newInstance()
                .query(request.getQueryString())
                .build()
                .getQueryParams();
        Function<String, String> parameter =
                key -> Objects.requireNonNullElse(query.getFirst(key), "").toLowerCase(Locale.ROOT);
        String bearer = Replies.bearer(request);
        if (bearer.isEmpty()) {
            throw new Refusal(
                    HttpStatus.UNAUTHORIZED, "Send the upload token in the header `Authorization: Bearer TOKEN`.");
        }
        String commit = commit(parameter.apply("commit"));
        ArtifactSide side = side(parameter.apply("type"));
        // A wrong repository, project or token gets the same answer, so that a stranger cannot learn which repositories
        // are listed.
        ProjectSettings project = settings.projectsOf(owner + "/" + name).stream()
                .filter(listed -> listed.name().equalsIgnoreCase(parameter.apply("project")))
                .filter(listed -> authenticators.stream().anyMatch(way -> way.allows(listed, side, commit, bearer)))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        HttpStatus.UNAUTHORIZED,
                        "The token is wrong, or the service does not list this repository and project."));
        LogContext.repository(project.repository());
        intake.checkSize(request.getContentLengthLong());
        intake.accept(project, side, commit, request.getInputStream());
        return Replies.message(HttpStatus.ACCEPTED, "stored");
    }

    private static String commit(String text) {
        if (!CommitIds.isWhole(text)) {
            throw new Refusal(
                    HttpStatus.BAD_REQUEST, "`commit` must be a commit's full sha. For a pull request, give its head.");
        }
        return text;
    }

    private static ArtifactSide side(String type) {
        return switch (type) {
            case "pr" -> ArtifactSide.PR;
            case "production" -> ArtifactSide.PRODUCTION;
            default -> throw new Refusal(HttpStatus.BAD_REQUEST, "`type` must be pr or production.");
        };
    }
}
