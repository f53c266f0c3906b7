package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.internal.text.RelationNames.Mention;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Syntax.Rule;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.Token.Kind;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Digests SQL without its comments, spacing and case, but only where those are known not to matter. Anything doubtful
 * is kept, so two texts with one digest mean the same.
 */
public final class CanonicalForm {
    private static final Set<String> PUNCTUATION = Vocabulary.of("( ) [ ] { } , ;");
    private static final Set<String> PLAIN_OPERATORS = Vocabulary.of("+ - * / % = < > <= >= <> != == || :: -> ->> =>");
    private static final Set<String> PATH_STEPS = Vocabulary.of(". :");
    private static final Set<String> NAME_MARKS = Vocabulary.of(": := =>");

    /** Words that are keywords, unless a dot, a colon or AS makes names of them. */
    private static final Set<String> RESERVED = Vocabulary.of("""
            all and as asc case cast desc distinct else end except false from group having in intersect limit not null
            on or order select then true union using when where with
            inner join left right full outer cross natural lateral is like ilike between qualify""");

    /** Words that can name a column, but are keywords before one of the listed words, as in {@code partition by}. */
    private static final Map<String, Set<String>> BEFORE =
            Map.of("partition", Set.of("by"), "nulls", Set.of("first", "last"), "rows", Set.of("between", "unbounded"));

    /** Words that are keywords after one of the listed words, as in {@code group by}. */
    private static final Map<String, Set<String>> AFTER =
            Map.of("by", Set.of("group", "order", "partition"), "first", Set.of("nulls"), "last", Set.of("nulls"));

    private CanonicalForm() {}

    public static String digest(LexedSql text, RelationNames known, UnaryOperator<String> id) {
        List<Token> tokens = text.statement();
        List<Mention> mentions = known.mentions(tokens);
        Digester digest = new Digester();
        boolean bracketsMayQuote = text.syntax().has(Rule.AMBIGUITY_REFUSED);
        int brackets = 0;
        int mention = 0;
        for (int i = 0; i < tokens.size(); i++) {
            Token left = i == 0 ? Token.NONE : tokens.get(i - 1);
            Token token = tokens.get(i);
            digest.add(
                    i == 0
                            ? ""
                            : brackets > 0 ? text.sql().substring(left.end(), token.start()) : gap(text, left, token));
            if (mention < mentions.size() && mentions.get(mention).from() == i) {
                digest.add("relation")
                        .add(id.apply(mentions.get(mention).names().get(0)));
                i = mentions.get(mention++).to() - 1;
            } else {
                Token right = i + 1 == tokens.size() ? Token.NONE : tokens.get(i + 1);
                digest.add("token").add(spelling(left, token, right, text.syntax()));
            }
            if (bracketsMayQuote) {
                brackets = Math.max(0, brackets + (token.is("[") ? 1 : token.is("]") ? -1 : 0));
            }
        }
        return digest.finish();
    }

    /** As much of the space between two neighbouring tokens as can matter. */
    public static String gap(LexedSql text, Token left, Token right) {
        if (left.kind() == Kind.STRING && right.kind() == Kind.STRING) {
            return text.sql().substring(left.end(), right.start());
        }
        boolean harmless = left.isAny(PUNCTUATION)
                || right.isAny(PUNCTUATION)
                || (left.isAny(PLAIN_OPERATORS) && right.kind() != Kind.SYMBOL)
                || (right.isAny(PLAIN_OPERATORS) && left.kind() != Kind.SYMBOL);
        return harmless || left.end() < right.start() ? " " : "";
    }

    /**
     * A word's case counts in a path into JSON. Where names keep their case it counts for any name, since a struct's
     * keys and unpivoted columns turn names into data.
     */
    private static String spelling(Token left, Token token, Token right, Syntax syntax) {
        if (token.kind() != Kind.WORD) {
            return token.text();
        }
        boolean folds = switch (syntax.casing()) {
            case LOWER -> true;
            case UPPER -> !left.isAny(PATH_STEPS);
            case IGNORED, RELATIONS_EXACT ->
                isKeywordOrFunction(left, token, right)
                        && !left.isAny(PATH_STEPS)
                        && !left.is("as")
                        && !right.isAny(NAME_MARKS);
        };
        return folds ? token.value() : token.text();
    }

    private static boolean isKeywordOrFunction(Token left, Token word, Token right) {
        return word.isAny(RESERVED)
                || right.is("(")
                || right.isAny(BEFORE.getOrDefault(word.value(), Set.of()))
                || left.isAny(AFTER.getOrDefault(word.value(), Set.of()));
    }
}
