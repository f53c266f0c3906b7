package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffException.Kind;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import java.sql.SQLException;
import java.time.Duration;
import java.util.OptionalInt;

/** Turns a driver's errors into ones that name the cause and the remedy, and keeps cell values out of them. */
public final class Failures {
    private static final int MAX_WORDS_LENGTH = 500;

    /** Marks a failure that was caused by a write to a source, and that a retry may mend. */
    static final class SourceChanged extends Exception {
        private static final long serialVersionUID = 1;
    }

    /** Marks a failure in which the statement was too long to send. */
    private static final class StatementTooLong extends Exception {
        private static final long serialVersionUID = 1;
    }

    private final Diagnosis diagnosis;
    private final boolean masking;

    /** @param masking whether a column is masked; an error from reading rows may quote it, so its words are dropped */
    Failures(Diagnosis diagnosis, boolean masking) {
        this.diagnosis = diagnosis;
        this.masking = masking;
    }

    /** How an error refers to a side. */
    public static String title(DiffSide side, Source source) {
        return side.of("production's ", "the PR's ")
                + (source instanceof Source.Table table ? "relation " + table.name() : "query");
    }

    public static DiffException missingDriver(Adapter adapter, Throwable error) {
        return new DiffException(
                Kind.CONNECTION,
                "The " + adapter.dialect().name() + " driver is not installed, or not in full: " + adapter.driverClass()
                        + " cannot be loaded. Put the driver's jars on the class path.",
                null,
                error);
    }

    DiffException connecting(SQLException error) {
        // The server can end a session's connection between two requests, to let a writer through.
        if (diagnosis.concurrentChange(error)) {
            return transientFailure(error);
        }
        return new DiffException(
                Kind.CONNECTION,
                (diagnosis.refusedSignIn(error)
                                ? "The warehouse refused the sign-in: "
                                : "Could not connect to the warehouse: ")
                        + words(error) + " " + diagnosis.remedyForConnecting(error),
                null,
                error);
    }

    /** For a statement that reads no rows, so that the warehouse's words cannot hold a value. */
    public DiffException unreadable(String what, SQLException error) {
        return isTransient(error)
                ? transientFailure(error)
                : new DiffException(
                        Kind.UNREADABLE,
                        "Cannot read " + what + ": " + words(error) + " " + diagnosis.remedyForReading(error),
                        null,
                        error);
    }

    /** For a statement that reads no rows. */
    public DiffException badCondition(String what, SQLException error) {
        return isTransient(error)
                ? transientFailure(error)
                : new DiffException(
                        Kind.BAD_OPTIONS,
                        "The where condition does not fit " + what + ": " + words(error)
                                + " Write one that is valid on both sides.",
                        null,
                        error);
    }

    /** For a statement that reads no rows. An error about data can still quote a constant of the query, such as a seed's value. */
    public DiffException badMeasure(SQLException error) {
        String why = String.valueOf(error.getSQLState()).startsWith("22")
                ? "It failed on a value."
                : "The warehouse refused it: " + words(error);
        return isTransient(error)
                ? transientFailure(error)
                : new DiffException(Kind.BAD_OPTIONS, why + " Write one that is valid on both sides.", null, error);
    }

    /** For a user's query that does not compile, as {@link Adapter#columns} sends it. */
    public DiffException invalid(Source.Query query, Dialect dialect, SQLException error) {
        OptionalInt line = ErrorLines.inQuery(query, dialect, diagnosis.message(error));
        return unreadable(line.isPresent() ? "the query, at its line " + line.getAsInt() : "the query", error);
    }

    /** For a statement that reads rows. */
    DiffException querying(SQLException error) {
        return onRows(
                error,
                "Check that every column of both sides can be selected, that any where condition holds no failing"
                        + " cast, and that the warehouse has room for the join.");
    }

    /** For a statement that keeps the rows of a user's query. */
    public DiffException evaluating(SQLException error) {
        return onRows(
                error, "Check that the query runs on today's data, and that the warehouse has room for its rows.");
    }

