package dev.dbtdiff.github.action;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.github.client.GitHubClient;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The GitHub Actions job that this process is a step of, as its environment describes it. */
public final class ActionsJob {
    private final Map<String, String> environment;

    public ActionsJob(Map<String, String> environment) {
        this.environment = Map.copyOf(environment);
    }

    public Optional<String> variable(String name) {
        return Optional.ofNullable(environment.get(name)).map(String::strip).filter(value -> !value.isEmpty());
    }

    /** For a pull request this is its head. {@code GITHUB_SHA} would be a merge commit that no check belongs on. */
    public Optional<String> commit() {
        return pullRequest().map(PullRequest::head).or(() -> variable("GITHUB_SHA"));
    }

    /**
     * Whether the job builds a pull request or production. Empty where that is unclear, so that another branch is never
     * taken for production.
     */
    public Optional<Uploader.Type> builds() {
        if (pullRequest().isPresent()) {
            return Optional.of(Uploader.Type.PR);
        }
        boolean production = switch (variable("GITHUB_EVENT_NAME").orElse("")) {
            case "schedule" -> true;
            case "push", "workflow_dispatch", "repository_dispatch" ->
                required("GITHUB_REF")
                        .equals("refs/heads/"
                                + event().at("/repository/default_branch").stringValue(""));
            default -> false;
        };
        return production ? Optional.of(Uploader.Type.PRODUCTION) : Optional.empty();
    }

    /**
     * The pull request as it was when the run was triggered, only for the {@code pull_request} event. Others carry one
     * too, but {@code pull_request_target}, for example, checks out the default branch, whose build would be taken for
     * the pull request's.
     */
    public Optional<PullRequest> pullRequest() {
        return variable("GITHUB_EVENT_NAME")
                .filter("pull_request"::equals)
                .flatMap(name -> event().optional("pull_request"))
                .map(PullRequest::of);
    }

    /** A folder's path in the repository, which a job may have checked out below its workspace. */
    String pathInRepository(Path folder) {
        Path absolute = folder.toAbsolutePath().normalize();
        Optional<Path> workspace = variable("GITHUB_WORKSPACE").map(Path::of).filter(absolute::startsWith);
        Path root = Stream.iterate(
                        absolute,
                        above -> above != null
                                && workspace.map(above::startsWith).orElse(true),
                        Path::getParent)
                // In a submodule .git is a file, so the search goes on to the outer repository.
                .filter(above -> Files.isDirectory(above.resolve(".git")))
                .findFirst()
                .or(() -> workspace)
                .orElse(absolute);
        return root.relativize(absolute).toString().replace('\\', '/');
    }

    String eventName() {
        return required("GITHUB_EVENT_NAME");
    }

    JsonNode event() {
        Path file = Path.of(required("GITHUB_EVENT_PATH"));
        try {
            return JsonMapper.shared().readTree(file);
        } catch (JacksonException e) {
            throw new InputException("GITHUB_EVENT_PATH names " + file + ", which cannot be read as JSON.", e);
        }
    }

    String repositoryName() {
        return required("GITHUB_REPOSITORY");
    }

    Repository repository() {
        String token = variable("GITHUB_TOKEN")
                .orElseThrow(() -> new InputException(
                        "GITHUB_TOKEN is not set. Give the step `env: GITHUB_TOKEN: ${{ github.token }}`."));
        return GitHubClient.withToken(required("GITHUB_API_URL"), token).repository(repositoryName());
    }

    /** The run's page, which shows the summary and the attached report. */
    String url() {
        return required("GITHUB_SERVER_URL") + "/" + repositoryName() + "/actions/runs/" + required("GITHUB_RUN_ID");
    }

    void addSummary(String markdown) {
        append("GITHUB_STEP_SUMMARY", markdown);
    }

    void setOutput(String name, String value) {
        append("GITHUB_OUTPUT", name + "=" + value);
    }

    private void append(String variable, String text) {
        variable(variable).ifPresent(file -> {
            try {
                Files.write(Path.of(file), (text + "\n").getBytes(UTF_8), CREATE, APPEND);
            } catch (IOException e) {
                throw new InputException(variable + " names " + file + ", which cannot be written.", e);
            }
        });
    }

    private String required(String name) {
        return variable(name)
                .orElseThrow(() -> new InputException(name + " is not set. --github works inside a GitHub Actions job;"
                        + " from another CI, use `dbt-diff upload`, or --format markdown."));
    }
}
