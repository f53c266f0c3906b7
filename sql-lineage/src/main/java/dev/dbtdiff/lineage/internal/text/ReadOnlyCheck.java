package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** Checks that a text is a single query that only reads. Anything doubtful is refused. */
public final class ReadOnlyCheck {
    private static final Set<String> STARTS = Vocabulary.of("select with values from");
    private static final Set<String> WRITES =
            Vocabulary.of("insert update delete merge truncate copy create drop alter call");
    private static final Set<String> BEFORE_COLUMN =
            Vocabulary.of(". : , as select distinct where and or by on when then else");
    private static final Set<String> LOCKS = Vocabulary.of("update share no key");
    private static final Set<String> SEQUENCE_CALLS = Vocabulary.of("nextval setval getnextval");
    private static final Set<String> ACTIONS = Vocabulary.of("""
            set_config setseed checkpoint force_checkpoint dblink dblink_exec lo_create lo_creat lo_import lo_export
            lo_unlink lo_put lo_from_bytea pg_notify pg_terminate_backend pg_cancel_backend pg_reload_conf
            pg_advisory_lock pg_advisory_xact_lock pg_try_advisory_lock postgres_execute mysql_execute
            query_to_xml""");

    private ReadOnlyCheck() {}

    public static Optional<String> violation(LexedSql text) {
        int first = 0;
        while (text.token(first).is("(")) {
            first++;
        }
        if (!text.token(first).isAny(STARTS)) {
            return Optional.of("it does not start as a query does");
        }
        int end = text.tokens().size();
        while (text.token(end - 1).is(";")) {
            end--;
        }
        Deque<String> closers = new ArrayDeque<>();
        for (int i = 0; i < end; i++) {
            Token token = text.token(i);
            if (token.is("(") || token.is("[") || token.is("{")) {
                closers.push(token.is("(") ? ")" : token.is("[") ? "]" : "}");
            } else if ((token.is(")") || token.is("]") || token.is("}"))
                    && !token.value().equals(closers.poll())) {
                return Optional.of("its brackets do not pair up");
            }
            Optional<String> violation = violation(text, i);
            if (violation.isPresent()) {
                return violation;
            }
        }
        return closers.isEmpty() ? Optional.empty() : Optional.of("its brackets do not pair up");
    }

    private static Optional<String> violation(LexedSql text, int i) {
        Token before = text.token(i - 1);
        Token token = text.token(i);
        Token after = text.token(i + 1);
        String name = token.isName() ? token.value().toLowerCase(Locale.ROOT) : "";
        if (token.is(";")) {
            return Optional.of("it holds more than one statement");
        }
        if (token.isAny(WRITES) && after.isName() && !after.is("as") && !before.isAny(BEFORE_COLUMN)) {
            return Optional.of("it holds " + name.toUpperCase(Locale.ROOT));
        }
        if (token.is("into") && !before.is(".") && !before.is("as") && !namesUnpivotedColumns(text, i)) {
            return Optional.of("it holds INTO");
        }
        if (token.is("for") && after.isAny(LOCKS) && !text.token(i + 2).is("in")) {
            return Optional.of("it locks rows");
        }
        if ((SEQUENCE_CALLS.contains(name) && (after.is("(") || before.is(".")))
                || (token.is("next") && after.is("value") && text.token(i + 2).is("for"))) {
            return Optional.of("it draws from a sequence");
        }
        if (after.is("(") && ACTIONS.contains(name)) {
            return Optional.of("it calls " + name);
        }
        if (after.is("(") && name.startsWith("system$") && !name.equals("system$typeof")) {
            return Optional.of("it calls a system function");
        }
        return Optional.empty();
    }

    /** Whether this is the INTO of {@code UNPIVOT ... INTO NAME n VALUE v}, which writes nothing. */
    private static boolean namesUnpivotedColumns(LexedSql text, int into) {
        return text.token(into + 1).is("name")
                && !text.token(into + 2).is("from")
                && (text.token(into + 3).is("value") || text.token(into + 3).is("values"));
    }
}
