package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.TokenRange;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The names that one SELECT can use. It grows as the FROM clause and then the select list are read. */
final class NameScope {
    /** @param name the keys of its alias, or else of each part of its name */
    record Table(List<String> name, FieldList fields) {}

    final QueryContext context;
    final List<Table> tables = new ArrayList<>();
    final Map<String, ResolvedExpression> aliases = new HashMap<>();
    final Map<String, TokenRange> windows = new HashMap<>();
    /** What a bare name or a star sees: the keys of USING once, and nothing of a semi-join's right side. */
    FieldList visible = FieldList.NONE;

    NameScope(QueryContext context) {
        this.context = context;
    }

    /** The context for a subquery of this SELECT. */
    QueryContext inner(boolean allowsAmbiguity) {
        return new QueryContext(context.ctes(), this, context.depth(), allowsAmbiguity || context.allowsAmbiguity());
    }

    @Nullable
    Table table(List<String> qualifier) {
        for (Table table : tables) {
            int extra = table.name().size() - qualifier.size();
            if (extra >= 0 && table.name().subList(extra, table.name().size()).equals(qualifier)) {
                return table;
            }
        }
        return null;
    }
}
