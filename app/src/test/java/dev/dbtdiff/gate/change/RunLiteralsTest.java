package dev.dbtdiff.gate.change;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.dbt.jinja.Template;
import java.util.List;
import org.junit.jupiter.api.Test;

class RunLiteralsTest {
    private static final String MONDAY = "'2024-01-01 10:00:00.123456+00:00'";
    private static final String TUESDAY = "'2024-01-02 10:00:00.654321+00:00'";
    private static final String CLOCK = "select '{{ run_started_at }}'";

    private static RunLiterals of(String before, String after) {
        return new RunLiterals(List.of(Template.of(before)), List.of(Template.of(after)));
    }

    @Test
    void copiesTheRunsTimeButNotADateThatTheModelSpellsOut() {
        assertThat(of(CLOCK + ", '2020-01-01'", CLOCK + ", '2021-01-01'")
                        .copy("select " + TUESDAY + ", '2021-01-01'", "select " + MONDAY + ", '2020-01-01'"))
                .contains("select " + TUESDAY + ", '2020-01-01'");
    }

    @Test
    void aDateThatAVarMayHaveWrittenStays() {
        String code = CLOCK + ", '{{ var('start') }}'";
        assertThat(of(code, code).replace(MONDAY + ", '2020-01-01'", () -> "now()"))
                .isEqualTo("now(), '2020-01-01'");
    }

    @Test
    void copiesNothingWhereTheNumberOfLiteralsDiffers() {
        assertThat(of(CLOCK, CLOCK).copy(TUESDAY + ", " + TUESDAY, MONDAY)).isEmpty();
    }

    @Test
    void anEditToHowTheClockIsPrintedIsNotAlike() {
        assertThat(of(CLOCK, CLOCK + ", 1").areWrittenAlike()).isTrue();
        assertThat(of(CLOCK, "select '{{ run_started_at.date() }}'").areWrittenAlike())
                .isFalse();
        String fed = "select '{{ run_started_at - lag }}'";
        assertThat(of(fed, fed).areWrittenAlike()).isFalse();
    }
}
