package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.setup.doctor.Checkup;
import dev.dbtdiff.setup.doctor.Suggestions;
import dev.dbtdiff.warehouse.DbtEnvironment;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Reads a repository, and plans what it lacks for a first comment on a pull request. */
public final class SetUp {
    private SetUp() {}

    public static SetUpPlan plan(SetUpChoices choices, DbtEnvironment environment, Questions questions) {
        ProjectFolder project = ProjectFolder.find(choices.projectDir(), environment, questions);
        Checkout checkout = Checkout.around(project.path());
        JobTargets targets = JobTargets.choose(checkout, project, choices.targets(), environment, questions);
        String branch = Optional.ofNullable(choices.workflows().branch()).orElseGet(checkout::defaultBranch);
        SetUpPlan plan = new SetUpPlan(
                checkout,
                "The dbt project " + Notice.quote(project.name())
                        + (project.path().equals(checkout.root()) ? "" : " in " + checkout.name(project.path()))
                        + " runs on " + targets.warehouse().type() + ". The default branch is " + Notice.quote(branch)
                        + ".");
        TrialParse parsed = TrialParse.of(project, targets, environment);

        WorkflowPlanner workflows = new WorkflowPlanner(
                new Findings(checkout, project, targets, parsed, branch), choices.workflows(), questions, plan);
        if (Optional.ofNullable(choices.preview())
                .orElseGet(() -> choices.targets().ci() == null && workflows.suggestsPreview())) {
            workflows.planPreview();
            return plan;
        }
        workflows.plan();
        if (!policy(checkout, plan).selectAll() && choices.optInModels()) {
            optIn(project, parsed, plan);
        }
        return plan;
    }

    /** What was learnt of the repository. */
    record Findings(Checkout checkout, ProjectFolder project, JobTargets targets, TrialParse parsed, String branch) {}

    private static Policy policy(Checkout checkout, SetUpPlan plan) {
        Path file = checkout.root().resolve(Policy.PATH);
        String purpose = "says what blocks a merge, and what a comment may show";
        if (FileChange.isTaken(file)) {
            plan.add(new FileChange.Keep(file, purpose));
            return Policy.parse(Policy.PATH, UserFiles.readBytes(file));
        }
        plan.add(new FileChange.Create(file, purpose, WorkflowTemplates.file("dbt-diff.yml")));
        return Policy.DEFAULT;
    }

    private static void optIn(ProjectFolder project, TrialParse parsed, SetUpPlan plan) {
        if (!parsed.problem().isEmpty()) {
            plan.note((parsed.manifest().isEmpty()
                            ? "No model was opted in, because "
                            : "Models and keys come from a manifest that is older than the project, because ")
                    + parsed.problem() + ". Run `dbt deps` and `dbt parse`, and then init again.");
        }
        parsed.manifest().ifPresent(manifest -> {
            OptIns.add(plan, project, manifest);
            List<String> keyless = Suggestions.keyless(manifest);
            if (!keyless.isEmpty()) {
                plan.note("No key is known for " + Checkup.firstFew(keyless)
                        + ". To diff such a model, give it a `unique`"
                        + " test and run init again, or set `select: all` in " + Policy.PATH + ".");
            }
        });
    }
}
