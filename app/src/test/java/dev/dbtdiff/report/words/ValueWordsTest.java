package dev.dbtdiff.report.words;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.report.Markdown;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValueWordsTest {
    @Test
    void longTextsAreShownWhereTheyDiffer() {
        String start = "é😀x".repeat(120);

        assertThat(ValueWords.change(Cell.of(start + "old"), Cell.of(start + "new")))
                .matches("`…'[é😀x]{20}old'` → `…'[é😀x]{20}new'`");
        assertThat(ValueWords.change(Cell.of(start), Cell.of(start + " "))).endsWith("x '`");
        assertThat(ValueWords.change(Cell.NULL, Cell.of(start))).matches("`NULL` → `'[é😀x]{60}'…`");
    }

    @ParameterizedTest
    @CsvSource({
        "51.507351, 51.507361, 51.50735",
        "-0.1277583, -0.1277683, -0.12776",
        "1234.5678, 99, '1,234.57'",
        "1234.5678, 1234.5678, '1,234.57'",
        "NaN, 1, NaN"
    })
    void aNumberKeepsThePlacesThatTellItFromTheOtherSide(String number, String other, String shown) {
        assertThat(ValueWords.number(number, other)).isEqualTo(shown);
    }

    @ParameterizedTest
    @ValueSource(strings = {"O`B", "`p`.`d`.`t`", "``", "a `` b ` c", " ` "})
    void aBacktickIsShownAsItIs(String value) {
        String phrase = "From " + Notice.quote(value) + " to " + Notice.quote("x") + ".";
        String html =
                HtmlRenderer.builder().build().render(Parser.builder().build().parse(Markdown.text(phrase)));

        assertThat(PhrasePart.plain(phrase)).isEqualTo("From " + value + " to x.");
        assertThat(Jsoup.parse(html).select("code").stream().map(Element::wholeText))
                .containsExactly(value, "x");
    }
}
