package dev.dbtdiff.server.settings;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.github.client.WorkflowRun;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * One dbt project.
 *
 * @param name empty unless the repository holds several
 * @param directory the folder of dbt_project.yml, empty for the repository's root
 * @param extraPaths other files and folders of the repository that can change the data
 * @param workflow the file name of the workflow that builds pull requests, {@code none}, or empty for any
 * @param prUploadToken like {@code uploadToken}, but not accepted for production's artifacts
 */
public record ProjectSettings(
        String repository,
        @DefaultValue("") String name,
        @DefaultValue("") String directory,
        @DefaultValue List<String> extraPaths,
        WarehouseSettings warehouse,
        List<String> prSchemas,
        @DefaultValue("") String workflow,
        @DefaultValue("1h") Duration ciTimeout,
        @Nullable Secret uploadToken,
        @Nullable Secret prUploadToken,
        @Nullable SlackSettings slack,
        @Nullable DbtCloudSettings dbtCloud) {

    public ProjectSettings {
        repository = Require.text("repository", repository);
        if (!repository.matches("[\\w.-]+/[\\w.-]+")) {
            throw new InputException("`repository` must be written as owner/name.");
        }
        if (!name.matches("(\\w+(-\\w+)*)?")) {
            throw new InputException("`name` may hold only letters, digits, underscores and single hyphens.");
        }
        if (warehouse == null) {
            throw new InputException("`warehouse` is missing. Give it a JDBC `url`.");
        }
        if (prSchemas == null || prSchemas.stream().allMatch(String::isBlank)) {
            throw new InputException(
                    "`pr-schemas` is missing. Name the schemas that CI builds into, such as [\"pr_*\"].");
        }
        directory = directory.strip().replace('\\', '/').replaceAll("^(\\.?/)+|^\\.$|/+$", "");
        extraPaths = List.copyOf(extraPaths);
        prSchemas = List.copyOf(prSchemas);
        workflow = workflow.isBlank() && dbtCloud != null
                ? "none"
                : workflow.strip().replaceFirst(".*/", "");
        if (!workflow.matches("|none|.+\\.ya?ml")) {
            throw new InputException("`workflow` must be a file name such as dbt.yml, or `none`.");
        }
        Require.positive("ci-timeout", ciTimeout.toMillis());
    }

    /** What the project's data is stored under. */
    public String key() {
        return named(repository, "/").toLowerCase(Locale.ROOT);
    }

    public String checkName() {
        return named("dbt-diff", "/");
    }

    public String artifactName() {
        return named("dbt-artifacts", "-");
    }

    /** Whether this run may be the one that builds a pull request. */
    public boolean buildsPullRequests(WorkflowRun run) {
        return run.forPullRequest() && (workflow.isEmpty() || workflow.equals(run.workflow()));
    }

    private String named(String stem, String separator) {
        return name.isEmpty() ? stem : stem + separator + name;
    }
}
