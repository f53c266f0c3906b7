package dev.dbtdiff.core.internal.sql;

import java.util.ArrayList;
import java.util.List;

/** The WITH clause of one statement, as it is built up. */
public final class WithClause {
    private final Dialect dialect;
    private final List<String> definitions = new ArrayList<>();

    public WithClause(Dialect dialect) {
        this.dialect = dialect;
    }

    /** Defines a relation to be read more than once, for a dialect that can {@linkplain Dialect#materialized keep} one. */
    public String stored(String name, String select) {
        return define(name, dialect.materialized(), select);
    }

    /** Defines a CTE that only the next one reads, and returns its name. */
    public String next(String select) {
        return define(String.valueOf(definitions.size()), "", select);
    }

    /** The prefix keeps a step's name from hiding a table that a user's query reads. */
    private static String name(String step) {
        return "dbt_diff_" + step;
    }

    private String define(String step, String keyword, String select) {
        definitions.add(name(step) + " AS " + keyword + "(" + select + ")");
        return name(step);
    }

    public String before(String select) {
        return definitions.isEmpty() ? select : "WITH " + String.join(",\n", definitions) + "\n" + select;
    }
}
