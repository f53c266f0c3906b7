package dev.dbtdiff.dbt.project;

import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.manifest.Node;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** What a template can read about the run that compiles it, so that the same code gives other SQL in another run. */
public enum RunContext {
    /** The target, the command and its flags, and whether the run is incremental. */
    COMMAND,
    ENVIRONMENT,
    /** The time or the id of the run. */
    CLOCK,
    /** Which relations and columns the warehouse has. */
    CATALOG,
    /** The result of a query. */
    QUERY;

    /** What the node's query reads, with its macros and the ephemeral models inside it. */
    public static Set<RunContext> readBy(Project project, Node node) {
        Set<RunContext> read = EnumSet.noneOf(RunContext.class);
        project.queryWithInlined(node).stream()
                .flatMap(Template::tags)
                .filter(tag -> !tag.isConfig())
                .forEach(tag -> IntStream.range(0, tag.tokens().size())
                        .filter(tag::isReference)
                        .forEach(i -> at(tag, i).ifPresent(read::add)));
        return read;
    }

    private static Optional<RunContext> at(Piece tag, int index) {
        String member = tag.token(index + 2);
        return Optional.ofNullable(
                switch (tag.token(index)) {
                    case "target" -> member.equals("type") ? null : COMMAND;
                    case "flags",
                            "is_incremental",
                            "should_full_refresh",
                            "selected_resources",
                            "invocation_args_dict",
                            "dbt_version" -> COMMAND;
                    case "env_var" -> ENVIRONMENT;
                    case "run_started_at", "invocation_id" -> CLOCK;
                    case "modules" ->
                        tag.tokens().stream().anyMatch(token -> token.matches("now|utcnow|today")) ? CLOCK : null;
                    case "run_query", "statement", "load_result" -> QUERY;
                    case "adapter" ->
                        member.matches("dispatch|quote|type") ? null : member.equals("execute") ? QUERY : CATALOG;
                    case "load_relation", "get_columns_in_relation", "get_columns_in_query" -> CATALOG;
                    default -> null;
                });
    }
}
