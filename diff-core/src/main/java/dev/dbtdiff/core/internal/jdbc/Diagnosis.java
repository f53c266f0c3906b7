package dev.dbtdiff.core.internal.jdbc;

import java.io.EOFException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a driver's errors: what kind of trouble it is, and what to do about it. It knows SQLSTATEs and the network, and
 * an adapter extends it with its warehouse's own codes.
 */
public class Diagnosis {
    private static final int MAX_CAUSES = 20;

    /** What went wrong, without what the driver wraps around it. */
    protected String message(SQLException error) {
        return String.valueOf(error.getMessage());
    }

    /** Whether the warehouse was reached, and rejected the credentials. */
    protected boolean refusedSignIn(SQLException error) {
        return state(error).startsWith("28") || state(error).equals("08004");
    }

    /** Whether an established connection was lost, so that a new one may well work. */
    public final boolean dropped(SQLException error) {
        return !refusedSignIn(error) && !unreachable(error) && connectionClosed(error);
    }

    protected boolean connectionClosed(SQLException error) {
        return Set.of("08003", "08006", "57P01", "57P02", "57P03").contains(state(error))
                || causedBy(error, List.of(EOFException.class, SocketException.class));
    }

    /** Whether the warehouse accepts no connection just now, as when it has too many. */
    protected boolean busy(SQLException error) {
        return false;
    }

    /**
     * Whether another transaction got in the statement's way, as by replacing a table, so that a retry may well work.
     */
    protected boolean concurrentChange(SQLException error) {
        return false;
    }

    /** The cause and the remedy, if the session can describe tables but has nothing to run a query on. */
    protected @Nullable String cannotCompute(SQLException error) {
        return null;
    }

    protected String remedyForConnecting(SQLException error) {
        if (refusedSignIn(error)) {
            return "Check the user and its password, key or token, and that it may sign in from this address.";
        }
        if (causedBy(error, List.of(SSLHandshakeException.class))) {
            return "Check `sslmode`, and that Java trusts the server's certificate.";
        }
        if (unreachable(error)) {
            return "Check the host and the port, and that this machine can reach them.";
        }
        return switch (state(error)) {
            case "3D000" -> "Check the database's name.";
            case "42501" -> "Grant this user CONNECT on the database, and any role that the profile names.";
            default ->
                dropped(error)
                        ? "The server hung up each time. Try again later."
                        : "Check the URL and the credentials.";
        };
    }

    protected String remedyForReading(SQLException error) {
        return state(error).equals("42501")
                ? "Grant this user USAGE on its schema and SELECT on it."
                : "Check that it exists, is valid, and that this user may select from it.";
    }

    protected boolean unreachable(SQLException error) {
        return causedBy(
                error,
                List.of(
                        ConnectException.class,
                        NoRouteToHostException.class,
                        UnknownHostException.class,
                        SocketTimeoutException.class,
                        SSLHandshakeException.class));
    }

    protected static boolean says(SQLException error, String words) {
        return String.valueOf(error.getMessage()).contains(words);
    }

    protected static boolean causedBy(SQLException error, List<Class<?>> types) {
        return Stream.<Throwable>iterate(error, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(cause -> types.stream().anyMatch(type -> type.isInstance(cause)));
    }

    private static String state(SQLException error) {
        return Objects.requireNonNullElse(error.getSQLState(), "");
    }
}
