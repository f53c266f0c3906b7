package dev.dbtdiff.dbt.masks;

import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a model's Jinja reads from the warehouse's rows, and so may write into its SQL as a literal or a name. */
final class JinjaQueries {
    private static final Pattern DEFINITION = Pattern.compile("macro\\s+\\w*get_column_values\\b");
    private static final Pattern CALL = Pattern.compile("get_column_values\\b(\\s*\\(\\s*(?:table\\s*=\\s*)?"
            + "(?:ref|source)\\([^()]*\\)\\s*,\\s*(?:column\\s*=\\s*)?['\"](\\w+)['\"]\\s*[,)])?");

    private JinjaQueries() {}

    /**
     * The names of the columns, which are known only where each query is dbt_utils' {@code get_column_values} on a plain
     * column. Empty where it may read any.
     */
    static Optional<List<String>> columnsFetched(Project project, Node node) {
        List<String> columns = new ArrayList<>();
        if (!RunContext.readBy(project, node).contains(RunContext.QUERY)) {
            return Optional.of(columns);
        }
        List<Template> callers = project.queryWithInlined(node).stream()
                .filter(code -> !DEFINITION.matcher(code.source()).find())
                .toList();
        for (Template code : callers) {
            if (code.refersTo("run_query", "statement", "load_result")
                    || code.source().matches("(?s).*adapter\\s*\\.\\s*execute.*")) {
                return Optional.empty();
            }
            for (Matcher call = CALL.matcher(code.source()); call.find(); ) {
                if (call.group(2) == null) {
                    return Optional.empty();
                }
                columns.add(call.group(2));
            }
        }
        return Optional.of(columns);
    }
}
