package dev.dbtdiff.setup.init;

import dev.dbtdiff.setup.doctor.WorkflowStep;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Fits the files of the repository's deploy folder, which the jar carries, to one project. They are whole workflows that
 * people also paste, so they have no placeholders: each line that differs is found by its text.
 *
 * @param folder the project's, from the repository's root
 * @param install the command that installs dbt
 */
record WorkflowTemplates(String folder, String install, WorkflowNames names) {
    static final String NO_ACTION = "YOUR_ORG/dbt-diff@main";
    static final String PRODUCTION = "dbt-production";
    static final String PULL_REQUEST = "dbt-pull-request";
    static final String PREVIEW = "dbt-preview";
    static final String CLEAN_UP = "dbt-clean-up";
    static final String APPROVE = "dbt-diff-approve";
    /** How the clean-up workflow tells the macro which other schemas to drop. */
    static final String CLOSED_VARIABLE = "DBT_CLOSED_PULL_REQUESTS";

    private static final String NUMBER = "${{ github.event.pull_request.number }}";

    /**
     * How a job connects.
     *
     * @param profilesDir from the project's folder
     * @param variables each with the expression that gives its value
     * @param signIn the step that trades GitHub's identity token for credentials; empty if there is none
     */
    record Job(JobTarget target, String profilesDir, Map<String, String> variables, Map<String, Object> signIn) {}

