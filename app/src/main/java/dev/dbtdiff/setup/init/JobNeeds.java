package dev.dbtdiff.setup.init;

import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.setup.init.SetUp.Findings;
import dev.dbtdiff.warehouse.CiProfile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the jobs that init writes need in order to run dbt: its packages, a profile, secrets and variables. */
final class JobNeeds {
    private final Findings found;
    private final List<EnvVariable> projectVariables;
    private final DbtInstall install;
    private final List<JobTarget> used = new ArrayList<>();

    JobNeeds(Findings found) {
        this.found = found;
        this.projectVariables = found.project().variables();
        this.install = DbtInstall.choose(found);
    }

    String installCommand() {
        return install.command();
    }

    /** How a job connects with the target. Also records that a workflow relies on that target. */
    WorkflowTemplates.Job with(JobTarget target) {
        if (!used.contains(target)) {
            used.add(target);
        }
        Path folder = Objects.requireNonNull(target.file().getParent());
        Map<String, String> variables = new LinkedHashMap<>();
        needed(target).forEach(each -> variables.put(each.name(), expression(each.name())));
        return new WorkflowTemplates.Job(
                target, Checkout.relativePath(found.project().path(), folder), variables, signInStep(target));
    }

    private String expression(String name) {
        return "${{ " + (isRepositoryVariable(name) ? "vars." : "secrets.") + name + " }}";
    }

    /**
     * Whether the variable is stored as a plain repository variable. GitHub masks a secret's value wherever it stands
     * in a log, so a schema's name must not be a secret.
     */
    private boolean isRepositoryVariable(String name) {
        List<EnvVariable> uses = Stream.concat(
                        Stream.of(found.targets().production(), found.targets().ci()), used.stream())
                .flatMap(this::needed)
                .filter(each -> each.name().equals(name))
                .toList();
        return uses.stream().anyMatch(each -> each.content() == EnvVariable.Content.NAME)
                && uses.stream().noneMatch(each -> each.content() == EnvVariable.Content.CREDENTIAL);
    }

    private Optional<CiProfile.Federation> federation(JobTarget target) {
        return found.targets()
                .warehouse()
                .ciProfile()
                .federation()
                .filter(federation -> federation.reliedOnBy().test(target.fields()));
    }

    private Map<String, Object> signInStep(JobTarget target) {
        Map<String, Object> step = new LinkedHashMap<>();
        federation(target).ifPresent(federation -> {
            Map<String, String> inputs = new LinkedHashMap<>();
            federation
                    .inputs()
                    .forEach(input -> inputs.put(input.name(), "${{ vars." + variable(input, target) + " }}"));
            step.put("uses", federation.action());
            step.put("with", inputs);
        });
        return step;
    }

    private String variable(CiProfile.StepInput input, JobTarget target) {
        JobTargets targets = found.targets();
        String side =
                target.equals(targets.ci()) ? "CI" : target.equals(targets.production()) ? "PRODUCTION" : "PREVIEW";
        return input.variable().replace("%s", side);
    }

    private Stream<EnvVariable> needed(JobTarget target) {
        return Stream.concat(variables(target), projectVariables.stream().filter(each -> !isSchema(target, each)))
                .filter(EnvVariable::needed);
    }

    private Stream<EnvVariable> variables(JobTarget target) {
        return target.variables().stream().filter(each -> !isSchema(target, each));
    }

    private boolean isSchema(JobTarget target, EnvVariable variable) {
        return target.equals(found.targets().ci())
                && target.schemaVariable().orElseThrow().name().equals(variable.name());
    }

    /** Adds the profile, the secrets, the variables and the notes for the targets that were used. */
    void addNeeds(SetUpPlan plan) {
        List<JobTarget> drafts = used.stream().filter(JobTarget::draft).toList();
        if (!drafts.isEmpty()) {
            Path file = drafts.get(0).file();
            plan.add(new FileChange.Create(
                    file,
                    "says how the workflows connect; it holds no secret",
                    JobTargets.profilesText(found.project().profile(), drafts)));
            plan.step("Check that " + plan.name(file) + " names the warehouse and database that production is in.");
        }
        Map<String, String> secrets = new LinkedHashMap<>();
        Map<String, String> plain = new LinkedHashMap<>();
        for (JobTarget target : used) {
            needed(target)
                    .forEach(each ->
                            (isRepositoryVariable(each.name()) ? plain : secrets).putIfAbsent(each.name(), each.use()));
            federation(target).stream()
                    .flatMap(federation -> federation.inputs().stream())
                    .forEach(input -> plain.putIfAbsent(variable(input, target), input.use()));
        }
        List<String> steps = new ArrayList<>();
        if (!secrets.isEmpty()) {
            steps.add(listing("secret", secrets));
        }
        if (!plain.isEmpty()) {
            steps.add(listing("variable", plain));
        }
        for (int index = 0; index < steps.size(); index++) {
            plan.step(steps.get(index) + (index == 0 ? grants() : ""));
        }
        List<String> unset = used.stream()
                .flatMap(this::variables)
                .map(EnvVariable::name)
                .filter(name -> !secrets.containsKey(name) && !plain.containsKey(name))
                .distinct()
                .toList();
        if (!unset.isEmpty()) {
            plan.note("The profile has defaults for " + Notice.quote(unset)
                    + ". If CI needs other values, set them under `env` in the workflows.");
        }
        used.stream().filter(target -> !target.draft()).forEach(target -> checkOwn(target, plan));
        used.stream()
                .flatMap(target -> Stream.of(
                        install.note(),
                        federation(target)
                                .map(CiProfile.Federation::advice)
                                .orElse(found.targets().warehouse().ciProfile().advice())))
                .filter(note -> !note.isEmpty())
                .distinct()
                .forEach(plan::note);
    }

    private static String listing(String kind, Map<String, String> uses) {
        int width = uses.keySet().stream().mapToInt(String::length).max().orElseThrow();
        return "Add these repository " + kind + "s, with `gh " + kind
                + " set NAME` or under Settings > Secrets and variables > Actions:"
                + uses.entrySet().stream()
                        .map(use -> ("\n  %-" + width + "s  for %s").formatted(use.getKey(), use.getValue()))
                        .collect(Collectors.joining());
    }

    private String grants() {
        if (used.contains(found.targets().ci())) {
            return "\nThe user that builds pull requests must be able to read production and to create schemas.";
        }
        return used.contains(found.targets().production())
                ? ""
                : "\nThe user must be able to read production and its sources, and to write nothing.";
    }

    private static void checkOwn(JobTarget target, SetUpPlan plan) {
        String named = "The target " + Notice.quote(target.name()) + " in " + plan.name(target.file());
        if (target.holdsSecret()) {
            plan.note(named + " seems to hold a secret. Read it with `env_var` instead, and set that variable under"
                    + " `env` in the workflows.");
        }
        target.keyFile()
                .ifPresent(field -> plan.note(named + " signs in with the file in " + Notice.quote(field)
                        + ". Add a step to the workflows that writes that file from a secret."));
    }
}
