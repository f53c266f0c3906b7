package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.Spelling;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.SqlText.Role;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Decides whether a filter or a measure from a PR may go into a statement. Every token must be of a harmless kind that
 * all warehouses read alike, apart from their two styles of quoting, and the whole must parse as one expression.
 *
 * <p>Row counts reveal something about whatever a filter reads. So in a new filter, each name must also be a listed SQL
 * word or an unmasked column.
 */
public final class WhereGuard {
    private static final int MAX_CHARS = 2000;
    private static final int MAX_DEPTH = 10;
    private static final String OWN_NAMES = "dbt_diff_";

    /** No backslash, dollar sign, dot or semicolon: warehouses disagree on what those mean. */
    private static final Pattern HARMLESS = Pattern.compile(
            "[\\p{L}_][\\p{L}\\p{N}_]*" + "|\\d+(\\.\\d+)?([eE][+-]?\\d+)?|::|<>|!=|<=|>=|\\|\\||->>?|[-/(),=<>+*%]");

    private static final Pattern STANDARD_QUOTED = Pattern.compile("'[^\\\\]*'|\"[^\\\\]+\"");

    /**
     * Where {@code "a"} is a string, a doubled quote may start a triple-quoted string or end one, a dot in backticks may
     * part two names, and <code>${</code> may call up a variable even inside quotes.
     */
    private static final Pattern BACKTICK_QUOTED =
            Pattern.compile("(?s)(?!.*\\$\\{)(?:'[^'\\\\]*'|\"[^\"\\\\]*\"|`[^`.\\\\]+`)");

    private static final Syntax BACKTICKS = Syntax.of(
            Syntax.Casing.IGNORED,
            Syntax.Rule.BACKTICK_NAMES,
            Syntax.Rule.DOUBLE_QUOTED_STRINGS,
            Syntax.Rule.AMBIGUITY_REFUSED);

    private static final Set<String> TYPED_LITERALS = words("date timestamp interval");
    private static final Set<String> QUERY_WORDS = words("select table with union intersect except into lateral");

    /** These start a query in some warehouses, and can name a column in others. */
    private static final Set<String> QUERY_WORDS_OR_NAMES = words("values pivot unpivot over describe show summarize");

    private static final Set<String> OPERATOR_WORDS =
            words("and or not is in between when then else end like ilike as");

    /** Words that an opening bracket may follow without being a call. */
    private static final Set<String> BEFORE_BRACKET =
            words("and or not in between when then else case like ilike from varchar char numeric decimal number");

    static final Set<String> FUNCTIONS = words("""
            abs add_months cast ceil ceiling char_length coalesce concat contains convert_timezone current_date
            current_timestamp date date_add date_diff date_part date_sub date_trunc dateadd datediff day dayofweek
            ends_with endswith extract floor getdate greatest hour ifnull iff last_day least left len length lower
            ltrim make_date md5 mod month now nullif nvl quarter replace right round rtrim sign split_part
            starts_with startswith strftime substr substring sysdate timestampadd timestampdiff timezone to_char to_date
            to_timestamp today trim trunc try_cast try_to_date upper week year
            current_datetime date_format datetime datetime_add datetime_diff datetime_sub datetime_trunc farm_fingerprint
            format_date if parse_date regexp_contains safe_cast timestamp timestamp_add timestamp_diff timestamp_sub
            timestamp_trunc""");

    /** The functions that a measure may call, besides {@link #FUNCTIONS}. */
    static final Set<String> AGGREGATES = words("avg count count_if countif max min sum");

    private static final Set<String> MEASURE_FUNCTIONS =
            Stream.concat(FUNCTIONS.stream(), AGGREGATES.stream()).collect(Collectors.toSet());

