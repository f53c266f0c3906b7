package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.lineage.types.Nondeterminism.Cause;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.Token.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds nondeterministic functions and keywords by name. One list serves every warehouse, since none uses another's
 * name for something deterministic.
 */
public final class VolatileWords {
    /** These need no brackets. */
    private static final Map<String, Cause> KEYWORDS = table(Map.of(
            Cause.CLOCK,
            "current_timestamp current_date current_time current_datetime localtime localtimestamp sysdate systimestamp",
            Cause.SESSION,
            "current_user session_user system_user current_role current_schema current_catalog current_user_id"));

    private static final Map<String, Cause> FUNCTIONS =
            table(Map.of(Cause.CLOCK, """
            now today curdate getdate getutcdate sysdatetime sysutcdatetime sysdatetimeoffset timeofday clock_timestamp
            statement_timestamp transaction_timestamp get_current_time get_current_timestamp current_localtime
            current_localtimestamp utc_timestamp utc_date now64 ago""", Cause.CHANCE, """
            random rand randn randstr random_normal uniform normal zipf uuid uuidv4 uuidv7 uuid_string gen_random_uuid
            gen_random_bytes gen_salt generate_uuid uuid_generate_v1 uuid_generate_v1mc uuid_generate_v4 newid shuffle
            array_shuffle array_sample reservoir_quantile nextval currval lastval encrypt pgp_sym_encrypt""", Cause.SESSION, """
            user version current_database current_schemas current_setting current_query current_warehouse current_account
            current_account_name current_region current_session current_statement current_transaction current_version
            current_client current_timezone current_available_roles current_secondary_roles current_aws_account
            current_namespace invoker_role is_role_in_session is_member is_account_group_member last_query_id getvariable
            getenv pg_backend_pid txid_current pg_current_xact_id inet_client_addr""", Cause.ROW_ORDER, """
            row_number ntile lag lead first_value last_value nth_value any_value arbitrary first last list array_agg
            arrayagg array_concat_agg array_unique_agg array_union_agg string_agg listagg group_concat collect_list
            collect_set json_agg jsonb_agg json_object_agg jsonb_object_agg json_group_array json_group_object xmlagg
            min_by max_by arg_min arg_max argmin argmax arg_min_null arg_max_null mode approx_quantile approx_quantiles
            approx_percentile approx_top_k approx_top_count approx_top_sum
            percentile_approx seq1 seq2 seq4 seq8 monotonically_increasing_id"""));

    private static final Pattern RELATIVE_TIME = Pattern.compile(
            "(?i)(?:e?'|\"|\\$\\$)\\s*+(now|today|tomorrow|yesterday)(?:[\\s\\d:.+-]|utc){0,30}+(?:'|\"|\\$\\$)");
    private static final Set<String> TIME_TYPES = Vocabulary.of("""
            date time timetz timestamp timestamptz datetime timestamp_ntz timestamp_ltz timestamp_tz zone to_date
            to_timestamp""");
    private static final Set<String> ORDERINGS = Vocabulary.of("< > <= >= between - +");
    private static final Set<String> BEFORE_NAME = Vocabulary.of(". : as");
    private static final Set<String> FRAME_STARTS = Vocabulary.of("between unbounded current");

    private VolatileWords() {}

    public static List<Nondeterminism> in(LexedSql text) {
        int[] arguments = argumentCounts(text);
        List<Nondeterminism> found = new ArrayList<>();
        for (int i = 0; i < text.tokens().size(); i++) {
            Token token = text.token(i);
            Nondeterminism nondeterminism = token.kind() == Kind.STRING ? relativeTime(text, i) : null;
            if (token.isName()) {
                String name = token.value().toLowerCase(Locale.ROOT);
                Cause cause = text.token(i + 1).is("(") ? call(name, arguments[i + 1]) : null;
                cause = cause == null && token.kind() == Kind.WORD ? keyword(text, i) : cause;
                nondeterminism = cause == null ? null : new Nondeterminism(cause, name, token.start());
            }
            if (nondeterminism != null) {
                found.add(nondeterminism);
            }
        }
        return found;
    }

    private static @Nullable Cause call(String name, int arguments) {
        if ((name.equals("age") && arguments == 1) || (name.equals("unix_timestamp") && arguments == 0)) {
            return Cause.CLOCK;
        }
        return FUNCTIONS.getOrDefault(name, KEYWORDS.get(name));
    }

    private static @Nullable Cause keyword(LexedSql text, int i) {
        Token before = text.token(i - 1);
        Token after = text.token(i + 1);
        boolean amount = after.kind() == Kind.NUMBER || after.is("(");
        if (before.isAny(BEFORE_NAME)) {
            return text.token(i).is("nextval") && before.is(".") ? Cause.CHANCE : null;
        }
        return switch (text.token(i).value()) {
            case "tablesample" -> Cause.CHANCE;
            case "sample" ->
                amount
                                || before.is("using")
                                || (after.isName() && text.token(i + 2).is("(") && !after.is("as"))
                        ? Cause.CHANCE
                        : null;
            case "limit" -> amount && !after.text().equals("0") ? Cause.ROW_ORDER : null;
            case "offset", "top" -> after.kind() == Kind.NUMBER ? Cause.ROW_ORDER : null;
            case "fetch" -> after.is("first") || after.is("next") ? Cause.ROW_ORDER : null;
            case "distinct" -> after.is("on") ? Cause.ROW_ORDER : null;
            case "rows" -> after.isAny(FRAME_STARTS) || after.kind() == Kind.NUMBER ? Cause.ROW_ORDER : null;
            case "positional" -> after.is("join") ? Cause.ROW_ORDER : null;
            default -> KEYWORDS.get(text.token(i).value());
        };
    }

    /**
     * The string {@code 'now'} is a time where it is cast to one, ordered against something or used in arithmetic.
     * Otherwise it is plain text.
     */
    private static @Nullable Nondeterminism relativeTime(LexedSql text, int i) {
        Matcher word = RELATIVE_TIME.matcher(text.token(i).text());
        if (!word.matches()) {
            return null;
        }
        Token before = text.token(i - 1);
        Token after = text.token(i + 1);
        boolean time = after.is("::")
                || (after.is("as") && text.token(i + 2).isAny(TIME_TYPES))
                || before.isAny(TIME_TYPES)
                || (before.is("(") && text.token(i - 2).isAny(TIME_TYPES))
                || before.isAny(ORDERINGS)
                || after.isAny(ORDERINGS)
                || (before.is("and") && !after.is("="));
        String name = "'" + word.group(1).toLowerCase(Locale.ROOT) + "'";
        return time ? new Nondeterminism(Cause.CLOCK, name, text.token(i).start()) : null;
    }

    /** The number of arguments in each bracket, by the index of its opening token. */
    private static int[] argumentCounts(LexedSql text) {
        int[] counts = new int[text.tokens().size()];
        Deque<Integer> open = new ArrayDeque<>();
        for (int i = 0; i < counts.length; i++) {
            Token token = text.token(i);
            if (token.is("(") || token.is("[") || token.is("{")) {
                counts[i] = text.token(i + 1).is(")") ? 0 : 1;
                open.push(i);
            } else if (token.is(")") || token.is("]") || token.is("}")) {
                open.poll();
            } else if (token.is(",") && !open.isEmpty()) {
                counts[open.getFirst()]++;
            }
        }
        return counts;
    }

    private static Map<String, Cause> table(Map<Cause, String> lists) {
        Map<String, Cause> table = new HashMap<>();
        lists.forEach((cause, names) -> Vocabulary.of(names).forEach(name -> table.put(name, cause)));
        return Map.copyOf(table);
    }
}
