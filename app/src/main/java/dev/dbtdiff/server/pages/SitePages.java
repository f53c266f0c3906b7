package dev.dbtdiff.server.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.server.access.GitHubAccess;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Map;
import java.util.Objects;
import org.springframework.boot.webmvc.autoconfigure.error.ErrorViewResolver;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.ModelAndView;

/** What a browser gets at the service's own address, and wherever no route answers. Other clients get errors as JSON. */
@RestController
final class SitePages implements ErrorViewResolver {
    private static final String HOW_TO_OPEN_A_REPORT =
            "To open a report, follow the Details link of a pull request's dbt-diff check.";

    private final GitHubAccess access;

    SitePages(GitHubAccess access) {
        this.access = access;
    }

    @GetMapping("/")
    ResponseEntity<String> home() {
        return new Message(
                        "The service is running",
                        access.findApp().isPresent()
                                ? "It shows what a dbt pull request does to the data. " + HOW_TO_OPEN_A_REPORT
                                : "It has no GitHub App yet. Create one with the link in the service's log.")
                .page(HttpStatus.OK);
    }

    @Override
    public ModelAndView resolveErrorView(HttpServletRequest request, HttpStatus status, Map<String, Object> model) {
        Message message = status.is5xxServerError()
                ? new Message("Something went wrong", "Try again. The service's log has the cause.")
                : new Message(
                        status == HttpStatus.NOT_FOUND ? "There is no such page" : status.getReasonPhrase(),
                        HOW_TO_OPEN_A_REPORT);
        ResponseEntity<String> page = message.page(status);
        return new ModelAndView((values, asked, response) -> {
            page.getHeaders().toSingleValueMap().forEach(response::setHeader);
            response.getOutputStream()
                    .write(Objects.requireNonNull(page.getBody()).getBytes(UTF_8));
        });
    }
}
