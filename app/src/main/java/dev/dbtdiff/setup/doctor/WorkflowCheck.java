package dev.dbtdiff.setup.doctor;

import static dev.dbtdiff.setup.doctor.WorkflowStep.ARTIFACT;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.dbt.command.DbtCommand;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Checks that the repository's GitHub workflows hand dbt's artifacts over, for pull requests and for production. */
public final class WorkflowCheck {
    private final Checkup checkup;
    private final List<WorkflowStep> steps = new ArrayList<>();

    private WorkflowCheck(Checkup checkup) {
        this.checkup = checkup;
    }

    /** @param forPreview whether the repository uses {@code preview}, which needs no manifest from production */
    public static void run(Checkup checkup, Path projectDir, boolean forPreview) {
        WorkflowCheck check = new WorkflowCheck(checkup);
        for (Path file : checkup.attempt(() -> workflows(projectDir)).orElse(List.of())) {
            checkup.attempt(() -> WorkflowStep.in(file)).ifPresent(check.steps::addAll);
        }
        check.pullRequests(
                forPreview
                        ? "`dbt-diff init --preview` write dbt-preview.yml"
                        : "`dbt-diff init` write dbt-pull-request.yml");
        if (!forPreview) {
            check.production();
        }
        check.steps.stream()
                .filter(WorkflowStep::mayBeBlocked)
                .forEach(step -> checkup.warning(step.file() + WorkflowStep.BLOCKED));
    }

    public static boolean onlyPreviews(Path projectDir) {
        try {
            List<WorkflowStep> diffs = workflows(projectDir).stream()
                    .flatMap(file -> WorkflowStep.in(file).stream())
                    .filter(WorkflowCheck::handlesPullRequests)
                    .toList();
            return !diffs.isEmpty() && diffs.stream().allMatch(WorkflowStep::previews);
        } catch (InputException reportedWithTheWorkflows) {
            return false;
        }
    }

    private static boolean handlesPullRequests(WorkflowStep step) {
        return step.runsOn("pull_request") && (step.diffsInTheJob() || step.publishes());
    }

    /** The targets that workflows build with. */
    record Targets(List<String> pullRequests, List<String> production) {}

    static Targets targets(Path projectDir) {
        try {
            List<WorkflowStep> steps = workflows(projectDir).stream()
                    .flatMap(file -> WorkflowStep.in(file).stream())
                    .toList();
            return new Targets(
                    targets(steps.stream().filter(step -> step.events().contains("pull_request"))),
                    targets(steps.stream()
                            .filter(step -> !step.events().contains("pull_request")
                                    && steps.stream()
                                            .anyMatch(
                                                    other -> other.file().equals(step.file()) && other.publishes()))));
        } catch (InputException reportedWithTheWorkflows) {
            return new Targets(List.of(), List.of());
        }
    }

    private static List<String> targets(Stream<WorkflowStep> steps) {
        return steps.flatMap(step -> DbtCommand.in(step.script()).stream())
                .filter(command -> command.subcommand().matches("build|run|compile|parse"))
                .flatMap(command -> command.option("--target", "-t").stream())
                .filter(target -> !target.contains("$"))
                .toList();
    }

    private void pullRequests(String remedy) {
        List<WorkflowStep> found =
                steps.stream().filter(WorkflowCheck::handlesPullRequests).toList();
        if (found.isEmpty()) {
            checkup.warning("No workflow diffs pull requests or uploads their `" + ARTIFACT + "`. Unless dbt runs in"
                    + " another CI, have " + remedy + ".");
        }
        for (WorkflowStep step : found) {
            if (step.diffsInTheJob()) {
                permissions(step);
                if (step.compilesBase() && !step.hasHistory()) {
                    checkup.warning(
                            step.file()
                                    + " compiles the base branch, which a checkout lacks by default. Give `actions/checkout` the input `fetch-depth: 0`.");
                }
            } else if (step.uploadsArtifact() && !holds(step, "manifest.json", "run_results")) {
                checkup.problem(
                        step.file() + " must put both manifest.json and run_results.json in `" + ARTIFACT + "`.");
            } else {
                checkup.ok(step.file() + " hands a pull request's artifacts to the service.");
            }
        }
    }

    private void permissions(WorkflowStep step) {
        if (step.permissions().isMissingNode()) {
            checkup.warning(step.file() + " sets no `permissions`, and the default token is often read-only. Add"
                    + " `contents: read`, `actions: read` and `pull-requests: write`.");
            return;
        }
        List<String> needed = new ArrayList<>(List.of("contents: read", "pull-requests: write"));
        if (!step.previews() && step.input("state").isEmpty() && !step.script().contains("--state")) {
            needed.add("actions: read");
        }
        if (step.input("gate").equals("status") || step.script().matches("(?s).*--github-gate[ =]status.*")) {
            needed.add("statuses: write");
        }
        needed.removeIf(permission -> grants(step, permission));
        if (needed.isEmpty()) {
            checkup.ok(step.file() + " diffs pull requests in the job.");
        } else {
            checkup.problem(
                    step.file() + " lacks `" + String.join("`, `", needed) + "` under `permissions`. Add that.");
        }
    }

    private static boolean grants(WorkflowStep step, String needed) {
        String[] scopeAndAccess = needed.split(": ", 2);
        return step.isGranted(scopeAndAccess[0], scopeAndAccess[1]);
    }

    private void production() {
        steps.stream()
                .filter(step -> step.runsOn("push", "schedule", "workflow_dispatch") && step.publishes())
                .filter(step -> !step.uploadsArtifact() || holds(step, "manifest.json"))
                .findFirst()
                .ifPresentOrElse(
                        step -> checkup.ok(step.file() + " publishes production's manifest."),
                        () -> checkup.warning(
                                "No workflow publishes production's manifest as `" + ARTIFACT + "`. Unless"
                                        + " it comes from elsewhere, have `dbt-diff init` write dbt-production.yml."));
    }

    /**
     * Whether the upload may hold the files. A folder or a pattern may hold anything, so only a list of plain files can
     * fail this.
     */
    private static boolean holds(WorkflowStep upload, String... files) {
        String paths = upload.input("path");
        boolean plainFiles = paths.lines().allMatch(path -> path.isBlank() || path.matches("[^*]*\\.(json|txt)\\s*"));
        return !plainFiles || Stream.of(files).allMatch(paths::contains);
    }

    private static List<Path> workflows(Path projectDir) {
        return WorkflowStep.files(WorkflowStep.repositoryOf(projectDir));
    }
}
