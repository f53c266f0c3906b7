package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.InputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/** Runs one dbt command, with all that it writes sent to a temporary folder, and reads its log as it goes. */
final class DbtProcess {
    private static final int MAX_ERROR_CHARS = 2000;

    /** These are set whatever the user's shell, .env file or project says. */
    private static final Map<String, String> SETTINGS = Map.ofEntries(
            // Only this level says which node failed.
            Map.entry("LOG_LEVEL", "debug"),
            Map.entry("LOG_FORMAT", "json"),
            Map.entry("LOG_LEVEL_FILE", "none"),
            Map.entry("QUIET", "false"),
            Map.entry("USE_COLORS", "false"),
            Map.entry("WRITE_JSON", "true"),
            // Statistics would put .user.yml beside profiles.yml.
            Map.entry("SEND_ANONYMOUS_USAGE_STATS", "false"),
            Map.entry("INDIRECT_SELECTION", "empty"),
            Map.entry("INTROSPECT", "true"),
            Map.entry("FAIL_FAST", "false"),
            Map.entry("FULL_REFRESH", "false"),
            Map.entry("EMPTY", "false"),
            Map.entry("DEFER", "false"),
            Map.entry("FAVOR_STATE", "false"));

    /**
     * @param error why the command failed
     * @param failures dbt's error for each node that failed, by unique id
     */
    record Outcome(boolean succeeded, String error, Set<String> finished, Map<String, String> failures) {}

    private final DbtSetup setup;
    private final TempWorkspace workspace;

    DbtProcess(DbtSetup setup, TempWorkspace workspace) {
        this.setup = setup;
        this.workspace = workspace;
    }

    /** @param output takes the place of target/ and logs/ */
    Outcome run(String subcommand, Path project, Path output, List<String> flags) throws IOException {
        Path program = DbtSetup.find(setup.program(), setup.environment())
                .orElseThrow(() -> new InputException("There is no program `" + setup.program()
                        + "`. Activate the environment that has dbt, or give its path with --dbt."));
        List<String> command = new ArrayList<>(List.of(
                program.toString(),
                subcommand,
                "--project-dir=" + project,
                "--profiles-dir=" + setup.profilesFile().toAbsolutePath().getParent()));
        command.addAll(setup.flags());
        command.addAll(flags);
        ProcessBuilder dbt =
                new ProcessBuilder(command).directory(setup.workingDir().toFile());
        Map<String, String> variables = dbt.environment();
        variables.putAll(setup.environment());
        Map<String, String> settings = new HashMap<>(SETTINGS);
        settings.putAll(Map.of("TARGET_PATH", output.toString(), "LOG_PATH", output.toString()));
        settings.forEach((name, value) -> {
            variables.put("DBT_" + name, value);
            variables.replace("DBT_ENGINE_" + name, value);
        });
        variables.putAll(Map.of("TMPDIR", output.toString(), "PYTHONIOENCODING", "utf-8"));

        Log log = new Log();
        boolean succeeded = workspace.run(dbt, log::read);
        return new Outcome(
                succeeded,
                clean(String.join("\n", log.errors.isEmpty() ? log.plain : log.errors)),
                log.finished,
                log.failures);
    }

    private String clean(String error) {
        String text = setup.redact()
                .apply(error.replaceFirst("^(\\[ERROR]: )?Encountered an error:", ""))
                .strip();
        return text.length() > MAX_ERROR_CHARS ? text.substring(0, MAX_ERROR_CHARS) + "…" : text;
    }

    private final class Log {
        final List<String> errors = new ArrayList<>();

        /** Lines that are not events, such as a complaint about a flag. */
        final List<String> plain = new ArrayList<>();

        final Set<String> finished = new HashSet<>();
        final Map<String, String> failures = new TreeMap<>();

        void read(String line) {
            JsonNode event = parse(line);
            String name = event.at("/info/name").asString("");
            if (name.isEmpty()) {
                plain.add(line);
            } else if (name.equals("NodeFinished")) {
                String node = event.at("/data/node_info/unique_id").asString("");
                if (event.at("/data/run_result/status").asString("").equals("error")) {
                    failures.put(
                            node, clean(event.at("/data/run_result/message").asString("")));
                } else if (event.at("/data/run_result/status").asString("").equals("success")) {
                    finished.add(node);
                }
            } else if (event.at("/info/level").asString("").equals("error")) {
                errors.add(event.at("/info/msg").asString(""));
            }
        }

        private JsonNode parse(String line) {
            try {
                return JsonMapper.shared().readTree(line);
            } catch (JacksonException notJson) {
                return MissingNode.getInstance();
            }
        }
    }
}
