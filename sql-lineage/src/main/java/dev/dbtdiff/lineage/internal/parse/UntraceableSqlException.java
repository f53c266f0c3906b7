package dev.dbtdiff.lineage.internal.parse;

/** SQL that cannot be followed with certainty. The message is a clause, and may hold a name from the SQL. */
public final class UntraceableSqlException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UntraceableSqlException(String reason) {
        super(reason, null, false, false);
    }
}
