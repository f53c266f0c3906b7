package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds the literals that {@code run_started_at} and {@code invocation_id} leave in a model's compiled SQL. They make
 * two compiles of the same code differ.
 */
final class RunLiterals {
    private static final Pattern TIME_OR_UUID = Pattern.compile(
            "'(\\d{4}-\\d\\d-\\d\\d([ T][\\d:.+Z-]+)?|\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12})'");

    private final List<Template> before;
    private final List<Template> after;
    private final boolean readsOtherValues;

    /** Takes the Jinja of the model's query as production has it, and as the pull request has it. */
    RunLiterals(List<Template> before, List<Template> after) {
        this.before = before;
        this.after = after;
        this.readsOtherValues = Stream.concat(before.stream(), after.stream())
                .anyMatch(template -> template.refersTo("var", "env_var", "run_query", "load_result"));
    }

    /** Whether both versions print the clock with the same tags, which no variable feeds. */
    boolean areWrittenAlike() {
        List<Piece> tags = clockTags(after);
        List<Piece> earlier = clockTags(before);
        return Stream.concat(tags.stream(), earlier.stream()).allMatch(RunLiterals::printsOnlyTheClock)
                && tags.stream()
                        .map(Piece::tokens)
                        .toList()
                        .equals(earlier.stream().map(Piece::tokens).toList());
    }

    private static List<Piece> clockTags(List<Template> code) {
        return code.stream()
                .flatMap(Template::tags)
                .filter(tag -> tag.refersTo(Template.CLOCK::contains))
                .toList();
    }

    private static boolean printsOnlyTheClock(Piece tag) {
        return tag.kind() == Piece.Kind.EXPRESSION && !tag.refersTo(name -> !Template.CLOCK.contains(name));
    }

    /** Gives one compile the literals of another, in order. Empty if the two do not have equally many. */
    Optional<String> copy(String fromSql, String toSql) {
        List<String> literals = in(fromSql);
        return literals.size() == in(toSql).size()
                ? Optional.of(replace(toSql, literals.iterator()::next))
                : Optional.empty();
    }

    String replace(String sql, Supplier<String> replacement) {
        return TIME_OR_UUID
                .matcher(sql)
                .replaceAll(literal -> isFromTheRun(literal.group()) ? replacement.get() : literal.group());
    }

    private List<String> in(String sql) {
        return TIME_OR_UUID
                .matcher(sql)
                .results()
                .map(MatchResult::group)
                .filter(this::isFromTheRun)
                .toList();
    }

    private boolean isFromTheRun(String literal) {
        // A var or a query can give a date too, but hardly one with fractions of a second.
        return (!readsOtherValues || literal.matches(".*(\\.\\d{3}|\\p{XDigit}{12}).*"))
                && Stream.concat(before.stream(), after.stream())
                        .noneMatch(template -> template.source().contains(literal.replace("'", "")));
    }
}
