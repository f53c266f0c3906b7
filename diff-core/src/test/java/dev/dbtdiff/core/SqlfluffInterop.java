package dev.dbtdiff.core;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A second opinion on the reviewed SQL and the grant scripts, from sqlfluff's grammar of each warehouse. */
class SqlfluffInterop {
    @Test
    void parsesAllButAStatementKnownToBeWrong(@TempDir Path snowflake, @TempDir Path redshift)
            throws IOException, InterruptedException {
        // They run side by side.
        for (Process sqlfluff : List.of(start("snowflake", snowflake), start("redshift", redshift))) {
            String output = new String(sqlfluff.getInputStream().readAllBytes(), UTF_8);

            assertThat(sqlfluff.waitFor()).as(output).isEqualTo(1);
            assertThat(output.lines().filter(line -> line.startsWith("== [")))
                    .as(output)
                    .containsExactly("== [wrong.sql] FAIL");
            assertThat(output).doesNotContainIgnoringCase("skipping");
        }
    }

    private static Process start(String dialect, Path folder) throws IOException {
        Path root = Path.of(System.getProperty("project.root"));
        Files.copy(ReviewedSql.file(dialect), folder.resolve("reviewed.sql"));
        // sqlfluff's grammar has no interactive tables, whose grants have the form of dynamic tables'.
        Files.writeString(
                folder.resolve("grants.sql"),
                Files.readString(root.resolve("deploy/grants/" + dialect + ".sql"))
                        .replace(" INTERACTIVE ", " DYNAMIC "));
        Files.writeString(folder.resolve("wrong.sql"), "SELECT CASE WHEN a THEN 1 FROM t;\n");
        // With no rule that can fire, only errors of parsing are left. The default limits suit smaller files.
        Files.writeString(folder.resolve(".sqlfluff"), """
                [sqlfluff]
                templater = raw
                rules = CV09
                large_file_skip_byte_limit = 0
                max_parse_depth = 0
                max_parse_nodes = 0
                rust_parser_max_iterations = 100000000
                rust_parser_warn_threshold = 100000000
                """);

        return new ProcessBuilder(SnowflakeStandIn.tool("sqlfluff"), "lint", "--dialect", dialect, "--nocolor", ".")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
    }
}
