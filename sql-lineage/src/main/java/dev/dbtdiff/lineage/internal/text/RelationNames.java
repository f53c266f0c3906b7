package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Syntax.Rule;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.Token.Kind;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds the mentions of known relations among tokens, with one hash look-up for each part of a name. */
public final class RelationNames {
    private final Syntax syntax;
    private final Map<List<String>, List<String>> spellings = new HashMap<>();
    private int mostParts;

    /**
     * @param names every given spelling of the relation, in the order given
     * @param from the index of its first token
     * @param to the index after its last
     */
    public record Mention(List<String> names, int from, int to) {}

    private RelationNames(Syntax syntax) {
        this.syntax = syntax;
    }

    /** Anything that is not a dotted name, such as a file's path in quotes, is left out. */
    public static RelationNames of(Iterable<String> names, Syntax syntax) {
        RelationNames index = new RelationNames(syntax);
        for (String name : names) {
            parts(name, syntax).ifPresent(parts -> {
                index.spellings
                        .computeIfAbsent(parts, key -> new ArrayList<>(1))
                        .add(name);
                index.mostParts = Math.max(index.mostParts, parts.size());
            });
        }
        return index;
    }

    /** A dotted name's parts, which are equal for two spellings of one relation. Empty for anything else. */
    public static Optional<List<String>> parts(String name, Syntax syntax) {
        try {
            return parts(Lexer.tokens(name, syntax), syntax);
        } catch (UnreadableSqlException e) {
            return Optional.empty();
        }
    }

    public static Optional<List<String>> parts(List<Token> name, Syntax syntax) {
        List<String> parts = new ArrayList<>();
        for (int i = 0; i < name.size(); i += 2) {
            if (!name.get(i).isName() || (i > 0 && !name.get(i - 1).is("."))) {
                return Optional.empty();
            }
            addParts(name.get(i), syntax, parts);
        }
        return name.size() % 2 == 1 ? Optional.of(List.copyOf(parts)) : Optional.empty();
    }

    /** A known name counts where it starts a dotted name, which may go on to a column. The longest one wins. */
    public List<Mention> mentions(List<Token> tokens) {
        List<Mention> mentions = new ArrayList<>();
        for (int from = 0; from < tokens.size(); from++) {
            if (!tokens.get(from).isName() || (from > 0 && tokens.get(from - 1).is("."))) {
                continue;
            }
            Mention longest = null;
            List<String> parts = new ArrayList<>();
            for (int i = from; i < tokens.size() && tokens.get(i).isName() && parts.size() < mostParts; i += 2) {
                addParts(tokens.get(i), syntax, parts);
                List<String> names = spellings.get(parts);
                longest = names == null ? longest : new Mention(names, from, i + 1);
                if (i + 1 == tokens.size() || !tokens.get(i + 1).is(".")) {
                    break;
                }
            }
            if (longest != null) {
                mentions.add(longest);
            }
        }
        return mentions;
    }

    private static void addParts(Token name, Syntax syntax, List<String> parts) {
        String key = syntax.casing().relationKey(name.name(), name.kind() == Kind.QUOTED_NAME);
        if (syntax.has(Rule.DOTS_SPLIT_QUOTED_NAMES)) {
            parts.addAll(List.of(key.split("\\.", -1)));
        } else {
            parts.add(key);
        }
    }
}
