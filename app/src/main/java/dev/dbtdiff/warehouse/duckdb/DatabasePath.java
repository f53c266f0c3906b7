package dev.dbtdiff.warehouse.duckdb;

import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.Secrets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A {@code path} as dbt-duckdb takes it: memory, a file with or without a prefix for its format, or an address. */
record DatabasePath(String text) {
    private static final String IN_MEMORY = ":memory:";
    private static final Pattern LOCAL =
            Pattern.compile("(?is)((?:ducklake:)?+(?:sqlite:|duckdb:)?+)(?!\\w{2,}:|:memory:)(.+)");

    static DatabasePath main(Fields output) {
        return new DatabasePath(output.word("path").orElse(IN_MEMORY));
    }

    boolean inMemory() {
        return text.startsWith(IN_MEMORY);
    }

    boolean onMotherDuck() {
        return text.matches("(?is)(md|motherduck):.*");
    }

    /** What DuckDB calls the database unless it is given an alias. */
    String catalog() {
        String name = (onMotherDuck() ? withoutParameters() : text)
                .replaceFirst("(?s).*[/:\\\\]", "")
                .replaceFirst("^\\.+", "")
                .replaceFirst("(?s)[.?].*", "");
        return inMemory() ? "memory" : name.isEmpty() && onMotherDuck() ? "my_db" : name;
    }

    /** The parameters that follow the name of a MotherDuck database. */
    Map<String, String> parameters() {
        return Stream.of(text.substring(withoutParameters().length()).split("[?&]", -1))
                .map(parameter -> parameter.split("=", 2))
                .filter(pair -> pair.length == 2)
                .collect(Collectors.toMap(pair -> pair[0], pair -> Secrets.decoded(pair[1]), (first, later) -> first));
    }

    String withoutParameters() {
        return onMotherDuck() ? text.split("\\?", 2)[0] : text;
    }

    /** The file, if it names one with no prefix. */
    Optional<String> plainFile() {
        Matcher local = LOCAL.matcher(text);
        return local.matches() && local.group(1).isEmpty() ? Optional.of(text) : Optional.empty();
    }

    /** The same path, with a file's name made independent of the working directory. */
    String locate(Fields owner, Function<String, Path> files) {
        Matcher local = LOCAL.matcher(text);
        if (!local.matches()) {
            return text;
        }
        Path file = files.apply(local.group(2));
        if (Files.isRegularFile(file)) {
            return local.group(1) + file;
        }
        if (local.group(1).isEmpty()) {
            throw owner.problem("there is no database at " + file + ". Run `dbt build` first, or correct `path`");
        }
        // What follows "ducklake:" may be the name of a secret, and not a file.
        return text;
    }
}
