package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.jinja.JinjaLexer;
import dev.dbtdiff.dbt.jinja.Piece;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An environment variable that a project or a profile reads.
 *
 * @param use where it is read, for people
 * @param needed whether a job must set it: it has no default, or is a credential
 */
record EnvVariable(String name, String use, boolean needed, Content content) {
    /** What its value is, as far as can be told. */
    enum Content {
        /** The name of a schema, a database or the like, which logs and reports show anyway. */
        NAME,
        CREDENTIAL,
        UNKNOWN
    }

    private static final String NAMES =
            "(?i)(.*_)?(schema|dataset|database|dbname|catalog|project|warehouse|role|location|threads|port)";
    private static final String SET_BY_THE_RUNNER = "(GITHUB|RUNNER)_.*|CI|HOME|USER|PATH|PWD";

    static Stream<EnvVariable> in(String jinja, String use) {
        // A hook is Jinja inside a string.
        return JinjaLexer.pieces(jinja).stream()
                .flatMap(tag -> Stream.concat(
                        tag.calls("env_var")
                                .flatMap(call -> nameIn(call).stream()
                                        .filter(name -> !name.matches(SET_BY_THE_RUNNER))
                                        .map(name -> new EnvVariable(name, use, call.size() == 1, contentOf(name)))),
                        tag.tokens().stream()
                                .filter(Piece::isString)
                                .flatMap(text -> in(text.replace("\\", ""), use))));
    }

    static Stream<EnvVariable> in(Path file, String use) {
        String text = ProjectFolder.text(file);
        try {
            return in(
                    file.toString().matches("(?s).*\\.ya?ml")
                            ? UserFiles.parseDbtYaml(use, text).toString()
                            : text,
                    use);
        } catch (InputException reportedByDbt) {
            return in(text, use);
        }
    }

    /** This variable as a field of the profile uses it. A job must set a credential even if it has a default. */
    EnvVariable inField(String field) {
        Content ofField = contentOf(field);
        return new EnvVariable(
                name,
                use,
                needed || ofField == Content.CREDENTIAL,
                content == Content.CREDENTIAL || ofField == Content.UNKNOWN ? content : ofField);
    }

    private static Content contentOf(String word) {
        if (TargetDraft.isSecret(word)) {
            return Content.CREDENTIAL;
        }
        return word.matches(NAMES) ? Content.NAME : Content.UNKNOWN;
    }

    /** The variable that the tag starts by reading. */
    static Optional<String> readBy(Piece tag) {
        return tag.token(0).equals("env_var") ? nameIn(tag.arguments(0)) : Optional.empty();
    }

    static String call(String name) {
        return "{{ env_var('" + name + "') }}";
    }

    private static Optional<String> nameIn(List<List<String>> arguments) {
        return arguments.stream()
                .limit(1)
                .filter(name -> name.size() == 1 && name.get(0).matches("'\\w+"))
                .map(name -> name.get(0).substring(1))
                .findFirst();
    }
}
