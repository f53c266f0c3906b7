package dev.dbtdiff.report.words;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.gate.verdict.Total.Movement;
import java.math.BigDecimal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TotalWordsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            4600    | 4350    | falls 5.4%        | −5.4%
            100     | 1330    | rises 13.3×       | 13.3×
            1       | 1000000 | rises 1,000,000×  | 1,000,000×
            1000000 | 1000001 | rises <0.01%      | +<0.01%
            1000000 | 1       | falls >99.9%      | −>99.9%
            5       | 0       | falls 100%        | −100%
            0       | 5       | rises from zero   | up from 0
            0       | 0.00    | keeps its total   | same
            -10     | -5      | rises 50%         | +50%
            -10     | -130    | falls 1,200%      | −1,200%
            -10     | 10      | rises 200%        | +200%
            5       |         | becomes NULL      | now NULL
                    | 5       | is no longer NULL | was NULL
            """)
    void saysTheDirectionAndTheSize(BigDecimal before, BigDecimal after, String change, String brief) {
        assertThat(TotalWords.change(Movement.between(before, after))).isEqualTo(change);
        assertThat(TotalWords.brief(Movement.between(before, after))).isEqualTo(brief);
    }
}
