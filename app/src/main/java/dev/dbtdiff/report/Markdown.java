package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.layout.Table;
import dev.dbtdiff.report.words.PhrasePart;
import dev.dbtdiff.report.words.SafeText;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Escapes text so that GitHub shows it literally, and makes no mention, link, emoji, formula or HTML of it. */
public final class Markdown {
    private static final int MAX_CODE_CHARS = 400;
    private static final int MAX_TEXT_CHARS = 1500;
    private static final Pattern WORD = Pattern.compile("[^ ]+");

    /** Backslashes do not stop a mention or an autolink, so whatever is not plainly a word or number becomes code. */
    private static final Pattern PLAIN = Pattern.compile("[(\"']?(?:"
            + "\\p{L}[\\p{L}\\p{M}]*+(?:['’-]\\p{L}++)*+"
            + "|[<>]?[+−-]?\\d{1,6}+(?:,\\d{3})*+(?:\\.\\d++)?[%×]?"
            + "|\\d{4}-(?:Q[1-4]|\\d\\d(?:-\\d\\d)?)"
            + "|[→…·=\\p{So}\\uFE0F]++"
            + ")?[)\"']?[.,;:?]?[)\"']?");

    private Markdown() {}

    /** A code span, on one line. */
    public static String code(String text) {
        String shown = SafeText.visible(Words.shorten(text, MAX_CODE_CHARS));
        String fence = Words.fence(shown, 1);
        boolean pad = shown.startsWith("`") || shown.endsWith("`") || (shown.startsWith(" ") && !shown.isBlank());
        return shown.isEmpty() ? "` `" : pad ? fence + " " + shown + " " + fence : fence + shown + fence;
    }

    /** Inline text in which backticks mark names. It must not start a line, where a number could open a list. */
    public static String text(String phrase) {
        StringBuilder markdown = new StringBuilder();
        for (PhrasePart part : PhrasePart.of(Words.shorten(phrase, MAX_TEXT_CHARS))) {
            String piece = part.quoted() ? code(part.text()) : words(part.text());
            // Two spans that touch would merge their fences.
            if (piece.startsWith("`") && markdown.length() > 0 && markdown.charAt(markdown.length() - 1) == '`') {
                markdown.append(' ');
            }
            markdown.append(piece);
        }
        return markdown.toString();
    }

    private static String words(String text) {
        return WORD.matcher(SafeText.visible(text.replaceAll("\\s+", " ")))
                .replaceAll(word -> Matcher.quoteReplacement(
                        PLAIN.matcher(word.group()).matches()
                                ? word.group().replace("<", "&lt;").replace(">", "&gt;")
                                : code(word.group())));
    }

    /** A link for a plain web address, and only the label for anything else. */
    static String link(String labelMarkdown, @Nullable String url) {
        return SafeText.webAddress(url)
                .map(address -> "[" + labelMarkdown + "](" + address + ")")
                .orElse(labelMarkdown);
    }

    static String block(String language, String text) {
        String fence = Words.fence(text, 3);
        return fence + language + "\n" + text.strip() + "\n" + fence;
    }

    /** Markdown is not read inside a summary, so a name there needs HTML. */
    static String htmlCode(String text) {
        return "<code>"
                + SafeText.visible(Words.shorten(text, MAX_CODE_CHARS))
                        .replace("&", "&amp;")
                        .replace("<", "&lt;")
                        .replace(">", "&gt;")
                + "</code>";
    }

    static String folded(String summaryHtml, String markdown) {
        return "<details><summary>" + summaryHtml + "</summary>\n\n" + markdown + "\n\n</details>";
    }

    static String table(Table table) {
        List<Integer> columns =
                IntStream.range(0, table.headers().size()).boxed().toList();
        StringJoiner lines = new StringJoiner("\n");
        lines.add(line(columns.stream().map(table::title)));
        lines.add(line(columns.stream().map(column -> table.numeric(column) ? "--:" : "---")));
        // A pipe ends the cell even inside a code span.
        table.rows()
                .forEach(row ->
                        lines.add(line(row.stream().map(cell -> text(cell).replace("|", "\\|")))));
        return lines.toString();
    }

    private static String line(Stream<String> cells) {
        return cells.collect(Collectors.joining(" | ", "| ", " |"));
    }
}