    static String file(String path) {
        try (InputStream file = WorkflowTemplates.class.getResourceAsStream("/deploy/" + path)) {
            return new String(Objects.requireNonNull(file, path).readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static String uploadAction() {
        return find(workflow(PULL_REQUEST), "actions/upload-artifact@\\S+").group();
    }

    String production(Job job, String branch, boolean builds) {
        String text = onBranch(runningDbt(PRODUCTION, job, Map.of()), branch);
        text = replace(
                text, "--target prod\\b", "--target " + shellWord(job.target().name()));
        text = replace(text, "path: target/manifest.json", "path: " + YamlText.flow(inProject("target/manifest.json")));
        text = replace(text, "concurrency: .*", "concurrency: " + PRODUCTION + names.suffix());
        if (!builds) {
            text = replace(
                    text,
                    "\\A#.*\n#.*",
                    "# Publishes production's manifest, which pull requests are built and compared against."
                            + "\n# It builds nothing: something else builds production.");
            text = replace(text, " *- run: dbt build .*\n( *#.*\n)*", "");
            text = replace(text, " --target-path target/full .*\n.*\n *#.*", "");
        }
        return text.replace(WorkflowStep.ARTIFACT, names.artifact());
    }

    String pullRequestWithAction(Job job, String action) {
        String text = replace(pullRequest(job), "(?s) *# With the GitHub App.*# With no server[^\n]*\n", "");
        text = replace(text, " +target: ci\n", inputs(job));
        JobTarget.SchemaVariable schema = job.target().schemaVariable().orElseThrow();
        String own = (schema.prefix().isEmpty() ? "pr_" : "") + "${{ env." + schema.name() + " }}";
        return replace(replace(text, "pr-schemas: .*", "pr-schemas: " + own + "," + own + "_*"), NO_ACTION, action);
    }

    String preview(Job job, String action) {
        String text = replace(runningDbt(PREVIEW, job, Map.of()), " +target: prod\n", inputs(job));
        return replace(replace(text, "group: " + PREVIEW, "group: " + PREVIEW + names.suffix()), NO_ACTION, action);
    }

    private String inputs(Job job) {
        Map<String, Object> inputs = new LinkedHashMap<>();
        if (!folder.equals(".")) {
            inputs.put("project-dir", folder);
        }
        if (!names.suffix().isEmpty()) {
            inputs.put("name", names.status());
        }
        inputs.put("target", job.target().name());
        return YamlText.block(inputs, 10, 2);
    }

    String pullRequestForApp(Job job) {
        String text = replace(pullRequest(job), "(?s)\n *# With no server.*", "");
        text = replace(text, " *(# With the GitHub App|.*# for the dbt-diff action).*\n", "");
        return replace(text, "(?m)(?<=^ {12})target/", inProject("target/"));
    }

    private String pullRequest(Job job) {
        return replace(forPullRequests(PULL_REQUEST, job, NUMBER), PRODUCTION + "\\.yml", names.productionFile())
                .replace(WorkflowStep.ARTIFACT, names.artifact());
    }

    String cleanUp(Job job) {
        return forPullRequests(CLEAN_UP, job, NUMBER.replace(" }}", " || 0 }}"));
    }

    String approve(String fileName, String branch, String action) {
        String text = replace(onBranch(titled(APPROVE), branch), APPROVE + "\\.yml", fileName);
        if (!names.status().equals("dbt-diff")) {
            text = replace(text, "gate: status", "name: " + YamlText.flow(names.status()) + "\n          gate: status");
        }
        return replace(text, NO_ACTION, action);
    }

    private String forPullRequests(String workflow, Job job, String number) {
        JobTarget.SchemaVariable schema = job.target().schemaVariable().orElseThrow();
        String text = runningDbt(workflow, job, Map.of(schema.name(), schema.prefix() + number));
        text = replace(
                text, "--target ci\\b", "--target " + shellWord(job.target().name()));
        return replace(text, "group: dbt-pr", "group: dbt-pr" + names.suffix());
    }

    private String runningDbt(String workflow, Job job, Map<String, String> own) {
        Map<String, String> variables = new LinkedHashMap<>(own);
        if (!job.profilesDir().equals(".")) {
            variables.put("DBT_PROFILES_DIR", job.profilesDir());
        }
        job.variables().forEach(variables::putIfAbsent);
        Map<String, Object> settings = new LinkedHashMap<>();
        if (!folder.equals(".")) {
            settings.put("defaults", Map.of("run", Map.of("working-directory", folder)));
        }
        if (!variables.isEmpty()) {
            settings.put("env", variables);
        }
        String text = replace(
                titled(workflow),
                "(?m)^ {4}env:\n( {6}.*\n)+",
                settings.isEmpty() ? "" : YamlText.block(settings, 4, 2));
        String steps = YamlText.block(Map.of("run", install), 0, 2);
        if (!job.signIn().isEmpty()) {
            steps += YamlText.block(List.of(job.signIn()), 6, 2);
            text = withIdentityToken(text);
        }
        return replace(text, "run: pip install .*\n", steps);
    }

    /**
     * Adds {@code id-token: write}. A job's own permissions replace the workflow's, so {@code contents: read} is stated
     * too.
     */
    private static String withIdentityToken(String text) {
        String start = "    runs-on: ubuntu-latest\n";
        String permissions = start + "    permissions:\n      contents: read\n";
        return replace(
                text,
                text.contains(permissions) ? permissions : start,
                permissions + "      id-token: write # to sign in to the warehouse\n");
    }

    private String titled(String workflow) {
        String text = workflow(workflow);
        return replace(
                text,
                "(?m)^name: .*",
                find(text, "(?m)^name: .*").group() + names.suffix().replaceFirst("-", " for "));
    }

    private static String workflow(String name) {
        return file("workflows/" + name + ".yml");
    }

    /** Sets the branch that starts the workflow. GitHub reads its name as a pattern, so + and ! are escaped. */
    private static String onBranch(String text, String branch) {
        return replace(
                text, "branches: \\[main]", "branches: " + YamlText.flow(List.of(branch.replaceAll("[+!]", "\\\\$0"))));
    }

    private String inProject(String path) {
        return folder.equals(".") ? path : folder + "/" + path;
    }

    static String shellWord(String text) {
        return text.matches("[\\w./-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
    }

    private static String replace(String text, String pattern, String replacement) {
        return find(text, pattern).replaceAll(Matcher.quoteReplacement(replacement));
    }

    private static Matcher find(String text, String pattern) {
        Matcher matcher = Pattern.compile(pattern).matcher(text);
        if (!matcher.find()) {
            throw new IllegalStateException("A workflow in deploy/ has lost the line " + pattern);
        }
        return matcher;
    }
}
