package dev.dbtdiff.setup.init;

import static dev.dbtdiff.setup.init.WorkflowTemplates.APPROVE;
import static dev.dbtdiff.setup.init.WorkflowTemplates.CLEAN_UP;
import static dev.dbtdiff.setup.init.WorkflowTemplates.NO_ACTION;
import static dev.dbtdiff.setup.init.WorkflowTemplates.PREVIEW;
import static dev.dbtdiff.setup.init.WorkflowTemplates.PRODUCTION;
import static dev.dbtdiff.setup.init.WorkflowTemplates.PULL_REQUEST;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.setup.doctor.WorkflowStep;
import dev.dbtdiff.setup.init.SetUp.Findings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which workflows the repository lacks, and in what order they must be merged. */
final class WorkflowPlanner {
    private static final String ACTION = "[\\w.-]+/[\\w./-]+@[\\w./+-]+";

    private final Findings found;
    private final SetUpChoices.Workflows choices;
    private final Questions questions;
    private final SetUpPlan plan;
    private final ExistingCi existing;
    private final JobNeeds jobs;
    private final WorkflowNames names;
    private final WorkflowTemplates templates;
    /**
     * The user's last steps. They are held back, since they follow the steps that the jobs need, which are known only
     * at the end.
     */
    private final List<String> lastSteps = new ArrayList<>();

    private @Nullable String action;

    WorkflowPlanner(Findings found, SetUpChoices.Workflows choices, Questions questions, SetUpPlan plan) {
        if (choices.action() != null && !choices.action().matches(ACTION)) {
            throw new InputException("--action must be a repository and a ref, such as " + NO_ACTION + ".");
        }
        this.found = found;
        this.choices = choices;
        this.questions = questions;
        this.plan = plan;
        existing = ExistingCi.read(found.checkout(), found.project(), plan);
        jobs = new JobNeeds(found);
        String suffix =
                existing.sharesRepository() ? "-" + found.project().name().replaceAll("\\W", "_") : "";
        Optional<WorkflowStep> production = existing.productionManifest();
        names = new WorkflowNames(
                suffix,
                production.map(WorkflowStep::file).orElseGet(() -> freeName(PRODUCTION + suffix)),
                production.map(step -> step.input("name")).orElse(WorkflowStep.ARTIFACT + suffix),
                existing.diff(false)
                        .or(existing::preview)
                        .map(ExistingCi::statusName)
                        .orElse("dbt-diff" + suffix));
        templates = new WorkflowTemplates(found.checkout().name(found.project().path()), jobs.installCommand(), names);
    }

    /**
     * Whether to set up {@code preview} when no flag says. A repository that previews goes on doing so, and for one
     * that builds no pull requests the user is asked.
     */
    boolean suggestsPreview() {
        return !choices.forApp()
                && existing.diff(true).isEmpty()
                && (existing.preview().isPresent()
                        || (existing.pullRequestBuild().isEmpty()
                                && questions.canAsk()
                                && questions.confirm(
                                        "No workflow builds pull requests. Preview them with queries instead? That needs only a user that can read.")));
    }

    void planPreview() {
        if (choices.forApp()) {
            throw new InputException(
                    "A preview runs a pull request's SQL, which the GitHub App never does. Leave out --app or --preview.");
        }
        workflow(existing.preview(), PREVIEW, "measures what a pull request does to production's data", file -> {
            lastSteps.add("Merge these files into " + Notice.quote(found.branch())
                    + ", and open a pull request that changes a model.");
            return templates.preview(jobs.with(found.targets().forPreview(found.project(), questions)), action());
        });
        finish();
    }

    void plan() {
        Optional<WorkflowStep> diff = existing.diff(choices.forApp());
        Optional<DbtCall> build = existing.pullRequestBuild();
        boolean dropsSchemas = existing.steps().stream()
                .anyMatch(step -> step.runsOn("pull_request") && step.script().contains("drop_pr_schemas"));
        if ((build.isEmpty() && diff.isEmpty()) || (dropsSchemas && diff.isPresent())) {
            planFullCi(diff);
        } else {
            planBesideExistingBuild(build, diff);
        }
        noteCloudJobs();
        existing.preview()
                .ifPresent(step -> plan.note(
                        step.file() + " reports under the same name. Delete it once pull requests are built."));
        finish();
    }

    private void noteCloudJobs() {
        List<String> files = Schedulers.cloudJobs(existing).stream()
                .map(WorkflowStep::file)
                .distinct()
                .toList();
        if (!files.isEmpty()) {
            plan.note(
                    "dbt Cloud jobs are started by " + String.join(", ", files) + ". If dbt Cloud builds pull requests,"
                            + " a second build is not needed: `dbt-diff init --preview` builds nothing, and the GitHub App can"
                            + " compare dbt Cloud's own builds.");
        }
    }

