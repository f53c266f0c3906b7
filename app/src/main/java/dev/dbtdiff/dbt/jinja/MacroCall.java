package dev.dbtdiff.dbt.jinja;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs a simple macro, such as those that name dbt's relations. Python's None is passed as the empty string. */
public record MacroCall(
        Map<String, Object> globals,
        Function<String, @Nullable String> environment,
        BiFunction<String, List<Object>, Optional<Object>> otherMacros) {

    /** The macros in a file's text by name, each from its opening tag up to its closing one. */
    public static Map<String, List<Piece>> definitions(String file) {
        Map<String, List<Piece>> macros = new LinkedHashMap<>();
        List<Piece> pieces = JinjaLexer.pieces(file);
        int start = -1;
        for (int i = 0; i < pieces.size(); i++) {
            if (pieces.get(i).keyword().equals("macro")) {
                start = i;
            } else if (pieces.get(i).keyword().equals("endmacro") && start >= 0) {
                macros.putIfAbsent(pieces.get(start).token(1), pieces.subList(start, i));
            }
        }
        return macros;
    }

    /** Empty when the macro goes beyond conditions, variables, filters and the macros that it was given. */
    public Optional<Object> run(List<Piece> definition, List<Object> arguments) {
        if (definition.isEmpty()) {
            return Optional.empty();
        }
        try {
            Jinja.Names names = new Jinja.Names(environment, new HashMap<>(globals), otherMacros);
            List<List<String>> parameters = definition.get(0).arguments(1);
            for (int i = 0; i < parameters.size(); i++) {
                List<String> parameter = parameters.get(i);
                Object otherwise = parameter.size() < 3
                        ? JinjaValues.NONE
                        : JinjaExpression.evaluate(parameter.subList(2, parameter.size()), names);
                names.variables().put(parameter.get(0), i < arguments.size() ? arguments.get(i) : otherwise);
            }
            return Optional.of(new Jinja(names)
                    .render(definition.subList(1, definition.size()))
                    .strip());
        } catch (Jinja.Returned returned) {
            return Optional.of(returned.value);
        } catch (Jinja.Failure e) {
            return Optional.empty();
        }
    }
}
