package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One step of a GitHub workflow, and what it does for dbt-diff.
 *
 * @param file the workflow's file name
 * @param index its place among the job's steps
 */
public record WorkflowStep(String file, JsonNode workflow, String jobId, int index) {
    public static final String FOLDER = ".github/workflows";
    public static final String ARTIFACT = "dbt-artifacts";

    /**
     * A made-up event for a {@code pull_request} trigger that starts the workflow only when the pull request closes.
     */
    public static final String CLOSED = "pull_request closed";

    /** The warning that follows the file name of a workflow that {@link #mayBeBlocked}. */
    public static final String BLOCKED = " starts on `pull_request_target`, which GitHub blocks by default in public"
            + " repositories. Delete it and the macro `drop_pr_schemas`, and have `dbt-diff init` write them anew.";

    public static Path repositoryOf(Path projectDir) {
        return Stream.iterate(projectDir.toAbsolutePath(), Objects::nonNull, Path::getParent)
                .filter(folder -> Files.exists(folder.resolve(".git")) || Files.isDirectory(folder.resolve(".github")))
                .findFirst()
                .orElse(projectDir);
    }

    public static List<Path> files(Path repository) {
        Path folder = repository.resolve(FOLDER);
        if (!Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().matches(".*\\.ya?ml"))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw new InputException(folder + " cannot be listed. Check its permissions.", e);
        }
    }

    public static List<WorkflowStep> in(Path file) {
        String name = String.valueOf(file.getFileName());
        JsonNode workflow = JsonMapper.shared().valueToTree(UserFiles.parseYaml(name, UserFiles.readText(file)));
        List<WorkflowStep> steps = new ArrayList<>();
        workflow.path("jobs").forEachEntry((id, job) -> {
            for (int index = 0; index < job.path("steps").size(); index++) {
                steps.add(new WorkflowStep(name, workflow, id, index));
            }
        });
        return steps;
    }

    public JsonNode job() {
        return workflow.path("jobs").path(jobId);
    }

    public JsonNode body() {
        return job().path("steps").path(index);
    }

    public JsonNode permissions() {
        return (job().has("permissions") ? job() : workflow).path("permissions");
    }

    /** @param access read or write */
    public boolean isGranted(String scope, String access) {
        String granted =
                (permissions().isString() ? permissions() : permissions().path(scope)).asString("");
        return granted.startsWith("write") || granted.startsWith(access);
    }

    public Set<String> events() {
        // YAML 1.1 reads a bare `on` as true.
        JsonNode on = workflow.has("on") ? workflow.path("on") : workflow.path("true");
        return on.isObject()
                ? on.propertyNames().stream()
                        .map(event -> event.equals("pull_request") && onlyCloses(on.path(event)) ? CLOSED : event)
                        .collect(Collectors.toSet())
                : (on.isArray() ? on.valueStream() : Stream.of(on))
                        .map(event -> event.asString(""))
                        .collect(Collectors.toSet());
    }

    private static boolean onlyCloses(JsonNode trigger) {
        JsonNode types = trigger.path("types");
        return (types.size() == 1 ? types.path(0) : types).asString("").equals("closed");
    }

    /** Whether it is the clean-up that earlier releases wrote, which starts on {@code pull_request_target}. */
    public boolean mayBeBlocked() {
        return events().contains("pull_request_target") && script().contains("drop_pr_schemas");
    }

    /**
     * Whether one of the events starts the workflow. A reusable workflow counts for any, since its caller is not known.
     */
    public boolean runsOn(String... anyOf) {
        return events().contains("workflow_call") || Stream.of(anyOf).anyMatch(events()::contains);
    }

    public boolean diffsInTheJob() {
        // A fork of the action may have any name, so the input `gate: status`, which only this action has, counts too.
        boolean isAction = body().path("uses").asString("").matches("(?i)[^@]*dbt-diff(@.*)?")
                || input("gate").equals("status");
        return (isAction && !input("install-only").equals("true"))
                || script().matches("(?s).*dbt-diff\\S*\\s+(run|preview)\\b.*--github.*");
    }

    public boolean previews() {
        return diffsInTheJob()
                && (input("mode").equals("preview") || script().matches("(?s).*dbt-diff\\S*\\s+preview\\b.*"));
    }

    public boolean compilesBase() {
        return previews() || input("compile-base").equals("true") || script().contains("--compile-base");
    }

    /** Whether the job's checkout holds more than one commit. */
    public boolean hasHistory() {
        return job().path("steps")
                .valueStream()
                .anyMatch(step -> step.path("uses").asString("").startsWith("actions/checkout")
                        && !step.at("/with/fetch-depth").asString("1").equals("1"));
    }

    public boolean uploadsArtifact() {
        return body().path("uses").asString("").startsWith("actions/upload-artifact")
                && input("name").startsWith(ARTIFACT);
    }

    public boolean publishes() {
        return uploadsArtifact() || script().matches("(?s).*dbt-diff\\S*\\s+upload\\b.*");
    }

    public String script() {
        return body().path("run").asString("");
    }

    public String input(String name) {
        return body().path("with").path(name).asString("");
    }
}
