package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import java.sql.SQLException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Classifies errors mostly by their message, since the driver keeps no cause for a network fault. It also wraps the
 * server's message in a dump of the request or the response. That dump is removed first, because it holds our own
 * statement, which may contain any text.
 */
final class DatabricksDiagnosis extends Diagnosis {
    private static final Pattern SERVER_SAID = Pattern.compile(
            "(?s)TGetOperationStatusResp\\(.*?"
                    + "(?:displayMessage|errorMessage):(.*?)(?:, (?:taskStatus|operationStarted|diagnosticInfo|errorDetailsJson):|\\)]$)");
    private static final Pattern HTTP_STATUS =
            Pattern.compile("HTTP (?:request failed by code|response code): (\\d{3})");

    private static final Pattern NO_TOKEN = Pattern.compile(
            "invalid_client|unauthorized_client|invalid_grant|AADSTS\\d|cannot configure default credentials");
    private static final Pattern NO_ROUTE = Pattern.compile(
            "\\b(UnknownHost|(HttpHost)?Connect|ConnectTimeout|NoRouteToHost|SSLHandshake|SSLPeerUnverified)Exception"
                    + "|\\bConnect to \\S+ (\\[.*?] )?failed: ");
    private static final Pattern HUNG_UP = Pattern.compile(
            "Invalid (Session|Operation)Handle|\\b(NoHttpResponse|Socket|SocketTimeout|ConnectionClosed)Exception");
    private static final Pattern REPLACED = Pattern.compile("FAILED_READ_FILE\\.(DBR_)?FILE_NOT_EXIST"
            + "|DELTA_FILE_NOT_FOUND|DELTA_SCHEMA_CHANGE_SINCE_ANALYSIS|FileNotFoundException");
    private static final String GRANT =
            "grant this user USE CATALOG on its catalog, USE SCHEMA on its schema, and SELECT on it.";

    @Override
    protected String message(SQLException error) {
        String message = super.message(error);
        Matcher server = SERVER_SAID.matcher(message);
        return (server.find() ? server.group(1) : message)
                .replaceFirst(
                        "(?s)Error while receiving response from Thrift server\\. Request \\{.*}, Error \\{(.*)}", "$1")
                .replaceFirst("^Connection failure while using the OSS Databricks JDBC driver\\. .*\\n", "")
                .replaceFirst("(?s)\\n(\\s*== SQL|\\s+at |['+A-Z]\\w* ?.*\\n[:+]- ).*", "")
                .replaceAll("(com\\.databricks|org\\.apache\\.(spark|hive))[\\w.]*Exception: ", "")
                .replaceFirst("(?s) Config: host=.*", "")
                .replaceAll("Error running query: |Failed to flush data to server: |; line \\d+ pos \\d+;?", "")
                .replaceFirst("(\\[[A-Z_.]+] )\\1", "$1");
    }

    @Override
    protected boolean refusedSignIn(SQLException error) {
        return status(error) == 401 || status(error) == 403 || (!fromServer(error) && says(error, NO_TOKEN));
    }

    @Override
    protected boolean unreachable(SQLException error) {
        return super.unreachable(error) || (!fromServer(error) && says(error, NO_ROUTE));
    }

    /** The driver gives SQLSTATE 08S01 to the faults that it knows to be transient. */
    @Override
    protected boolean connectionClosed(SQLException error) {
        return super.connectionClosed(error)
                || "08S01".equals(error.getSQLState())
                || status(error) == 429
                || status(error) >= 500
                || (!fromServer(error) && says(error, HUNG_UP));
    }

    @Override
    protected boolean concurrentChange(SQLException error) {
        return says(error, REPLACED);
    }

    @Override
    protected @Nullable String cannotCompute(SQLException error) {
        if (refusedSignIn(error)) {
            return "Databricks stopped accepting the token during the diff. Sign in with one that outlasts the run.";
        }
        return "42501".equals(error.getSQLState())
                ? "Databricks refused to read the rows. For each side, " + GRANT
                : null;
    }

    @Override
    protected String remedyForConnecting(SQLException error) {
        if (refusedSignIn(error)) {
            return "Check that the token or secret is right and has not expired, that its owner has CAN USE on the SQL"
                    + " warehouse, and that the workspace allows this address.";
        }
        if (says(error, Pattern.compile("SSL\\w+Exception"))) {
            return "Check the host, and that Java trusts its certificate.";
        }
        return status(error) == 400 || status(error) == 404 || says(error, "Invalid HTTP Path")
                ? "Check `http_path` against the connection details of the SQL warehouse or cluster."
                : super.remedyForConnecting(error);
    }

    @Override
    protected String remedyForReading(SQLException error) {
        if (refusedSignIn(error) || unreachable(error)) {
            return remedyForConnecting(error);
        }
        return "42501".equals(error.getSQLState()) || says(error, "TABLE_OR_VIEW_NOT_FOUND")
                ? "If it exists, " + GRANT
                : super.remedyForReading(error);
    }

    /**
     * Whether the statement ran and failed on the server. Such a message may quote a value or describe the server's own
     * connections, so it says nothing about ours.
     */
    private static boolean fromServer(SQLException error) {
        return SERVER_SAID.matcher(String.valueOf(error.getMessage())).find();
    }

    private int status(SQLException error) {
        Matcher status = HTTP_STATUS.matcher(message(error));
        return !fromServer(error) && status.find() ? Integer.parseInt(status.group(1)) : 0;
    }

    private boolean says(SQLException error, Pattern words) {
        return words.matcher(message(error)).find();
    }
}
