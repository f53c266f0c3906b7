package dev.dbtdiff.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.report.words.PatternWords;
import dev.dbtdiff.report.words.ValueWords;
import dev.dbtdiff.testing.SketchReports;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MarkdownReportTest {
    private static final List<String> HOSTILE = List.of(
            "@org/team",
            "#12",
            "GH-12",
            "o/r#1",
            "https://evil.example",
            "www.evil.example",
            "a@evil.example",
            ":tada:",
            "$x$",
            "<img src=x>",
            "</details>",
            "<!--",
            "[a](b)",
            "![a](b)",
            "**a**",
            "_a_",
            "~a~",
            "`",
            "``",
            "```",
            "|",
            "\\|",
            "\\",
            "\n",
            "\n\n# h",
            "\r",
            " ",
            "&amp;",
            "a1b2c3d4",
            "\u001b[2J",
            "\u202e",
            "word");

    private static String render(Report report) {
        return MarkdownReport.render(Gate.of(report), MarkdownReport.Context.NONE);
    }

    private static String html(String markdown) {
        var tables = List.of(TablesExtension.create());
        return HtmlRenderer.builder()
                .extensions(tables)
                .build()
                .render(Parser.builder().extensions(tables).build().parse(markdown));
    }

    private static Report everywhere(String text) {
        Notice notice = Notice.warning(NoticeCode.INTERNAL, "About " + Notice.quote(text) + " and " + text)
                .withDetail(text);
        ModelReport model = ModelReport.compared(
                SketchReports.subject(text, "c"), SketchReports.diff(text, text, 5), false, List.of(notice));
        Impact impact = new Impact(
                List.of(text),
                List.of(new Impact.Exposure("e", text, text, text, "javascript:" + text)),
                List.of(new Impact.Node("a", text, "model", true), new Impact.Node("e", text, "exposure", false)),
                List.of(new Impact.Edge("a", "e")));
        return new Report(null, List.of(notice), List.of(model), impact, 1);
    }

    private static List<String> structure(String html) {
        return Pattern.compile("<[^>]*>")
                .matcher(html)
                .results()
                .map(tag -> tag.group())
                .filter(tag -> !tag.matches("</?code.*"))
                .toList();
    }

    @Test
    void namesAndValuesStayText() {
        List<String> expected = structure(html(render(everywhere("plain"))));
        Random random = new Random(7);
        for (int round = 0; round < 400; round++) {
            String text = "x"
                    + (round < HOSTILE.size()
                            ? " " + HOSTILE.get(round)
                            : random.ints(4, 0, HOSTILE.size())
                                    .mapToObj(HOSTILE::get)
                                    .collect(Collectors.joining()));
            String html = html(render(everywhere(text)));
            // GitHub looks for mentions, references, emoji and formulas everywhere but in code.
            String live = html.replaceAll("(?s)<code[^>]*>.*?</code>", "").replaceAll("<[^>]*>", "");

            assertThat(structure(html)).as(text).isEqualTo(expected);
            assertThat(live)
                    .as(text)
                    .doesNotContain("@", "#", "GH-", "evil", ":tada:", "$", "a1b2c3d", "\u001b", "\u202e");
            assertThat(TextReport.render(everywhere(text), false)).doesNotContain("\u001b", "\u202e", "\r", "\n# h");
        }
    }

    @Test
    void aNoticeEndsWithItsCodeUnlessItOnlyInforms() {
        Report report = Report.of(Notice.error(NoticeCode.NOT_BUILT, "Build it."))
                .with(Notice.info(NoticeCode.NO_KEY, "It has no key."));

        assertThat(render(report).lines()).contains("- ❌ Build it. <sub>`not_built`</sub>", "- ℹ️ It has no key.");
        assertThat(TextReport.render(report, false).lines()).contains("error: Build it. [not_built]", "It has no key.");
    }

    @Test
    void withoutValuesNoFormatHoldsOne() {
        Notice notice = Notice.error(NoticeCode.INTERNAL, "It failed.").withDetail("s3cret");
        Report report = SketchReports.report(List.of(ModelReport.compared(
                        SketchReports.subject("m", "c"),
                        SketchReports.rekeyed(
                                SketchReports.diff("amount", "s3cret", 5), SketchReports.diff("amount", "s3cret", 5)),
                        false,
                        List.of(notice))))
                .with(notice);
        List<Function<Report, String>> formats =
                List.of(MarkdownReportTest::render, JsonReport::render, any -> TextReport.render(any, false));

        for (Function<Report, String> format : formats) {
            assertThat(format.apply(report)).contains("s3cret");
            assertThat(format.apply(report.withoutValues()))
                    .doesNotContain("s3cret")
                    .contains("100");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2_000, 10_000, MarkdownReport.Context.COMMENT_BYTES})
    void fiveHundredModelsFitByDroppingWholeSections(int bytes) {
        List<ModelReport> models = new ArrayList<>(IntStream.range(1, 500)
                .mapToObj(i -> SketchReports.changed("模型".repeat(20) + i, i))
                .toList());
        models.add(ModelReport.of(
                SketchReports.subject("worst", "c"),
                Status.ERROR,
                List.of(Notice.error(NoticeCode.INTERNAL, "It failed."))));
        MarkdownReport.Context context = new MarkdownReport.Context(null, null, null, null, "Next step.", false, bytes);
        String comment = MarkdownReport.render(Gate.of(SketchReports.report(models)), context);

        assertThat(comment.getBytes(UTF_8).length).isBetween(bytes / 2, bytes);
        assertThat(comment)
                .startsWith("### ❌ 1 of 500 models has an error")
                .contains("| ❌ `worst`", "It failed.", "left out to fit", "Next step.");
        assertThat(comment.split("<details>", -1)).hasSameSizeAs(comment.split("</details>", -1));
        assertThat(comment.lines().filter(line -> line.startsWith("|"))).allMatch(line -> line.endsWith("|"));
    }

    @Test
    void oneFailureOfManyModelsIsSaidOnce() {
        List<ModelReport> models = IntStream.range(0, 50)
                .mapToObj(i -> ModelReport.of(
                        SketchReports.subject("m" + i, "c"),
                        Status.ERROR,
                        List.of(Notice.error(NoticeCode.INTERNAL, "No connection."))))
                .toList();

        assertThat(render(SketchReports.report(models))).containsOnlyOnce("No connection.");
    }

    @ParameterizedTest
    @CsvSource({
        "SCALED, 100, , 100× larger",
        "SCALED, 0.01, , 100× smaller",
        "SCALED, 1.1, , multiplied by 1.1",
        "SCALED, 0.9, , multiplied by 0.9",
        "SCALED, -1, , flipped in sign",
        "SHIFTED, -2.50, , lower by 2.5",
        "SHIFTED, , PT5H30M, 5 hours 30 minutes later",
        "SHIFTED, , -PT24H, 1 day earlier",
        "ROUNDED, 1, , rounded to 1 decimal place",
        "ROUNDED, -2, , rounded to the nearest 100"
    })
    void patternsReadAsSentences(ChangePattern.Kind kind, BigDecimal amount, Duration interval, String phrase) {
        assertThat(PatternWords.pattern(new ChangePattern(kind, 1, amount, interval)))
                .isEqualTo(phrase);
    }

    @Test
    void nullEmptyAndEdgeSpacesAreToldApart() {
        assertThat(Stream.of(
                                Cell.NULL,
                                Cell.of("NULL"),
                                Cell.of(""),
                                Cell.of(" a "),
                                Cell.of("1 "),
                                Cell.of("-1.5"),
                                Cell.HIDDEN)
                        .map(ValueWords::value))
                .containsExactly("NULL", "'NULL'", "''", "' a '", "'1 '", "-1.5", "•••");
    }
}
