package dev.dbtdiff.dbt.files;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.command.DbtCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a shell script, a Makefile, a workflow or the like says about how dbt is run. It is read, and never run. */
final class Script {
    /** Stands for every var, where the value of {@code --vars} cannot be read. */
    static final String ANY_VAR = "*";

    private static final int MAX_EXPANSIONS = 4;
    private static final int MAX_EXPANDED_CHARS = 1 << 20;
    private static final Pattern COMMENT = Pattern.compile("(?m)(^|[ \\t])#.*");
    private static final Pattern DBT = Pattern.compile("(?i)(?<![a-z0-9])dbt(?![-_]diff)");
    private static final Pattern ABOUT_DBT =
            Pattern.compile("\\bdbt[-_](?!diff|artifacts|production|pr\\b)[a-z]|\\bDBT_(?!DIFF)[A-Z]");
    private static final Pattern ASSIGNMENT = Pattern.compile(
            "(?m)^[ \\t]*+(?:(?:export|ENV|ARG|-|run:|- run:) ++)?(?:(\\w++) *+[:?+]?=|([A-Z][A-Z0-9_]*+) *+:)(.*)$");
    private static final Pattern REFERENCE =
            Pattern.compile("\\$\\{\\{\\s*+env\\.(\\w++)\\s*+}}|\\$[({](\\w++)[)}]|\\$(\\w++)");
    private static final Pattern UNKNOWN_VALUE = Pattern.compile("\\$\\{\\{.*?}}|\\$\\{[^}]*+}|\\$\\([^)]*+\\)");

    /** The flags, other than {@code --vars}, that choose the data which a command builds from. */
    private static final List<String> DATA_FLAGS = List.of(
            "--target", "-t", "--profile", "--profiles-dir", "--sample", "--event-time-start", "--event-time-end");

    /** @param line counted from 1 */
    record Assignment(String name, String value, int line) {}

    private final String code;
    private final List<Assignment> assignments;
    private final String expanded;
    private final List<DbtCommand> commands;

    Script(String text) {
        code = COMMENT.matcher(text).replaceAll("");
        assignments = findAssignments(code);
        expanded = expand(code);
        commands = DbtCommand.in(expanded);
    }

    private static List<Assignment> findAssignments(String code) {
        List<String> lines = code.lines().toList();
        List<Assignment> found = new ArrayList<>();
        for (int i = 0; i < lines.size(); i++) {
            Matcher line = ASSIGNMENT.matcher(lines.get(i));
            if (line.matches()) {
                found.add(new Assignment(
                        Objects.requireNonNullElse(line.group(1), line.group(2)),
                        line.group(3).strip(),
                        i + 1));
            }
        }
        return found;
    }

    /** Puts in the value of each variable that the script sets itself. One that is set twice gets both values. */
    private String expand(String text) {
        Map<String, String> values = assignments.stream()
                .collect(Collectors.groupingBy(
                        Assignment::name, Collectors.mapping(Assignment::value, Collectors.joining(" "))));
        String result = text;
        for (int pass = 0; pass < MAX_EXPANSIONS; pass++) {
            StringBuilder next = new StringBuilder();
            Matcher reference = REFERENCE.matcher(result);
            while (next.length() < MAX_EXPANDED_CHARS && reference.find()) {
                String name = Stream.of(1, 2, 3)
                        .map(reference::group)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElseThrow();
                reference.appendReplacement(
                        next, Matcher.quoteReplacement(values.getOrDefault(name, reference.group())));
            }
            result = reference.appendTail(next).toString();
        }
        return result;
    }

    /** Its lines, without comments and blank ones. */
    List<String> code() {
        return code.lines()
                .map(String::stripTrailing)
                .filter(line -> !line.isEmpty())
                .toList();
    }

    boolean mentionsDbt() {
        return DBT.matcher(code).find();
    }

    boolean runsDbt() {
        return !commands.isEmpty();
    }

    List<Assignment> assignments() {
        return assignments;
    }

    List<String> assignedValues() {
        return assignments.stream()
                .map(each -> each.name() + "=" + each.value())
                .toList();
    }

    /** Its dbt commands, and the lines that name a dbt package or one of dbt's environment variables. */
    List<String> linesAboutDbt() {
        return Stream.concat(
                        commands.stream().map(command -> command.subcommand() + " " + command.words()),
                        code.lines()
                                .filter(ABOUT_DBT.asPredicate())
                                .map(line -> line.strip().replaceAll("\\s+", " "))
                                .filter(line -> !line.matches("(- )?name:.*")))
                .toList();
    }

    /** The options and operations that decide what data its dbt commands write, and that no model's code shows. */
    Set<String> runOptions() {
        Set<String> options = new TreeSet<>();
        for (DbtCommand command : commands) {
            if (command.subcommand().equals("run-operation")) {
                options.add(command.arguments().toString());
            } else if (command.subcommand().matches("build|run|seed|snapshot")) {
                DATA_FLAGS.forEach(flag -> command.option(flag).ifPresent(value -> options.add(flag + " " + value)));
                if (command.has("--empty")) {
                    options.add("--empty");
                }
            }
        }
        return options;
    }

    /** Each var that it passes with {@code --vars}. */
    List<Assignment> vars() {
        List<Assignment> vars = new ArrayList<>();
        commands.forEach(command ->
                command.option("--vars").ifPresent(value -> vars.addAll(parseVars(value, command.line()))));
        if (vars.isEmpty()) {
            // The flag goes to a wrapper, as in `make build ARGS=...`.
            List<String> lines = expanded.lines().toList();
            IntStream.range(0, lines.size())
                    .filter(i -> lines.get(i).contains("--vars"))
                    .forEach(i ->
                            DbtCommand.in("dbt run "
                                            + lines.get(i)
                                                    .substring(lines.get(i).indexOf("--vars")))
                                    .stream()
                                    .flatMap(command -> command.option("--vars").stream())
                                    .forEach(value -> vars.addAll(parseVars(value, i + 1))));
        }
        return vars;
    }

    private static List<Assignment> parseVars(String written, int line) {
        String yaml = UNKNOWN_VALUE
                .matcher(written.strip().replaceFirst("(?s)^(['\"])(.*)\\1$", "$2"))
                .replaceAll(unknown -> "v" + Digest.of(unknown.group()));
        return FileVersions.yaml(Optional.of(yaml))
                .map(vars -> vars.entrySet().stream()
                        .map(var -> new Assignment(var.getKey(), VariableFiles.describe(var.getValue()), line))
                        .toList())
                .orElse(List.of(new Assignment(ANY_VAR, written, line)));
    }
}