    private void finish() {
        if (!choices.forApp()) {
            approvals();
        }
        jobs.addNeeds(plan);
        if (!plan.isComplete()) {
            plan.step("Fix the problems above, and run init again. It then says how to go on.");
            return;
        }
        lastSteps.forEach(plan::step);
        plan.step(
                choices.forApp()
                        ? "Start the GitHub App with `dbt-diff serve`, and install it on this repository."
                        : "Once a pull request has its comment, make " + Notice.quote(names.status())
                                + " a required status check of " + Notice.quote(found.branch()) + ".");
    }

    private void planFullCi(Optional<WorkflowStep> diff) {
        production();
        List<String> overwrites = found.parsed().isolation().overwrites();
        found.parsed().isolation().doubts().forEach(plan::note);
        overwrites.forEach(plan::problem);
        String file = diff.map(WorkflowStep::file).orElseGet(() -> freeName(PULL_REQUEST + names.suffix()));
        WorkflowTemplates.Job job = jobs.with(found.targets().ci());
        if (overwrites.isEmpty() || diff.isPresent()) {
            workflow(
                    diff,
                    PULL_REQUEST,
                    "builds a pull request into pr_NUMBER, and compares it",
                    name -> choices.forApp()
                            ? templates.pullRequestForApp(job)
                            : templates.pullRequestWithAction(job, action()));
        } else {
            plan.problem("So " + file + " is not written. Fix that, and run init again.");
        }
        workflow(existing.cleanUp(), CLEAN_UP, "drops that schema when it closes", name -> templates.cleanUp(job));
        existing.cleanUp()
                .filter(WorkflowStep::mayBeBlocked)
                .ifPresent(step -> plan.note(step.file() + WorkflowStep.BLOCKED));
        macro();
        if (!names.suffix().isEmpty()) {
            plan.note("Each project builds a pull request into pr_NUMBER, and drops that schema first. Give the"
                    + " projects' CI targets a database each.");
        }
        if (diff.isPresent()) {
            lastSteps.add("Merge these files into " + Notice.quote(found.branch())
                    + ", and open a pull request that changes a model.");
            return;
        }
        lastSteps.add("Merge all of these files except " + file + " into " + Notice.quote(found.branch())
                + ", and wait for " + names.productionFile()
                + " to finish: a pull request is built against the manifest that it publishes.");
        lastSteps.add("Open a pull request that adds " + file + " and changes a model.");
    }

    /**
     * Plans for a repository whose own job builds pull requests. That job chooses its schemas, so no clean-up is
     * written.
     */
    private void planBesideExistingBuild(Optional<DbtCall> build, Optional<WorkflowStep> diff) {
        boolean hasState = build.flatMap(call -> call.option("state")).isPresent()
                || diff.filter(step -> !step.input("state").isEmpty()).isPresent();
        boolean needsProduction = !hasState || choices.forApp();
        if (needsProduction) {
            production();
        } else {
            plan.note(
                    "The diff uses the manifest that your CI gives to --state. With the action's `compile-base: true` and a checkout with `fetch-depth: 0`, any manifest will do. Otherwise it must come from"
                            + " `dbt compile --full-refresh`, for an edit's effect to be told from newer source data.");
        }
        lastSteps.add("Merge these files into " + Notice.quote(found.branch())
                + (needsProduction ? ", and wait for " + names.productionFile() + " to finish." : "."));
        diff.ifPresentOrElse(
                step -> plan.add(new FileChange.Keep(
                        found.checkout().workflow(step.file()), "builds a pull request, and compares it")),
                () -> addStep(build.orElseThrow()));
        lastSteps.add("Open a pull request that changes a model.");
    }

    private void addStep(DbtCall build) {
        AddedStep added = choices.forApp()
                ? AddedStep.uploading(build, found.checkout(), found.project(), names)
                : AddedStep.diffing(build, found.checkout(), found.project(), names, action());
        Path file = found.checkout().workflow(build.step().file());
        Optional<String> before = FileChange.exactText(file);
        Optional<String> after = before.flatMap(added::addedTo);
        String question = build.step().file() + " builds pull requests already. Add dbt-diff's step to it?";
        if (after.isPresent() && (choices.editExisting() || (questions.canAsk() && questions.confirm(question)))) {
            plan.add(new FileChange.Edit(file, "gains dbt-diff's step", before.get(), after.get()));
            if (build.step().permissions().isMissingNode()
                    && !added.permissions().isEmpty()) {
                plan.note("The job `" + build.step().jobId() + "` now lists its `permissions`, and has no others."
                        + " Add any that its other steps need.");
            }
        } else {
            plan.add(new FileChange.Keep(file, "builds pull requests already, and needs one more step"));
            lastSteps.add(added.instructions()
                    + (after.isPresent() ? "`dbt-diff init --edit-workflow` does this for you." : ""));
        }
        plan.note("No second build or clean-up is written, since "
                + build.step().file() + " builds pull requests. It must"
                + " build each into a schema of its own. With --favor-state and --full-refresh, tables left by an earlier"
                + " push stay out of the diff.");
    }

