package dev.dbtdiff.core.internal.snowflake;

import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Snowflake tells its errors apart by number, and uses SQLSTATEs loosely. */
final class SnowflakeDiagnosis extends Diagnosis {
    private static final int NO_WAREHOUSE = 606;
    private static final int NO_ANSWER = 200015;
    private static final int BAD_KEY = 200045;
    private static final int UNKNOWN_ROLE = 390189;
    private static final int FIRST_SIGN_IN_ERROR = 390000;
    private static final int LAST_SIGN_IN_ERROR = 394999;
    private static final Set<Integer> SESSION_GONE = Set.of(390111, 390112, 390113, 390114, 390115);
    private static final String SET_WAREHOUSE = "Set `warehouse`, and grant this role USAGE on it.";

    @Override
    protected boolean refusedSignIn(SQLException error) {
        int code = error.getErrorCode();
        return super.refusedSignIn(error)
                || (code >= FIRST_SIGN_IN_ERROR && code <= LAST_SIGN_IN_ERROR && !SESSION_GONE.contains(code));
    }

    @Override
    protected boolean connectionClosed(SQLException error) {
        int code = error.getErrorCode();
        return code != NO_WAREHOUSE
                && (super.connectionClosed(error)
                        || SESSION_GONE.contains(code)
                        || (code == NO_ANSWER && causedBy(error, List.of(IOException.class))));
    }

    @Override
    protected @Nullable String cannotCompute(SQLException error) {
        return error.getErrorCode() == NO_WAREHOUSE
                ? "Snowflake has no warehouse to run the diff on. " + SET_WAREHOUSE
                : null;
    }

    @Override
    protected String remedyForConnecting(SQLException error) {
        return switch (error.getErrorCode()) {
            case UNKNOWN_ROLE -> "Grant the role to this user, or name one that it has.";
            case BAD_KEY -> "Check the private key's passphrase, and that the key is PKCS#8 in PEM.";
            default -> {
                if (says(error, "JWT token is invalid")) {
                    yield "Check the account and the user, and that the user's RSA_PUBLIC_KEY belongs to this private key.";
                }
                if (says(error, "PKIX")) {
                    yield "If a proxy signs with its own certificate, name that file in REQUESTS_CA_BUNDLE.";
                }
                yield says(error, "MFA") || says(error, "Multi-factor")
                        ? "Snowflake no longer takes a password alone. Sign in with a key pair or an access token."
                        : super.remedyForConnecting(error);
            }
        };
    }

    @Override
    protected String remedyForReading(SQLException error) {
        if (error.getErrorCode() == NO_WAREHOUSE) {
            return SET_WAREHOUSE;
        }
        return says(error, "does not exist or not authorized")
                ? "If it exists, grant this role USAGE on its database and schema, and SELECT on it."
                : super.remedyForReading(error);
    }
}