    /** Operators, constants, types, units, and the columns that hold a row's partition. */
    private static final Set<String> SQL_WORDS = words("""
            and or not is in between when then else end case like ilike rlike regexp similar to escape distinct from for
            as at zone with without both leading trailing isnull notnull null true false unknown
            current_date current_time current_timestamp localtime localtimestamp sysdate
            bool boolean tinyint smallint int integer bigint hugeint int2 int4 int8 numeric decimal number real float
            float4 float8 double precision char character varying varchar text string uuid json jsonb date time timetz
            datetime timestamp timestamptz timestamp_ntz timestamp_ltz timestamp_tz interval
            century decade year years isoyear quarter quarters month months week weeks day days dayofweek dayofyear dow
            isodow doy hour hours minute minutes second seconds millisecond milliseconds microsecond microseconds epoch
            y yy yyyy q qq mm mon w wk ww d dd h hh m mi min s ss sec ms
            current_datetime int64 float64 bignumeric isoweek _partitiontime _partitiondate""");

    /** A filter that may not run. The message is a whole notice. */
    public static final class Refused extends Exception {
        private static final long serialVersionUID = 1;

        private final String reason;

        private Refused(String reason) {
            super("Its filter was refused because " + reason
                    + ". Write one plain condition on the model's own columns.");
            this.reason = reason;
        }

        /** A clause, to follow "because". */
        public String reason() {
            return reason;
        }
    }

    private WhereGuard() {}

    /** For a filter that production already has. */
    static void checkForm(String where, Syntax syntax) throws Refused {
        read(tokens(where, syntax, FUNCTIONS));
    }

    /** For a filter that the PR adds or changes. Gives the names that {@link #checkColumns} must then find. */
    public static List<String> check(String where, Syntax syntax, List<String> masks) throws Refused {
        return columns(tokens(where, syntax, FUNCTIONS), FUNCTIONS, masks);
    }

    /** The same for a measure, which must also call an aggregate. */
    public static List<String> checkMeasure(String measure, Syntax syntax, List<String> masks) throws Refused {
        SqlText text = tokens(measure, syntax, MEASURE_FUNCTIONS);
        List<String> columns = columns(text, MEASURE_FUNCTIONS, masks);
        if (IntStream.range(0, text.tokens().size())
                .noneMatch(i ->
                        text.token(i).isAny(AGGREGATES) && text.token(i + 1).is("("))) {
            throw new Refused("it calls no aggregate");
        }
        return columns;
    }

    private static List<String> columns(SqlText text, Set<String> functions, List<String> masks) throws Refused {
        List<Role> roles = read(text);
        List<String> columns = new ArrayList<>();
        for (int i = 0; i < roles.size(); i++) {
            Token token = text.token(i);
            if (roles.get(i) == Role.WHOLE_ROW) {
                throw new Refused("it reads the whole row through `*`");
            }
            if (!token.isName()) {
                // A setting of the warehouse's can make a name of a string in double quotes.
                if (token.text().startsWith("\"")) {
                    checkName(token.text().substring(1, token.text().length() - 1), masks);
                }
                continue;
            }
            // Every name is checked whatever its role, in case the warehouse sees a column where this parser sees a
            // keyword.
            checkName(token.name(), masks);
            boolean sql = token.isAny(SQL_WORDS)
                    || (token.isAny(functions) && text.token(i + 1).is("("));
            if (roles.get(i) == Role.COLUMN || (roles.get(i) == Role.MAYBE_COLUMN && !sql)) {
                columns.add(token.name());
            } else if (!sql) {
                throw new Refused(Notice.quote(token.name()) + " is not among the allowed types and keywords");
            }
        }
        return columns.stream().distinct().toList();
    }

    private static void checkName(String name, List<String> masks) throws Refused {
        if (masks.stream().anyMatch(name::equalsIgnoreCase)) {
            throw new Refused("it reads the masked column " + Notice.quote(name));
        }
        if (name.toLowerCase(Locale.ROOT).startsWith(OWN_NAMES)) {
            throw new Refused("names that start with `" + OWN_NAMES + "` are dbt-diff's own");
        }
    }

