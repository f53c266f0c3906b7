package dev.dbtdiff.dbt.compile;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The flags of CI's build that decide what SQL dbt writes, so that the merge base can be compiled in the same way.
 * Those that the run results do not record are empty.
 *
 * @param deferral the flags that send a {@code ref} to production where the build did
 */
public record BuildFlags(Optional<String> target, Optional<String> vars, List<String> deferral) {
    public static final BuildFlags NONE = new BuildFlags(Optional.empty(), Optional.empty(), List.of());

    /**
     * @param state production's manifest or its folder, used if the build's own {@code --state} folder is not on this
     *     machine
     */
    public static BuildFlags read(Path targetFolder, Path projectDir, Optional<Path> state) {
        JsonNode args = Stream.of(
                        Objects.requireNonNullElse(targetFolder.toFile().listFiles(), new File[0]))
                .filter(file -> file.getName().matches("run_results.*\\.json"))
                .flatMap(file -> parse(file.toPath()).stream())
                .max(Comparator.comparing((JsonNode run) ->
                                run.at("/args/which").asString("").matches("build|run"))
                        .thenComparing(run -> run.at("/metadata/generated_at").asString("")))
                .orElseGet(JsonMapper.shared()::createObjectNode)
                .path("args");
        List<String> deferral = new ArrayList<>();
        if (args.path("defer").asBoolean(false)) {
            Stream.concat(
                            Stream.of("defer_state", "state")
                                    .flatMap(name -> text(args.path(name)).stream())
                                    .map(projectDir::resolve),
                            state
                                    .map(path -> Files.isDirectory(path)
                                            ? path
                                            : path.toAbsolutePath()
                                                    .resolve("..")
                                                    .normalize())
                                    .stream())
                    .filter(folder -> Files.isRegularFile(folder.resolve("manifest.json")))
                    .findFirst()
                    .ifPresent(folder -> deferral.addAll(List.of("--defer", "--state=" + folder.toAbsolutePath())));
            if (!deferral.isEmpty() && args.path("favor_state").asBoolean(false)) {
                deferral.add("--favor-state");
            }
        }
        JsonNode vars = args.path("vars");
        return new BuildFlags(
                text(args.path("target")),
                vars.isEmpty() ? text(vars) : Optional.of(vars.toString()),
                List.copyOf(deferral));
    }

    private static Optional<String> text(JsonNode value) {
        return Optional.of(value)
                .filter(JsonNode::isString)
                .map(JsonNode::asString)
                .filter(text -> !text.isBlank());
    }

    private static Optional<JsonNode> parse(Path file) {
        try {
            return Optional.of(JsonMapper.shared().readTree(file));
        } catch (JacksonException reportedWithTheBuild) {
            return Optional.empty();
        }
    }
}
