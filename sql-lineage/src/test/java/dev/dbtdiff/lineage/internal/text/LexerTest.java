package dev.dbtdiff.lineage.internal.text;

import static dev.dbtdiff.lineage.internal.Syntaxes.BIGQUERY;
import static dev.dbtdiff.lineage.internal.Syntaxes.DATABRICKS;
import static dev.dbtdiff.lineage.internal.Syntaxes.DUCKDB;
import static dev.dbtdiff.lineage.internal.Syntaxes.POSTGRES;
import static dev.dbtdiff.lineage.internal.Syntaxes.SNOWFLAKE;
import static dev.dbtdiff.lineage.internal.Syntaxes.STANDARD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.internal.Syntaxes;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class LexerTest {
    static Stream<Arguments> splits() {
        return Stream.of(
                arguments(POSTGRES, "a.\"b\"\"c\"::int>=1.5e-3", "a¦.¦\"b\"\"c\"¦::¦int¦>=¦1.5e-3"),
                arguments(POSTGRES, "'a\\' b", "'a\\'¦b"),
                arguments(POSTGRES, "e'a\\' b' c", "e'a\\' b'¦c"),
                arguments(POSTGRES, "$x$ $$ ' $x$ a$$ $1", "$x$ $$ ' $x$¦a$$¦$¦1"),
                arguments(POSTGRES, "a /* /* */ ' */ b --'\r\nc", "a¦b¦c"),
                arguments(POSTGRES, "a\u00a0b", "a\u00a0b"),
                arguments(DUCKDB, "a\u00a0b // 2 //* c */ 1_000", "a¦b¦//¦2¦/¦1_000"),
                arguments(SNOWFLAKE, "'a\\' b' // '\n/* /* */ $$'$$ $a$", "'a\\' b'¦$$'$$¦$¦a$"),
                arguments(BIGQUERY, "\"a\\\"\" '''b'c''' `d\\`` # '\ne", "\"a\\\"\"¦'''b'c'''¦`d\\``¦e"),
                arguments(BIGQUERY, "`a``b` r'\\'' rb\"\"\"a\"b\"\"\"", "`a`¦`b`¦r¦'\\''¦rb¦\"\"\"a\"b\"\"\""),
                arguments(
                        BIGQUERY, "a-b.c.d, a-b.c from my-p-12.d.t", "a¦-¦b¦.¦c¦.¦d¦,¦a¦-¦b¦.¦c¦from¦my-p-12¦.¦d¦.¦t"),
                arguments(DATABRICKS, "r'a\\' `b``c` -- \\\n'\nd", "r'a\\'¦`b``c`¦d"),
                arguments(STANDARD, "`a`.\"b\" '\\d'", "`a`¦.¦\"b\"¦'\\d'"));
    }

    @ParameterizedTest
    @MethodSource
    void splits(Syntaxes warehouse, String sql, String expected) {
        assertThat(warehouse.read(sql).tokens().stream().map(Token::text)).containsExactly(expected.split("¦", -1));
    }

    static Stream<Arguments> refuses() {
        return Stream.of(
                arguments(POSTGRES, "a\n'b", "a string that never ends starts on line 2"),
                arguments(POSTGRES, "\"b", "a quoted name that never ends"),
                arguments(POSTGRES, "/* /* */", "a comment that never ends"),
                arguments(POSTGRES, "e'a' -- x\n 'b'", "carries on"),
                arguments(DUCKDB, "/* ' */ '\u00a0'", "no-break spaces"),
                arguments(POSTGRES, "/*/", "a comment that never ends"),
                arguments(POSTGRES, "$a$ $b$", "a string that never ends"),
                arguments(POSTGRES, "-- a\rb", "carriage return"),
                arguments(POSTGRES, "'\0'", "NUL"),
                arguments(SNOWFLAKE, "'a\\'", "a string that never ends"),
                arguments(BIGQUERY, "`\\x70rod`", "spelled with escapes"),
                arguments(BIGQUERY, "r'a\\'", "a string that never ends"),
                arguments(STANDARD, "'a\\' , '", "different ways"),
                arguments(STANDARD, "a # b", "different ways"),
                arguments(STANDARD, "a // b", "different ways"),
                arguments(STANDARD, "$$ a $$", "different ways"),
                arguments(STANDARD, "/* /* */", "different ways"));
    }

    @ParameterizedTest
    @MethodSource
    void refuses(Syntaxes warehouse, String sql, String reason) {
        assertThatThrownBy(() -> SqlText.of(sql, warehouse.syntax))
                .isInstanceOf(UnreadableSqlException.class)
                .hasMessageContaining(reason);
    }

    @ParameterizedTest
    @EnumSource
    void aQuotedNameIsReadBackAsItWas(Syntaxes warehouse) {
        for (String name : List.of("my-project", "a`b", "a\"b", "a\\b", "it's -- #")) {
            assertThat(warehouse.read(warehouse.syntax.quote(name)).tokens())
                    .extracting(Token::kind, Token::name)
                    .containsExactly(tuple(Token.Kind.QUOTED_NAME, name));
        }
    }

    @Test
    void sizeIsBoundedAndDepthIsFree() {
        assertThatThrownBy(() -> SqlText.of(" ".repeat(Lexer.MAX_CHARS + 1), Syntax.STANDARD))
                .hasMessageContaining("longer than");
        assertThatThrownBy(() -> SqlText.of("(".repeat(Lexer.MAX_TOKENS + 1), Syntax.STANDARD))
                .hasMessageContaining("more than");
        String deep = "(".repeat(100_000) + "select 1" + ")".repeat(100_000) + "/*".repeat(9999) + " */".repeat(9999);
        assertThat(POSTGRES.read(deep).whyNotReadOnly()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void anyTextIsRefusedOrSurvivesARewrite(Syntaxes warehouse) {
        String[] pieces =
                "' ' \" ` \\ $ $$ $a$ -- - /* */ / * # + e r s . t s.t 1 ( ) [ ] : \n \r \t é \u00a0".split(" ", -1);
        RelationIndex known = RelationIndex.of(List.of("s.t"), warehouse.syntax);
        Random random = new Random(1);
        int read = 0;
        for (int round = 0; round < 20_000; round++) {
            StringBuilder sql = new StringBuilder();
            random.ints(random.nextInt(12), 0, pieces.length).forEach(i -> sql.append(pieces[i]));
            SqlText text;
            try {
                text = SqlText.of(sql.toString(), warehouse.syntax);
            } catch (UnreadableSqlException e) {
                continue;
            }
            read++;
            text.tokens()
                    .forEach(token -> assertThat(sql.substring(token.start(), token.end()))
                            .isEqualTo(token.text()));
            assertThat(text.whyNotReadOnly()).isPresent();
            assertThat(text.nondeterminism()).isEmpty();
            SqlText rewritten = warehouse.read(text.rewrite(known, UnaryOperator.identity()));
            assertThat(rewritten.tokens().stream().map(Token::text))
                    .as(sql.toString())
                    .isEqualTo(text.tokens().stream().map(Token::text).toList());
        }
        assertThat(read).isGreaterThan(4000);
    }
}