    /**
     * Requires each name to be a column of the table. Any other name could mean the whole row, or something else that
     * holds a masked value.
     *
     * @param table how the message names the table
     */
    public static void checkColumns(List<String> names, List<String> masks, List<String> columns, String table)
            throws Refused {
        List<String> meantToBeMasked = masks.stream()
                .filter(mask -> columns.stream().noneMatch(mask::equalsIgnoreCase))
                .flatMap(mask -> Spelling.nearMiss(mask, columns).stream())
                .toList();
        for (String name : names) {
            if (columns.stream().noneMatch(name::equalsIgnoreCase)) {
                throw new Refused(Notice.quote(name) + " is not a column of " + table);
            }
            if (meantToBeMasked.stream().anyMatch(name::equalsIgnoreCase)) {
                throw new Refused(
                        "it reads " + Notice.quote(name) + ", which a misspelt name in `mask_columns` seems to mean");
            }
        }
    }

    private static SqlText tokens(String where, Syntax syntax, Set<String> functions) throws Refused {
        boolean backticks = syntax.has(Syntax.Rule.DOUBLE_QUOTED_STRINGS);
        Pattern quoted = backticks ? BACKTICK_QUOTED : STANDARD_QUOTED;
        String sql = where.strip();
        if (sql.length() > MAX_CHARS) {
            throw new Refused("it is longer than 2,000 characters");
        }
        SqlText text;
        try {
            text = SqlText.of(sql, backticks ? BACKTICKS : Syntax.STANDARD);
        } catch (UnreadableSqlException e) {
            throw new Refused(String.valueOf(e.getMessage()));
        }
        int depth = 0;
        for (int i = 0; i <= text.tokens().size(); i++) {
            Token before = text.token(i - 1);
            Token token = text.token(i);
            boolean last = i == text.tokens().size();
            String gap = sql.substring(before.end(), last ? sql.length() : token.start());
            if (!gap.matches("[ \\t\\r\\n]*")) {
                throw unsupported(sql.substring(before.end()));
            }
            boolean harmless = HARMLESS.matcher(token.text()).matches()
                    || quoted.matcher(token.text()).matches();
            if (!last && (!harmless || (gap.isEmpty() && fuses(before, token)))) {
                throw unsupported(sql.substring(token.start()));
            }
            depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
            if (depth < 0 || depth > MAX_DEPTH) {
                throw new Refused("its brackets do not pair up, or go more than 10 deep");
            }
            checkWord(before, token, text.token(i + 1), functions);
        }
        return text;
    }

    /**
     * Whether two tokens with no space between them are one token to some warehouses, as in {@code E'\n'} and {@code
     * 0x1f}.
     */
    private static boolean fuses(Token left, Token right) {
        return switch (left.kind()) {
            case WORD -> right.kind() != Token.Kind.SYMBOL && !(left.isAny(TYPED_LITERALS) && !right.isName());
            case NUMBER -> right.kind() == Token.Kind.WORD;
            // A driver may cut out what looks like ESCAPE '' without regard to which quotes pair up.
            case STRING -> right.kind() == Token.Kind.STRING;
            default -> false;
        };
    }

    private static void checkWord(Token before, Token token, Token after, Set<String> functions) throws Refused {
        boolean operand = after.isAny(OPERATOR_WORDS) || (after.kind() == Token.Kind.SYMBOL && !after.is("("));
        // Some warehouses read a bare FROM as a query.
        boolean startsQuery = token.isAny(QUERY_WORDS)
                || (token.isAny(QUERY_WORDS_OR_NAMES) && !operand)
                || (token.is("from") && before.is("("));
        if (startsQuery && !(token.is("with") && before.is("timestamp"))) {
            throw new Refused("it holds a subquery, or the word " + Notice.quote(token.value()) + " without quotes");
        }
        if (token.isName() && after.is("(") && !token.isAny(BEFORE_BRACKET) && !token.isAny(functions)) {
            throw new Refused("it calls " + Notice.quote(token.value()) + ", which is not among the allowed functions");
        }
    }

    private static List<Role> read(SqlText text) throws Refused {
        return text.expressionRoles().orElseThrow(() -> new Refused("it is not one SQL condition"));
    }

    private static Refused unsupported(String rest) {
        String start = rest.strip();
        return new Refused("it holds a comment, semicolon, backslash, qualified name or other unsupported text at "
                + Notice.quote(start.substring(0, Math.min(start.length(), 20))));
    }

    private static Set<String> words(String spaced) {
        return Set.of(spaced.strip().split("\\s+", -1));
    }
}
