package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's errors, and those of a pooler in front of it. */
final class PostgresDiagnosis extends Diagnosis {
    static final String SERIALIZATION_FAILURE = "40001";

    private static final String DEADLOCK = "40P01";
    private static final String TOO_MANY_CONNECTIONS = "53300";

    /** The server ends the connection at idle_in_transaction_session_timeout, and at transaction_timeout. */
    private static final Set<String> TRANSACTION_TOO_LONG = Set.of("25P03", "25P04");

    private static final String ROW_SECURITY_REMEDY = "Rows that a policy hides could differ unseen. Give this user"
            + " BYPASSRLS, or connect as the table's owner where row-level security is not forced."
            + " Through a view, it is the view's owner who needs that, unless the view is security_invoker.";

    @Override
    protected boolean concurrentChange(SQLException error) {
        return Set.of(SERIALIZATION_FAILURE, DEADLOCK).contains(code(error));
    }

    @Override
    protected boolean connectionClosed(SQLException error) {
        return (super.connectionClosed(error) || TRANSACTION_TOO_LONG.contains(code(error)))
                && !isAnotherHostsCertificate(error);
    }

    @Override
    protected boolean busy(SQLException error) {
        return Set.of(TOO_MANY_CONNECTIONS, "57P03").contains(code(error));
    }

    /** A function can read a table with row-level security, which shows only once rows are being read. */
    @Override
    protected @Nullable String cannotCompute(SQLException error) {
        return hidesRows(error)
                ? "Row-level security applies to a table that a function of this model reads. " + ROW_SECURITY_REMEDY
                : null;
    }

    @Override
    protected String remedyForConnecting(SQLException error) {
        if (code(error).equals(TOO_MANY_CONNECTIONS)) {
            return "Each model takes a connection while it is diffed. Diff fewer at once, or raise the limit.";
        }
        if (says(error, "statement pooling") || says(error, "long transactions not allowed")) {
            return "A diff is one transaction. Connect to a pool in session or transaction mode.";
        }
        if (says(error, "unsupported startup parameter")) {
            return "The pooler refuses it. Add it to the pooler's ignore_startup_parameters, or leave it out.";
        }
        if (isAnotherHostsCertificate(error)) {
            return "Give `host` as the server's certificate spells it, or use `sslmode: verify-ca`.";
        }
        return causedBy(error, List.of(SSLException.class))
                ? "Check `sslmode`, `sslrootcert`, `sslcert` and `sslkey`."
                : super.remedyForConnecting(error);
    }

    @Override
    protected String remedyForReading(SQLException error) {
        if (hidesRows(error)) {
            return ROW_SECURITY_REMEDY;
        }
        return says(error, "cross-database references")
                ? "PostgreSQL cannot read two databases at once. Build the PR into another schema of production's database."
                : super.remedyForReading(error);
    }

    private static boolean isAnotherHostsCertificate(SQLException error) {
        return says(error, "hostnameverifier");
    }

    private static boolean hidesRows(SQLException error) {
        return code(error).equals("42501") && says(error, "row-level security");
    }

    private static String code(SQLException error) {
        return Objects.requireNonNullElse(error.getSQLState(), "");
    }
}
