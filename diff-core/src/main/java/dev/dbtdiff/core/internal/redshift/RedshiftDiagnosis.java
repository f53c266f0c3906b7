package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import java.sql.SQLException;
import java.util.regex.Pattern;

/** Redshift gives most of its own errors one SQLSTATE, so they are told apart by their words. */
final class RedshiftDiagnosis extends Diagnosis {
    /** 1018: the table is newer than the snapshot. 1023: a clash with a writer. */
    private static final Pattern OVERTAKEN =
            Pattern.compile("^(ERROR: )?(1018|1023)\\b|dropped by concurrent transaction"
                    + "|could not open relation with OID|^(ERROR: )?deadlock detected");

    /** The diff's session was ended, because it kept a writer waiting. */
    static final class YieldedToWriter extends SQLException {
        private static final long serialVersionUID = 1;

        YieldedToWriter(SQLException cause) {
            super("The diff gave way to a writer.", cause);
        }
    }

    @Override
    protected boolean concurrentChange(SQLException error) {
        return error instanceof YieldedToWriter
                || OVERTAKEN.matcher(String.valueOf(error.getMessage())).find();
    }

    @Override
    protected String remedyForConnecting(SQLException error) {
        return says(error, "IAMR:") || says(error, "IAM:")
                ? "An IAM identity signs in as a user named after it. Create that user, and grant to it."
                : super.remedyForConnecting(error);
    }

    @Override
    protected String remedyForReading(SQLException error) {
        return says(error, "permission denied to create temp")
                ? "Grant this user TEMP on the database."
                : super.remedyForReading(error);
    }
}