    private DiffException onRows(SQLException error, String remedy) {
        if (isTransient(error)) {
            return transientFailure(error);
        }
        String idle = diagnosis.cannotCompute(error);
        if (idle != null) {
            return new DiffException(Kind.CONNECTION, idle, null, error);
        }
        String state = error.getSQLState() == null ? "" : " (SQLSTATE " + error.getSQLState() + ")";
        String message = "The warehouse failed while reading the rows" + state + ". " + remedy;
        return masking
                ? new DiffException(Kind.QUERY_FAILED, message + " Its own words are withheld: a column is masked.")
                : new DiffException(Kind.QUERY_FAILED, message, words(error), error);
    }

    static DiffException tooLong(int length, int limit) {
        return new DiffException(
                Kind.QUERY_FAILED,
                "The diff needs a statement of " + length + " characters, and the warehouse takes " + limit
                        + ". Compare fewer columns with include_columns or exclude_columns, or give floating-point"
                        + " columns a tolerance of 0.",
                null,
                new StatementTooLong());
    }

    /** Whether the statement was too long to send, so that nothing ran and a shorter one may work. */
    public static boolean isTooLong(DiffException failure) {
        return failure.getCause() instanceof StatementTooLong;
    }

    static DiffException timedOut(Duration limit) {
        return new DiffException(
                Kind.TIMED_OUT,
                "The diff was cancelled at its time limit of " + span(limit)
                        + ". Raise the limit, or compare less with where, sample or exclude_columns.");
    }

    static DiffException unanswered(Duration limit) {
        return new DiffException(
                Kind.TIMED_OUT,
                "The diff reached its time limit of " + span(limit) + ", and the warehouse did not answer when told to"
                        + " stop. Check the network, and that no firewall drops connections that are idle.");
    }

    private static String span(Duration limit) {
        return limit.toMillisPart() == 0 ? limit.toSeconds() + " s" : limit.toMillis() + " ms";
    }

    public static DiffException changed(String what) {
        return new DiffException(
                Kind.QUERY_FAILED,
                "The rows changed while they were being compared: something wrote to, or rebuilt, " + what
                        + ". Run the diff again when that has finished. If it is a view over data that never rests, build it"
                        + " as a table.",
                null,
                new SourceChanged());
    }

    public static DiffException cancelled() {
        return new DiffException(Kind.CANCELLED, "The diff was cancelled before it finished.");
    }

    /** Whether a retry, on a new connection and a new snapshot, may succeed. */
    public static boolean isRetryable(DiffException failure, Diagnosis diagnosis) {
        return failure.getCause() instanceof SourceChanged
                || (failure.getCause() instanceof SQLException error && diagnosis.dropped(error));
    }

    /**
     * Returns only if the error is the statement's own fault.
     *
     * @throws DiffException if the connection was lost, or another transaction got in the way
     */
    public void throwIfTransient(SQLException error) {
        if (isTransient(error)) {
            throw transientFailure(error);
        }
    }

    /** The statement was sound, and something else ended it. */
    private boolean isTransient(SQLException error) {
        return diagnosis.concurrentChange(error) || diagnosis.dropped(error);
    }

    private DiffException transientFailure(SQLException error) {
        if (diagnosis.concurrentChange(error)) {
            return changed("a table that the diff reads");
        }
        return new DiffException(
                Kind.CONNECTION, "The connection to the warehouse was lost. Run the diff again.", words(error), error);
    }

    /** The message as one sentence, without the excerpt of our statement that drivers append. */
    private String words(SQLException error) {
        String text = diagnosis
                .message(error)
                .replaceFirst("(?s)\\s*\\n\\s*(LINE \\d+:|Position: \\d+).*", "")
                .replaceFirst("(?s)^.*pending query result\\s+Error: ", "")
                .replaceFirst("^(ERROR|FATAL): ", "")
                .replaceAll("\\s+", " ")
                .strip();
        if (text.length() > MAX_WORDS_LENGTH) {
            text = text.substring(0, MAX_WORDS_LENGTH) + "...";
        }
        return text.matches(".*[.?!]") ? text : text + ".";
    }
}