    private void production() {
        WorkflowTemplates.Job job = jobs.with(found.targets().production());
        workflow(
                existing.productionManifest(),
                PRODUCTION,
                "publishes production's manifest",
                file -> templates.production(job, found.branch(), choices.buildProduction() && buildsProduction(file)));
    }

    /**
     * Whether the production workflow runs {@code dbt build}. It does only if the user says so or nothing else seems
     * to, since two schedulers would write the same tables.
     */
    private boolean buildsProduction(String file) {
        Optional<WorkflowStep> theirs = existing.productionBuild();
        if (theirs.isPresent()) {
            plan.note(file + " builds nothing, because " + theirs.get().file() + " builds production.");
            return false;
        }
        Optional<String> sign = Schedulers.sign(found.checkout(), found.project(), existing);
        boolean builds = questions.confirm(
                sign.map(clause -> clause + ". ").orElse("")
                        + "Should GitHub Actions build production? Say no if something else does.",
                sign.isEmpty());
        if (builds) {
            plan.note(file + " runs `dbt build` on production, at each merge and daily"
                    + (sign.isEmpty() ? ", because nothing in this repository does" : "")
                    + ". If something else builds production, delete that step. --no-production-build leaves it out.");
        } else {
            sign.ifPresent(clause -> plan.note(file + " builds nothing, because " + clause
                    + ". If nothing builds production after all, add a `dbt build` step before its `dbt compile`."));
        }
        return builds;
    }

    private void approvals() {
        Optional<WorkflowStep> present = existing.approval(names.status());
        workflow(
                present,
                APPROVE,
                "takes /dbt-diff approve comments",
                file -> templates.approve(file, found.branch(), action()));
        if (present.isPresent() && !existing.fillsTheCache()) {
            plan.note("No workflow runs the action with `install-only: true` on the default branch. Unless its ref has"
                    + " a release, approvals need that. Delete " + present.get().file() + " and run init again.");
        }
    }

    private void macro() {
        String purpose = "does the dropping; it refuses any other schema";
        Path file = found.project().macros().resolve("drop_pr_schemas.sql");
        Optional<Path> defined = found.project().fileDefining("drop_pr_schemas");
        defined.filter(path -> existing.cleanUp().isEmpty()
                        && !ProjectFolder.text(path).contains(WorkflowTemplates.CLOSED_VARIABLE))
                .ifPresent(path -> plan.note("The macro in " + plan.name(path) + " drops one pull request's schemas, so"
                        + " the daily clean-up finds none. Delete it, and run init again."));
        if (defined.isEmpty() && FileChange.isTaken(file)) {
            plan.problem(plan.name(file) + " does not define the macro `drop_pr_schemas`, which the workflows run."
                    + " Rename the file, and run init again.");
        } else {
            plan.add(defined.<FileChange>map(path -> new FileChange.Keep(path, purpose))
                    .orElseGet(() -> new FileChange.Create(
                            file, purpose, WorkflowTemplates.file("macros/drop_pr_schemas.sql"))));
        }
    }

    /** @param text gives the workflow for its file's name */
    private void workflow(
            Optional<WorkflowStep> present, String usualName, String purpose, Function<String, String> text) {
        String name = present.map(WorkflowStep::file).orElseGet(() -> freeName(usualName + names.suffix()));
        Path file = found.checkout().workflow(name);
        plan.add(
                present.isPresent()
                        ? new FileChange.Keep(file, purpose)
                        : new FileChange.Create(file, purpose, text.apply(name)));
    }

    /** A workflow file name that is not taken, since a file of the usual name may do some other job. */
    private String freeName(String usual) {
        return Stream.iterate(1, number -> number + 1)
                .map(number -> usual + (number == 1 ? "" : "-" + number) + ".yml")
                .filter(name -> !FileChange.isTaken(found.checkout().workflow(name)))
                .findFirst()
                .orElseThrow();
    }

    /**
     * The action's repository and ref. It is never one that a stranger could own: the user names it, or it is theirs,
     * or it cannot exist.
     */
    private String action() {
        if (action == null) {
            Optional<String> known = Optional.ofNullable(choices.action())
                    .or(() -> existing.steps().stream()
                            .filter(WorkflowStep::diffsInTheJob)
                            .map(step -> step.body().path("uses").asString(""))
                            .filter(uses -> uses.matches(ACTION))
                            .findFirst())
                    // A wheel records the repository that it was built from.
                    .or(() -> Optional.of(System.getProperty("dbtdiff.action", ""))
                            .filter(uses -> uses.matches(ACTION)));
            String guess = found.checkout()
                    .owner()
                    .map(owner -> owner + "/dbt-diff@main")
                    .orElse(NO_ACTION);
            action = known.orElseGet(() ->
                    questions.ask("Which repository and ref hold dbt-diff?", guess, answer -> answer.matches(ACTION)));
            if (known.isEmpty() && action.equals(guess)) {
                lastSteps.add(
                        0,
                        "The workflows run the action " + guess + ". If your copy of dbt-diff is elsewhere,"
                                + " change it in each workflow.");
            }
        }
        return action;
    }
}
