package dev.dbtdiff.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Runs {@code dbt-diff compare} in a new process, as a user does. */
record ColdCompare(String launcher, String url) {

    /** @param rows added, removed and modified */
    record Result(List<Long> rows, double diffSeconds, double explainSeconds, double processSeconds) {}

    Result run(String production, String pr) throws IOException, InterruptedException {
        long start = System.nanoTime();
        Process process = new ProcessBuilder(
                        launcher, "compare", production, pr, "--key", "id", "--url", url, "--format", "json")
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        String report = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() > 1) {
            throw new IllegalStateException("compare failed: " + report);
        }
        double seconds = (System.nanoTime() - start) / 1e9;
        JsonNode model = JsonMapper.shared().readTree(report).at("/models/0");
        return new Result(
                Stream.of("added", "removed", "modified")
                        .map(kind -> model.at("/rows/" + kind).asLong())
                        .toList(),
                model.at("/timing/diff_ms").asLong() / 1e3,
                model.at("/timing/explain_ms").asLong() / 1e3,
                seconds);
    }
}
