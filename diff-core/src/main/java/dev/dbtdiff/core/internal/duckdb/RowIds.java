package dev.dbtdiff.core.internal.duckdb;

import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import java.sql.ResultSet;
import java.sql.SQLException;

final class RowIds implements RowAddresses {
    /**
     * Finds whether a source has row ids without failing, since an error would end the transaction. If it has none, the
     * inner {@code rowid} resolves to the outer text column, so the type is not BIGINT.
     */
    private static final String TYPE = "DESCRIBE SELECT (SELECT rowid FROM %s s) FROM (SELECT 'none' AS rowid) o";

    /** Finds attached databases of other systems, such as SQLite, whose row ids may not be unique or stable. */
    private static final String FOREIGN = "SELECT 1 FROM duckdb_databases() WHERE type <> 'duckdb'";

    static boolean existIn(Session session, String from) throws SQLException {
        return session.attempt(
                        TYPE.formatted(from),
                        results -> results.next() && results.getString(2).equals("BIGINT"))
                && !session.attempt(FOREIGN, ResultSet::next);
    }

    @Override
    public String of(String alias) {
        return alias + ".rowid";
    }

    @Override
    public String list(String address) {
        return "string_agg(" + address + ", ',')";
    }

    @Override
    public String isIn(String address, String list) {
        return address + " IN (SELECT unnest(CAST('[" + list + "]' AS BIGINT[])))";
    }
}
