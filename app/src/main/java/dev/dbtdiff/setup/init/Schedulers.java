package dev.dbtdiff.setup.init;

import dev.dbtdiff.dbt.command.DbtCommand;
import dev.dbtdiff.setup.doctor.WorkflowStep;
import dev.dbtdiff.warehouse.BuildTarget;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Looks for signs that something builds production already. The search is generous: a false sign only leaves out a step
 * that the user can add, while a missed one makes two schedulers write the same tables.
 */
final class Schedulers {
    private static final int MAX_DEPTH = 6;
    private static final long MAX_BYTES = 1 << 18;
    private static final String SKIPPED_FOLDERS =
            "\\.(?!circleci|buildkite|gitlab).*|dbt_packages|dbt_modules|target" + "|node_modules|venv|site-packages";
    private static final String SEARCHED_FILES =
            "(?s).*\\.(py|sh|ya?ml|tf|toml)|.*(Makefile|[Jj]ustfile|Dockerfile|Jenkinsfile|crontab)";

    /** dbt Cloud's actions, API and clients, and the variables of the script in dbt's guide. */
    private static final Pattern DBT_CLOUD = Pattern.compile(
            "(?i)dbt[-_ ]?cloud|cloud\\.getdbt\\.com|\\.dbt\\.com/api|\\bdbtc\\b|DBT_(\\w+_)?(JOB|ACCOUNT)_ID");

    private static final Pattern ORCHESTRATOR = Pattern.compile(
            "(?m)^\\s*(from|import) +(cosmos|dagster_dbt|prefect_dbt|airflow_dbt\\w*|airflow\\.providers\\.dbt)\\b"
                    + "|\\bdbt_task\\b|io\\.kestra\\.plugin\\.dbt|\\bdbtcloud_job\\b");

    /** CI systems and schedulers, in whose files any dbt build runs unattended. */
    private static final Pattern UNATTENDED = Pattern.compile(
            "(?i)gitlab-ci|circleci|buildkite|Jenkinsfile|azure-pipelines|bitbucket-pipelines|cloudbuild|crontab"
                    + "|\\b(from|import) +(airflow|dagster|prefect)|kind: *Cron");

    private Schedulers() {}

    /** The workflows that start jobs in dbt Cloud, a step of each. */
    static List<WorkflowStep> cloudJobs(ExistingCi existing) {
        return existing.steps().stream()
                .filter(step -> !step.diffsInTheJob() && DbtCall.in(step).isEmpty())
                .filter(step -> DBT_CLOUD
                        .matcher(step.body().toString()
                                + (step.script().isEmpty()
                                        ? ""
                                        : step.job().path("env").toString()
                                                + step.workflow().path("env")))
                        .find())
                .toList();
    }

    /** The first sign, as a clause that names its file. */
    static Optional<String> sign(Checkout checkout, ProjectFolder project, ExistingCi existing) {
        Path settings = project.path().resolve(ProjectFolder.SETTINGS);
        return cloudJobs(existing).stream()
                .findFirst()
                .map(step -> step.file() + " starts dbt Cloud jobs")
                .or(() -> Optional.of(settings)
                        .filter(file ->
                                ProjectFolder.text(file).lines().anyMatch(line -> line.startsWith("dbt-cloud:")))
                        .map(file -> checkout.name(file) + " links the project to dbt Cloud"))
                .or(() -> existing.otherBuild().map(step -> step.file() + " runs dbt"))
                .or(() -> files(checkout.root(), MAX_DEPTH)
                        .filter(file -> runsDbt(checkout.name(file), ProjectFolder.text(file)))
                        .findFirst()
                        .map(file -> checkout.name(file) + " runs dbt"));
    }

    private static boolean runsDbt(String name, String text) {
        if (ORCHESTRATOR.matcher(text).find()) {
            return true;
        }
        if (!text.contains("dbt")) {
            return false;
        }
        boolean unattended = UNATTENDED.matcher(name + "\n" + text).find();
        // Outside a shell script, the command is often inside a string.
        return DbtCommand.in(text.replaceAll("[\"'\\[\\](),]", " ")).stream()
                .filter(command -> command.subcommand().matches("build|run"))
                .anyMatch(command -> unattended
                        || command.option("--target", "-t").orElse("").matches("(?i)" + BuildTarget.PRODUCTION));
    }

    private static Stream<Path> files(Path folder, int depth) {
        if (depth == 0 || !Files.isReadable(folder)) {
            return Stream.empty();
        }
        return ProjectFolder.list(folder, 1).stream().flatMap(path -> {
            String name = String.valueOf(path.getFileName());
            if (Files.isDirectory(path)) {
                return name.matches(SKIPPED_FOLDERS) || Files.isSymbolicLink(path)
                        ? Stream.empty()
                        : files(path, depth - 1);
            }
            boolean read = name.matches(SEARCHED_FILES)
                    && Files.isRegularFile(path)
                    && Files.isReadable(path)
                    && path.toFile().length() <= MAX_BYTES;
            return read ? Stream.of(path) : Stream.empty();
        });
    }
}
