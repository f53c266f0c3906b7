package dev.dbtdiff.manifest;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads run_results.json. */
final class RunResultsReader {
    private static final String KIND = "run-results";
    private static final int OLDEST_VERSION = 4;
    private static final int MAX_MESSAGE_CHARS = 500;
    private static final Set<String> RESULT_FIELDS = Set.of("unique_id", "status", "relation_name");
    private static final Set<String> SUCCESSES = Set.of("success", "pass");

    private final Cursor in;
    private final Map<String, RunResults.Execution> executions = new HashMap<>();
    private @Nullable Metadata metadata;
    private @Nullable List<RunResults.Result> results;
    private String command = "";
    private boolean empty;
    private boolean sampled;
    private boolean fullRefresh;
    private boolean windowed;

    private RunResultsReader(Cursor in) {
        this.in = in;
    }

    static RunResults read(Cursor in) {
        RunResultsReader reader = new RunResultsReader(in);
        in.fields(reader::readField);
        if (reader.metadata == null || reader.results == null) {
            throw MetadataReader.wrongKind(in, KIND);
        }
        return new RunResults(
                reader.metadata,
                reader.command,
                reader.empty,
                reader.sampled,
                reader.fullRefresh,
                reader.results,
                reader.windowed,
                reader.executions);
    }

    private void readField(String name) {
        if (name.equals("metadata")) {
            metadata = MetadataReader.read(in, KIND, OLDEST_VERSION);
        } else if (name.equals("args")) {
            in.fields(this::readArgument);
        } else if (name.equals("results") && in.atArray()) {
            List<RunResults.Result> read = new ArrayList<>();
            in.items(() -> read.add(readResult()));
            results = read;
        }
    }

    private void readArgument(String name) {
        switch (name) {
            case "which" -> command = in.text();
            case "empty" -> empty = isOn();
            case "sample" -> sampled = isOn();
            case "event_time_start" -> windowed = isOn();
            case "full_refresh" -> fullRefresh = isOn();
            default -> {}
        }
    }

    private boolean isOn() {
        Object value = in.value();
        return value != null && !value.toString().matches("(?i)false|none|0|");
    }

    private RunResults.Result readResult() {
        Map<String, @Nullable String> fields = new HashMap<>();
        in.fields(name -> {
            if (RESULT_FIELDS.contains(name)) {
                fields.put(name, in.textOrNull());
            } else if (name.equals("message") || name.equals("compiled_code")) {
                fields.put(name, in.transientText());
            } else if (name.equals("adapter_response")) {
                in.field("_message", () -> fields.put(name, in.transientText()));
            }
        });
        String id = fields.get("unique_id");
        String status = fields.get("status");
        if (id == null || status == null) {
            throw in.problem("has a result with no unique_id or status. Use the file as dbt wrote it.");
        }
        String words = fields.get("message");
        String message = words == null || words.isEmpty() || SUCCESSES.contains(status) ? null : keepStart(words);
        String relation = fields.get("relation_name");
        String compiled = Objects.toString(fields.get("compiled_code"), "");
        boolean readsItself = relation != null && SqlScan.mentions(compiled, relation);
        if (!id.startsWith("test.") && !id.startsWith("unit_test.")) {
            String response = keepStart(Objects.toString(fields.get("adapter_response"), ""));
            executions.put(id, new RunResults.Execution(in.keepSource(compiled), response));
        }
        return in.share(new RunResults.Result(id, status, relation, message, readsItself), 0);
    }

    private String keepStart(String words) {
        return in.keep(words.substring(0, Math.min(words.length(), MAX_MESSAGE_CHARS)));
    }
}
