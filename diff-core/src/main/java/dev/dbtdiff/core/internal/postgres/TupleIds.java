package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import java.sql.ResultSet;
import java.sql.SQLException;

final class TupleIds implements RowAddresses {
    /** Grants on single columns do not cover the ctid. */
    private static final String READABLE_TABLE = "SELECT 1 FROM pg_catalog.pg_class WHERE oid = to_regclass('%s')"
            + " AND relkind IN ('r', 'm') AND has_table_privilege(oid, 'SELECT')";

    /**
     * Any other plan means that the table has parts, as with inheritance or sharding, and a ctid is unique only within
     * a part.
     */
    private static final String ONE_HEAP = "Tid Scan";

    static boolean existIn(Session session, String from) throws SQLException {
        return session.attempt(READABLE_TABLE.formatted(from.replace("'", "''")), ResultSet::next)
                && session.attempt(
                        "EXPLAIN SELECT 1 FROM " + from + " s WHERE s.ctid = '(0,1)'",
                        plan -> plan.next() && plan.getString(1).startsWith(ONE_HEAP));
    }

    @Override
    public String of(String alias) {
        return alias + ".ctid";
    }

    @Override
    public String list(String address) {
        return "string_agg('\"' || CAST(" + address + " AS text) || '\"', ',')";
    }

    /** A constant, so that a planner that prefers a scan looks each row up in a hash table. */
    @Override
    public String isIn(String address, String list) {
        return address + " = ANY (CAST('{" + list + "}' AS tid[]))";
    }
}
