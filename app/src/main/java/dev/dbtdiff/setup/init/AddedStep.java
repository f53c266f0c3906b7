package dev.dbtdiff.setup.init;

import dev.dbtdiff.setup.doctor.WorkflowStep;
import dev.dbtdiff.setup.init.YamlEditor.Addition;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.json.JsonMapper;

/**
 * The step to add to a job that builds pull requests already.
 *
 * @param after the job's last build
 * @param permissions those that the job lacks
 */
record AddedStep(WorkflowStep after, Map<String, Object> step, Map<String, String> permissions) {

    /** A step that runs the action, with the target and folders of the job's own dbt command. */
    static AddedStep diffing(
            DbtCall build, Checkout checkout, ProjectFolder project, WorkflowNames names, String action) {
        Map<String, Object> inputs = new LinkedHashMap<>();
        if (!project.path().equals(checkout.root())) {
            inputs.put("project-dir", checkout.name(project.path()));
        }
        build.option("target").ifPresent(target -> inputs.put("target", target));
        // dbt looks for profiles.yml from where it runs, and the action from the project's folder.
        String workingDir = build.workingDir();
        build.option("profiles-dir")
                .map(folder -> DbtCall.isRelative(folder) && DbtCall.isRelative(workingDir)
                        ? Checkout.relativePath(
                                project.path(),
                                checkout.root()
                                        .resolve(workingDir)
                                        .resolve(folder)
                                        .normalize())
                        : folder)
                .ifPresent(folder -> inputs.put("profiles-dir", folder));
        build.option("target-path").ifPresent(folder -> inputs.put("target-path", folder));
        build.option("state").ifPresent(state -> inputs.put("state", state));
        if (!inputs.containsKey("state") && !names.artifact().equals(WorkflowStep.ARTIFACT)) {
            inputs.put("artifact", names.artifact());
        }
        if (!names.suffix().isEmpty()) {
            inputs.put("name", names.status());
        }
        if (build.step().hasHistory()) {
            inputs.put("compile-base", true);
        }
        inputs.put("gate", "status");

        Map<String, Object> step = step(action, inputs);
        if (build.step().body().has("env")) {
            step.put("env", JsonMapper.shared().treeToValue(build.step().body().get("env"), Object.class));
        }
        Map<String, String> permissions = new LinkedHashMap<>();
        permissions.put("contents", "read");
        permissions.put("actions", "read");
        permissions.put("pull-requests", "write");
        permissions.put("statuses", "write");
        permissions.entrySet().removeIf(needed -> build.step().isGranted(needed.getKey(), needed.getValue()));
        return new AddedStep(build.step(), step, permissions);
    }

    /** The upload that the GitHub App waits for. */
    static AddedStep uploading(DbtCall build, Checkout checkout, ProjectFolder project, WorkflowNames names) {
        Path target = project.path().resolve(build.option("target-path").orElse("target"));
        Map<String, Object> inputs = new LinkedHashMap<>(Map.of("name", names.artifact()));
        inputs.put(
                "path",
                checkout.name(target.resolve("manifest.json")) + "\n"
                        + checkout.name(target.resolve("run_results.json")));
        inputs.put("overwrite", true);
        return new AddedStep(build.step(), step(WorkflowTemplates.uploadAction(), inputs), Map.of());
    }

    private static Map<String, Object> step(String action, Map<String, Object> inputs) {
        Map<String, Object> step = new LinkedHashMap<>(Map.of("uses", action));
        step.put("if", "${{ !cancelled() }}");
        step.put("with", inputs);
        return step;
    }

    /** The workflow with the step and the permissions, if they can be added safely. */
    Optional<String> addedTo(String workflow) {
        List<Addition> additions = new ArrayList<>();
        additions.add(new Addition(List.of("jobs", after.jobId(), "steps", after.index() + 1), step));
        if (after.permissions().isString() && !permissions.isEmpty()) {
            return Optional.empty();
        }
        if (after.job().has("permissions")) {
            permissions.forEach((scope, access) ->
                    additions.add(new Addition(List.of("jobs", after.jobId(), "permissions", scope), access)));
        } else if (!permissions.isEmpty()) {
            additions.add(new Addition(List.of("jobs", after.jobId(), "permissions"), allPermissions()));
        }
        Optional<String> text = Optional.of(workflow);
        for (Addition addition : additions) {
            text = text.flatMap(before -> YamlEditor.add(before, List.of(addition)));
        }
        return text;
    }

    /** A job's own permissions take the place of the workflow's, so those are repeated. */
    private Map<String, String> allPermissions() {
        Map<String, String> all = new LinkedHashMap<>();
        after.permissions().forEachEntry((scope, access) -> all.put(scope, access.asString("")));
        all.putAll(permissions);
        return all;
    }

    String instructions() {
        return "In " + WorkflowStep.FOLDER + "/" + after.file() + ", add this step to the job `" + after.jobId()
                + "`, after its dbt build:\n" + YamlText.block(List.of(step), 2, 2)
                + (permissions.isEmpty()
                        ? ""
                        : "The job needs these permissions:\n"
                                + YamlText.block(Map.of("permissions", allPermissions()), 2, 2));
    }
}
