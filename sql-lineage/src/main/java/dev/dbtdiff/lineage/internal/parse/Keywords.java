package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.types.Token;
import java.util.Set;

/** Which words of an expression are syntax where they stand. Most of them can name a column somewhere else. */
final class Keywords {
    /** Words that follow a value and are followed by another. */
    static final Set<String> INFIX = Vocabulary.of("""
            and or xor like ilike rlike regexp glob between in when then else by from for if to escape placing div mod
            overlaps""");

    /** Words that follow a value and need no value after them. */
    static final Set<String> MODIFIERS = Vocabulary.of("""
            not similar at time local with without nulls first last asc desc ignore respect filter within group order
            having partition preceding following row current exclude ties no others sets end isnull notnull precision varying""");

    /** These can end an expression, and so are not its alias. */
    static final Set<String> ENDINGS = Vocabulary.of("end isnull notnull precision varying");

    static final Set<String> CONSTANTS = Vocabulary.of("null true false");

    /** Values that need no brackets, and columns that no catalogue lists. */
    static final Set<String> BUILT_IN = Vocabulary.of("""
            current_timestamp current_date current_time current_datetime localtime localtimestamp sysdate systimestamp
            user current_user session_user system_user current_role current_schema current_catalog current_user_id rowid
            rownum ctid xmin xmax tableoid _partitiontime _partitiondate _table_suffix _file_name _metadata""");

    static final Set<String> FRAME_UNITS = Vocabulary.of("rows range groups");

    private static final Set<String> PREFIX =
            Vocabulary.of("case when not distinct all between from where both leading trailing symmetric variadic");
    private static final Set<String> QUANTIFIERS = Vocabulary.of("any some");
    private static final Set<String> FRAME_STARTS = Vocabulary.of("between unbounded current interval");
    private static final Set<String> NOT_INTERVALS = Vocabulary.of("is as asc desc end not nulls");

    private Keywords() {}

    /**
     * Where a value is expected: whether this word is a prefix of that value, such as {@code not} or {@code interval}.
     */
    static boolean introduces(Token before, Token word, Token next, Bracket bracket) {
        return word.isAny(PREFIX)
                || (word.isAny(QUANTIFIERS) && next.is("(") && comparison(before))
                || (word.kind() == Token.Kind.WORD && next.kind() == Token.Kind.STRING)
                || (word.is("approximate") && (next.is("count") || next.is("percentile_disc")))
                || (word.is("array") && next.is("["))
                || (word.is("map") && next.is("{"))
                || (word.is("interval") && startsAmount(next))
                || (word.isAny(FRAME_UNITS)
                        && bracket.function.equals("over")
                        && before.is("(")
                        && (next.isAny(FRAME_STARTS) || next.kind() == Token.Kind.NUMBER));
    }

    /** Where a value should start: whether this word starts a phrase instead, such as {@code current row}. */
    static boolean startsPhrase(Token word, Token next) {
        return word.isAny(CONSTANTS)
                || (word.kind() == Token.Kind.WORD
                        && switch (word.value()) {
                            case "order", "partition" -> next.is("by");
                            case "unbounded" -> next.is("preceding") || next.is("following");
                            case "current" -> next.is("row");
                            case "grouping" -> next.is("sets");
                            case "timestamp", "time" -> next.is("with") || next.is("without");
                            case "double" -> next.is("precision");
                            default -> false;
                        });
    }

    private static boolean comparison(Token token) {
        return token.isAny(INFIX)
                || (token.kind() == Token.Kind.SYMBOL && token.text().matches(".*[=<>~*]"));
    }

    private static boolean startsAmount(Token next) {
        return next.kind() == Token.Kind.NUMBER
                || next.is("(")
                || (next.isName() && !next.isAny(INFIX) && !next.isAny(NOT_INTERVALS));
    }
}
