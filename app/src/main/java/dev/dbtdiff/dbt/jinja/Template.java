package dev.dbtdiff.dbt.jinja;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The Jinja of a model, a macro or a setting, read but never rendered. */
public final class Template {
    private static final String TAG = "dbt_diff_tag_";
    private static final Pattern FOLDABLE =
            Pattern.compile("--.*+|'[^']*+'|\"[^\"]*+\"|(?<!:):[\\w.]++|\\.\\w++|\\w++(?=\\s*+(?::=|=>))|(\\w++)");
    private static final Pattern TAGS = Pattern.compile(TAG);
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\w*}|%\\w");

    /** The Jinja globals that can write the time or the id of the run into the SQL. */
    public static final Set<String> CLOCK = Set.of("run_started_at", "invocation_id", "modules");

    private final String source;
    private final List<Piece> pieces;
    private final List<Piece> tags;
    private final Set<Variable> variables = new HashSet<>();
    private boolean composesVariables;

    /** @param function var or env_var */
    public record Variable(String function, String name) {}

    private Template(String source) {
        this.source = source;
        this.pieces = JinjaLexer.pieces(source).stream()
                .flatMap(Template::oneSettingEach)
                .toList();
        this.tags = pieces.stream()
                .flatMap(Template::withInnerTags)
                .filter(piece -> piece.kind() != Piece.Kind.TEXT)
                .toList();
        tags.forEach(this::findVariables);
    }

    public static Template of(String source) {
        return new Template(source);
    }

    /** Splits {@code config(a=1, b=2)} into a call for each setting, so that an edit to one says nothing of the others. */
    private static Stream<Piece> oneSettingEach(Piece piece) {
        List<String> tokens = piece.tokens();
        if (!piece.isConfig() || !piece.token(tokens.size() - 1).equals(")")) {
            return Stream.of(piece);
        }
        List<Piece> calls = new ArrayList<>();
        int depth = 0;
        int start = 2;
        for (int i = start; i < tokens.size(); i++) {
            String token = tokens.get(i);
            if (depth == 0 && (token.equals(",") || i == tokens.size() - 1)) {
                if (i > start) {
                    calls.add(new Piece(
                            piece.kind(),
                            "",
                            Stream.of(tokens.subList(0, 2), tokens.subList(start, i), List.of(")"))
                                    .flatMap(List::stream)
                                    .toList(),
                            piece.line()));
                }
                start = i + 1;
            }
            depth += token.matches("[(\\[{]") ? 1 : token.matches("[)\\]}]") ? -1 : 0;
        }
        return calls.stream();
    }

    private void findVariables(Piece tag) {
        for (int i = 0; i < tag.tokens().size(); i++) {
            int bracket = tag.token(i + 1).equals(".") ? i + 3 : i + 1;
            if ((tag.token(i).equals("var") || tag.token(i).equals("env_var"))
                    && tag.token(bracket).equals("(")) {
                if (Piece.isString(tag.token(bracket + 1))
                        && tag.token(bracket + 2).matches("[,)]")) {
                    variables.add(
                            new Variable(tag.token(i), tag.token(bracket + 1).substring(1)));
                } else {
                    composesVariables = true;
                }
            }
        }
    }

    /** The vars and environment variables that it reads by a literal name. */
    public Set<Variable> variables() {
        return Collections.unmodifiableSet(variables);
    }

    public String source() {
        return source;
    }

    public List<Piece> pieces() {
        return pieces;
    }

    /** Its tags, and those inside its strings, which dbt renders when they are hooks. */
    public Stream<Piece> tags() {
        return tags.stream();
    }

    private static Stream<Piece> withInnerTags(Piece tag) {
        return Stream.concat(
                Stream.of(tag),
                tag.tokens().stream()
                        .filter(token -> Piece.isString(token) && token.contains("{"))
                        .flatMap(token -> JinjaLexer.pieces(token.replace("\\", "")).stream()));
    }

    /** The SQL that it can send: its text and the strings in its tags, with an underscore in place of each tag. */
    public String sqlWords() {
        return pieces.stream()
                .map(piece -> switch (piece.kind()) {
                    case TEXT -> piece.text();
                    case EXPRESSION, STATEMENT ->
                        IntStream.range(0, piece.tokens().size())
                                .filter(i -> Piece.isString(piece.token(i))
                                        || (piece.token(i).equals("this")
                                                && !piece.token(i + 2).matches("schema|database")))
                                .mapToObj(piece::token)
                                .map(token -> token.replaceFirst("^'", ""))
                                .collect(Collectors.joining(" ", " _ ", " "));
                })
                .collect(Collectors.joining());
    }

    public boolean refersTo(String... names) {
        return tags().anyMatch(tag -> tag.refersTo(List.of(names)::contains));
    }

    /**
     * Whether it refers to dbt's global of this name, and not to a variable that it sets, loops over or takes as an
     * argument.
     */
    public boolean refersToDbtGlobal(String name) {
        return refersTo(name)
                && tags().noneMatch(tag -> tag.keyword().matches("set|for|macro")
                        && tag.tokens().stream()
                                .takeWhile(token -> tag.keyword().equals("macro") || !token.matches("=|in"))
                                .anyMatch(name::equals));
    }

    /** Whether it reads a node's own settings or columns, as {@code config.get} and {@code model.meta} do. */
    public boolean readsProperties() {
        return refersToDbtGlobal("model")
                || tags().anyMatch(tag -> Collections.indexOfSubList(tag.tokens(), List.of("config", ".")) >= 0);
    }

    /** Whether one of the words stands in a tag, as a name or a string, other than to set a config. */
    public boolean names(Pattern words) {
        return tags().anyMatch(tag -> IntStream.range(0, tag.tokens().size())
                .anyMatch(i -> !(tag.isConfig() && tag.token(i + 1).equals("="))
                        && words.matcher(tag.token(i).replaceFirst("^'", "")).matches()));
    }

    /** Whether it goes through a part of dbt's graph, and does not just look up one entry. */
    public boolean listsGraph(String part) {
        return refersToDbtGlobal("graph")
                && tags().anyMatch(tag -> IntStream.range(0, tag.tokens().size())
                        .filter(i -> tag.token(i).matches("'?" + part))
                        .map(i -> tag.token(i + 1).equals("]") ? i + 2 : i + 1)
                        .anyMatch(next -> !tag.token(next).equals("[")
                                && !tag.token(next + 1).equals("get")));
    }

    /** Whether a string in it could be joined to others, or filled in, to give this name. */
    public boolean mayCompose(String name) {
        return tags().anyMatch(tag -> IntStream.range(0, tag.tokens().size())
                .filter(i -> Piece.isString(tag.token(i))
                        && (tag.token(i - 1).matches("[~+]")
                                || tag.token(i + 1).matches("[~+%]")
                                || tag.token(i + 2).equals("format")))
                .mapToObj(i -> PLACEHOLDER.split(tag.token(i).substring(1), -1))
                .flatMap(Stream::of)
                .anyMatch(part -> !part.isEmpty() && (name.startsWith(part) || name.endsWith(part))));
    }

    /** @param mentionedNearby whether a name stands in the code around this, which may pass it in */
    public boolean reads(Variable variable, Predicate<String> mentionedNearby) {
        return variables.contains(variable)
                || (composesVariables
                        && tags().anyMatch(tag -> reads(tag, variable.function(), variable.name(), mentionedNearby)));
    }

    /**
     * Whether the tag may read the variable. A computed name, as in {@code var('rate_' ~ x)}, counts if its start fits.
     * For {@code var(name)}, the variable's name must be mentioned in the code nearby.
     */
    public static boolean reads(Piece tag, String function, String name, Predicate<String> mentionedNearby) {
        return IntStream.range(0, tag.tokens().size())
                .filter(i -> tag.token(i).equals(function))
                .anyMatch(i -> {
                    int bracket = tag.token(i + 1).equals(".") ? i + 3 : i + 1;
                    String argument = tag.token(bracket + 1);
                    if (!tag.token(bracket).equals("(")) {
                        return false;
                    }
                    if (!tag.token(bracket + 2).matches("[,)]")) {
                        return !Piece.isString(argument)
                                || name.startsWith(argument.substring(1).replaceFirst("(?s)[{%].*", ""));
                    }
                    return Piece.isString(argument) ? argument.substring(1).equals(name) : mentionedNearby.test(name);
                });
    }

    /** Equal for two templates that differ only in comments, spacing and {@code config()}, which is compared apart. */
    public String digest(Syntax syntax) {
        return digest(pieces.stream().filter(piece -> !piece.isConfig()).toList(), syntax);
    }

    public String digestWithConfig(Syntax syntax) {
        return digest(pieces, syntax);
    }

    public static String digest(List<Piece> pieces, Syntax syntax) {
        StringBuilder sql = new StringBuilder();
        List<String> tags = new ArrayList<>();
        for (Piece piece : pieces) {
            sql.append(
                    switch (piece.kind()) {
                        case TEXT -> piece.text();
                        case EXPRESSION -> TAG;
                        case STATEMENT -> " " + TAG + " ";
                    });
            if (piece.kind() != Piece.Kind.TEXT) {
                tags.add(Digest.of(piece.kind(), Digest.of(piece.tokens().toArray())));
            }
        }
        return Digest.of(Digest.of(tags.toArray()), sqlDigest(sql.toString(), tags.size(), syntax));
    }

    /**
     * Puts keywords and bare names in lower case. Strings, quoted names and paths into JSON keep their case, since it
     * matters there.
     */
    public static List<Piece> foldCase(List<Piece> pieces) {
        if (pieces.stream()
                .anyMatch(piece -> piece.text().chars().filter(c -> c == '\'').count() % 2 == 1
                        || piece.text().matches("(?s).*[\\\\$`].*"))) {
            return pieces;
        }
        return pieces.stream()
                .map(piece -> new Piece(
                        piece.kind(),
                        FOLDABLE.matcher(piece.text())
                                .replaceAll(found -> Matcher.quoteReplacement(
                                        found.group(1) == null
                                                ? found.group()
                                                : found.group().toLowerCase(Locale.ROOT))),
                        piece.tokens(),
                        piece.line()))
                .toList();
    }

    /**
     * Ignores comments and spacing, unless a tag stands inside a SQL comment. Its output could end that comment, so
     * then every character counts.
     */
    private static String sqlDigest(String sql, int tags, Syntax syntax) {
        try {
            SqlText text = SqlText.of(sql, syntax);
            long outsideComments = text.tokens().stream()
                    .mapToLong(token -> TAGS.matcher(token.text()).results().count())
                    .sum();
            return outsideComments == tags ? text.digest(RelationIndex.of(List.of(), syntax), name -> name) : sql;
        } catch (UnreadableSqlException e) {
            return sql;
        }
    }
}
