package dev.dbtdiff.dbt.jinja;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Renders the Jinja that people write in profiles.yml and naming macros: expressions, comments, {@code if} and {@code set}. */
public final class Jinja {
    private final Names names;

    /** @param macros calls a macro by name, and gives nothing for one that it cannot run */
    record Names(
            Function<String, @Nullable String> environment,
            Map<String, Object> variables,
            BiFunction<String, List<Object>, Optional<Object>> macros) {}

    /** How {@code return()} leaves a macro. */
    static final class Returned extends RuntimeException {
        private static final long serialVersionUID = 1;
        final transient Object value;

        Returned(Object value) {
            super(null, null, false, false);
            this.value = value;
        }
    }

    public Jinja(Function<String, @Nullable String> environment) {
        this(new Names(environment, Map.of(), (name, arguments) -> Optional.empty()));
    }

    Jinja(Names names) {
        this.names = names;
    }

    public Optional<String> variable(String name) {
        return Optional.ofNullable(names.environment().apply(name));
    }

    /** A template that cannot be rendered. The message never quotes the template, which may be a password. */
    public static final class Failure extends RuntimeException {
        private static final long serialVersionUID = 1;

        Failure(String message) {
            super(message);
        }
    }

    private enum Branch {
        /** No condition has held yet. */
        SEEKING,
        TAKEN,
        PAST
    }

    public String render(String template) {
        List<Piece> pieces = JinjaLexer.exactPieces(template)
                .orElseThrow(() -> new Failure("a Jinja tag or a quote in it is never closed"));
        String text = render(pieces);
        // Jinja drops a template's last line break, which YAML's block scalars add.
        boolean drops = !text.equals(template)
                && template.endsWith("\n")
                && !pieces.isEmpty()
                && pieces.get(pieces.size() - 1).text().endsWith("\n");
        return drops ? text.substring(0, text.length() - 1) : text;
    }

    String render(List<Piece> pieces) {
        StringBuilder out = new StringBuilder();
        Deque<Branch> blocks = new ArrayDeque<>();
        for (Piece piece : pieces) {
            boolean live = blocks.isEmpty() || blocks.peek() == Branch.TAKEN;
            if (piece.kind() == Piece.Kind.STATEMENT) {
                enter(piece, blocks, live);
            } else if (live) {
                out.append(piece.kind() == Piece.Kind.TEXT ? piece.text() : JinjaValues.text(evaluate(piece, 0)));
            }
        }
        if (!blocks.isEmpty()) {
            throw new Failure("an {% if %} has no {% endif %}");
        }
        return out.toString();
    }

    private void enter(Piece statement, Deque<Branch> blocks, boolean live) {
        String keyword = statement.keyword();
        boolean assigns = keyword.equals("set") && statement.token(2).equals("=");
        // Only a macro has variables.
        if (!names.variables().isEmpty() && (assigns || keyword.equals("do"))) {
            Object value = live ? evaluate(statement, assigns ? 3 : 1) : "";
            if (live && assigns) {
                names.variables().put(statement.token(1), value);
            }
            return;
        }
        if (keyword.equals("if")) {
            blocks.push(live ? test(statement) : Branch.PAST);
            return;
        }
        if (blocks.isEmpty() || !keyword.matches("elif|else|endif")) {
            throw new Failure("only if, elif, else and endif, in that order, can stand between {% and %}");
        }
        boolean seeking = blocks.pop() == Branch.SEEKING;
        if (!keyword.equals("endif")) {
            blocks.push(seeking ? test(statement) : Branch.PAST);
        }
    }

    private Branch test(Piece branch) {
        return branch.keyword().equals("else") || JinjaValues.isTrue(evaluate(branch, 1))
                ? Branch.TAKEN
                : Branch.SEEKING;
    }

    private Object evaluate(Piece tag, int from) {
        return JinjaExpression.evaluate(tag.tokens().subList(from, tag.tokens().size()), names);
    }
}
