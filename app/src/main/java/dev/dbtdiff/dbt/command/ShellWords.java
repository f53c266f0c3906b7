package dev.dbtdiff.dbt.command;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Splits text into commands and their words, as a shell would. The text may be YAML or a Makefile with shell inside, so
 * nothing is an error, and a stray quote costs at most its own line.
 */
final class ShellWords {
    private static final int MAX_DEPTH = 4;
    private static final Pattern FLAG = Pattern.compile("[ \\t]*+(--\\w|-[a-z]\\s)");
    private static final Pattern LIST = Pattern.compile("\\[\\s*+([\"']|dbt\\s*,)");

    record Word(String text, int line) {}

    private final String text;
    private final int depth;
    private final List<List<Word>> commands;
    private List<Word> words = new ArrayList<>();
    private int at;
    private int counted;
    private int line;
    private boolean inDbt;
    private boolean inProse;

    /** In a command written as a list, like Docker's {@code ["dbt", "build"]}. */
    private boolean inList;

    private ShellWords(String text, int line, int depth, List<List<Word>> commands) {
        this.text = text;
        this.line = line;
        this.depth = depth;
        this.commands = commands;
    }

    /** The text's commands, including those inside substitutions and quotes, as in {@code bash -c "dbt build"}. */
    static List<List<Word>> commands(String text) {
        List<List<Word>> commands = new ArrayList<>();
        new ShellWords(text.replace("\r\n", "\n"), 1, 0, commands).read();
        return commands;
    }

    private void read() {
        while (at < text.length()) {
            char next = text.charAt(at);
            if (text.startsWith("\\\n", at)) {
                at += 2;
            } else if (next == '#') {
                at = endOfLine();
            } else if (next == '[' && !inDbt && follows(LIST, at)) {
                inList = true;
                at++;
            } else if (next == '>' || next == '<' || text.startsWith("2>", at)) {
                endCommand();
                at++;
            } else if (endsWord(next)) {
                at++;
                if (next == '\n' ? !continuesOnNextLine() : ";&|()]".indexOf(next) >= 0) {
                    endCommand();
                }
            } else {
                readWord();
            }
        }
        endCommand();
    }

    /**
     * Whether a dbt command continues after this line break. YAML folds a long command into lines with no backslash.
     */
    private boolean continuesOnNextLine() {
        return inDbt
                && (inList
                        || follows(FLAG, at)
                        || DbtCommand.takesAValue(words.get(words.size() - 1).text()));
    }

    private boolean endsWord(char next) {
        return Character.isWhitespace(next) || ";&|()".indexOf(next) >= 0 || (inList && (next == ',' || next == ']'));
    }

    private void readWord() {
        int first = line();
        int start = at;
        StringBuilder word = new StringBuilder();
        boolean quoted = false;
        while (at < text.length() && !endsWord(text.charAt(at))) {
            char next = text.charAt(at);
            if (next == '\'' || next == '"') {
                quoted = true;
                readQuoted(word, inDbt && (at == start || text.charAt(at - 1) == '='));
            } else if (next == '\\' && at + 1 < text.length()) {
                word.append(text.charAt(at + 1) == '\n' ? "" : text.charAt(at + 1));
                at += 2;
            } else {
                readPart(word);
            }
        }
        String read = word.toString();
        inProse |= words.size() < 2 && DbtCommand.startsProse(read);
        if (!inProse) {
            boolean isValue = inDbt && !words.get(words.size() - 1).text().matches("-[a-z]?c");
            if (quoted && !isValue && read.chars().anyMatch(Character::isWhitespace)) {
                readInner(read, first);
            }
            inDbt |= DbtCommand.isProgram(read);
            words.add(new Word(read, first));
        }
    }

    private void readQuoted(StringBuilder word, boolean maySpanLines) {
        char quote = text.charAt(at++);
        int closing = text.indexOf(quote, at);
        if (closing < 0 || (!maySpanLines && breaksLine(at, closing))) {
            return;
        }
        while (at < text.length() && text.charAt(at) != quote) {
            if (quote == '\'') {
                word.append(text.charAt(at++));
            } else if (text.charAt(at) == '\\'
                    && at + 1 < text.length()
                    && "\"\\$`\n".indexOf(text.charAt(at + 1)) >= 0) {
                word.append(text.charAt(at + 1) == '\n' ? "" : text.charAt(at + 1));
                at += 2;
            } else {
                readPart(word);
            }
        }
        at = Math.min(at + 1, text.length());
    }

    /** One character, or a whole substitution or template expression as it is written. */
    private void readPart(StringBuilder word) {
        int start = at;
        int first = line();
        if (text.startsWith("$(", at) || text.charAt(at) == '`') {
            boolean backtick = text.charAt(at) == '`';
            at += backtick ? 1 : 2;
            int inner = at;
            int end = skipTo('(', backtick ? '`' : ')', backtick);
            readInner(text.substring(inner, end), first);
        } else if (text.startsWith("${", at) || text.startsWith("{{", at)) {
            at += text.charAt(at) == '$' ? 2 : 1;
            skipTo('{', '}', false);
        } else {
            at++;
        }
        word.append(text, start, at);
    }

    /** Moves past the closing bracket, or to the end of a line that has none. Returns where the inside ends. */
    private int skipTo(char opening, char closing, boolean flat) {
        int open = 1;
        for (; at < text.length() && !breaksLine(at, at + 1); at++) {
            open += text.charAt(at) == closing ? -1 : !flat && text.charAt(at) == opening ? 1 : 0;
            if (open == 0) {
                return at++;
            }
        }
        return at;
    }

    private boolean breaksLine(int from, int to) {
        for (int i = from; i < to; i++) {
            if (text.charAt(i) == '\n' && text.charAt(i - 1) != '\\') {
                return true;
            }
        }
        return false;
    }

    private void readInner(String inner, int firstLine) {
        if (depth < MAX_DEPTH) {
            new ShellWords(inner, firstLine, depth + 1, commands).read();
        }
    }

    private void endCommand() {
        if (!words.isEmpty()) {
            commands.add(words);
            words = new ArrayList<>();
        }
        inDbt = false;
        inProse = false;
        inList = false;
    }

    private boolean follows(Pattern pattern, int from) {
        Matcher matcher = pattern.matcher(text);
        return matcher.region(from, text.length()).lookingAt();
    }

    private int endOfLine() {
        int end = text.indexOf('\n', at);
        return end < 0 ? text.length() : end;
    }

    private int line() {
        for (; counted < at; counted++) {
            line += text.charAt(counted) == '\n' ? 1 : 0;
        }
        return line;
    }
}
