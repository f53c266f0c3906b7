package dev.dbtdiff.dbt.command;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One invocation of dbt. Its words have lost their quotes, and keep their variables as written.
 *
 * @param globals the words between dbt and the subcommand
 * @param subcommand such as build, or the variable that stands for it
 * @param arguments the words after the subcommand
 * @param directory where the last {@code cd} before it went, or empty
 * @param line counted from 1
 */
public record DbtCommand(List<String> globals, String subcommand, List<String> arguments, String directory, int line) {
    private static final Pattern PROGRAM =
            Pattern.compile("(?i)[@+-]*+(\\w++=)?(([^=]*[/\\\\])?dbtf?(\\.exe|\\.cli\\.main)?"
                    + "|\\$?[$({\\s]++(env\\.)?dbt(_(bin|cmd|command|exe|exec|cli))?[)}\\s]*+)");
    private static final Pattern SUBCOMMAND = Pattern.compile(
            "build|run|seed|snapshot|retry|test|compile|clone|docs|source|deps|parse|list|ls|show|run-operation|debug|clean");
    private static final Pattern TAKES_A_VALUE =
            Pattern.compile("-[tsm]|--(target|profile|vars|select|exclude|selector|state|args|[\\w-]+-(dir|path))");
    private static final Pattern PROSE = Pattern.compile("[@-]?(echo|printf)|(name|description|displayName):");

    public DbtCommand {
        globals = List.copyOf(globals);
        arguments = List.copyOf(arguments);
    }

    /** Every invocation in a shell script, a Makefile, a Dockerfile, a justfile or a workflow. */
    public static List<DbtCommand> in(String text) {
        List<DbtCommand> found = new ArrayList<>();
        String directory = "";
        for (List<ShellWords.Word> command : ShellWords.commands(text)) {
            List<String> words = command.stream().map(ShellWords.Word::text).toList();
            int cd = words.indexOf("cd");
            if (cd >= 0 && cd + 1 < words.size()) {
                directory = words.get(cd + 1);
            }
            for (int program = 0; program < words.size(); program++) {
                int subcommand = isProgram(words.get(program)) ? subcommandAfter(words, program) : -1;
                if (subcommand >= 0) {
                    found.add(new DbtCommand(
                            words.subList(program + 1, subcommand),
                            words.get(subcommand),
                            words.subList(subcommand + 1, words.size()),
                            directory,
                            command.get(program).line()));
                    break;
                }
            }
        }
        return List.copyOf(found);
    }

    /** The value of the last of these flags, before or after the subcommand, as in {@code option("--target", "-t")}. */
    public Optional<String> option(String... names) {
        List<String> words = words();
        Optional<String> value = Optional.empty();
        for (int i = 0; i < words.size(); i++) {
            for (String name : names) {
                if (words.get(i).equals(name) && i + 1 < words.size()) {
                    value = Optional.of(words.get(i + 1));
                } else if (words.get(i).startsWith(name + "=")) {
                    value = Optional.of(words.get(i).substring(name.length() + 1));
                }
            }
        }
        return value;
    }

    public boolean has(String flag) {
        return words().stream().anyMatch(word -> word.equals(flag) || word.startsWith(flag + "="));
    }

    /** All but the program and the subcommand. */
    public List<String> words() {
        return Stream.concat(globals.stream(), arguments.stream()).toList();
    }

    static boolean isProgram(String word) {
        return PROGRAM.matcher(word).matches();
    }

    static boolean takesAValue(String flag) {
        return TAKES_A_VALUE.matcher(flag).matches();
    }

    /** Whether what follows the word is for people to read. */
    static boolean startsProse(String word) {
        return PROSE.matcher(word).matches();
    }

    /**
     * The subcommand's index, or -1 where "dbt" names a folder or an image, as the first does in {@code poetry -C dbt
     * run dbt build}.
     */
    private static int subcommandAfter(List<String> words, int program) {
        int variable = -1;
        for (int i = program + 1; i < words.size(); i++) {
            String word = words.get(i);
            if (takesAValue(word)) {
                i++;
            } else if (SUBCOMMAND.matcher(word).matches()) {
                return i + 1 < words.size() && isProgram(words.get(i + 1)) ? -1 : i;
            } else if (isProgram(word)) {
                return -1;
            } else if (word.startsWith("$") || word.startsWith("{{")) {
                variable = variable < 0 ? i : variable;
            } else if (!word.startsWith("-") && !words.get(i - 1).startsWith("-")) {
                break;
            }
        }
        return variable;
    }
}
