package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.stream.Stream;

/**
 * Distinguishes the literals that an author wrote from those that Jinja fetched with {@code env_var()}, {@code var()}
 * or a query. Fetched ones may be secrets or cell values, so they are not shown.
 */
public final class FetchedValues {
    private final List<Template> code;
    private final boolean fetches;
    private final boolean readsVariables;

    /** @param hideVariables false where a variable's value is known to be in the repository */
    FetchedValues(List<Template> code, boolean hideVariables) {
        this.code = code;
        fetches = code.stream()
                .anyMatch(template -> template.refersTo("env_var", "run_query", "load_result", "statement")
                        || template.source().contains("adapter.execute"));
        readsVariables = hideVariables && code.stream().anyMatch(template -> template.refersTo("var"));
    }

    /** All the templates that write a node's compiled SQL. */
    static List<Template> templatesOf(Project side, Node node) {
        return side.withInlined(node).stream()
                .flatMap(part -> side.code(part).stream())
                .toList();
    }

    /**
     * Whether a node's SQL, from either side, has no fetched value and so can be shown whole. A seed's never can, since
     * it lists the seed's rows.
     */
    public static boolean absentFrom(BuildFacts facts, String uniqueId, String sql) {
        Changes changes = facts.changes();
        List<Template> code = Stream.of(changes.production(), changes.pr())
                .flatMap(side -> Stream.ofNullable(side.node(uniqueId))
                        .filter(node -> node.kind() != Node.Kind.SEED)
                        .flatMap(node -> templatesOf(side, node).stream()))
                .toList();
        try {
            return !code.isEmpty()
                    && SqlText.of(sql, changes.production().syntax()).tokens().stream()
                            .noneMatch(new FetchedValues(code, true)::isFetched);
        } catch (UnreadableSqlException e) {
            return false;
        }
    }

    boolean isFetched(Token token) {
        boolean suspect = token.kind() == Token.Kind.STRING
                ? fetches || readsVariables
                : fetches && token.kind() == Token.Kind.NUMBER;
        if (!suspect) {
            return false;
        }
        String content = token.text().replaceAll("^\\w?'|'$", "");
        return code.stream().noneMatch(template -> template.source().contains(content));
    }
}
