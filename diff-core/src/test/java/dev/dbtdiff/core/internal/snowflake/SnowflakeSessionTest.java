package dev.dbtdiff.core.internal.snowflake;

import static dev.dbtdiff.core.ScriptedSnowflake.ABORT;
import static dev.dbtdiff.core.ScriptedSnowflake.HEARTBEAT;
import static dev.dbtdiff.core.ScriptedSnowflake.LOGIN;
import static dev.dbtdiff.core.ScriptedSnowflake.QUERY;
import static dev.dbtdiff.core.ScriptedSnowflake.failure;
import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.ScriptedSnowflake;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** What reaches Snowflake through the real driver, besides the SQL. */
class SnowflakeSessionTest {
    private ScriptedSnowflake snowflake;
    private Warehouse warehouse;

    @BeforeEach
    void start() throws IOException {
        snowflake = new ScriptedSnowflake();
        warehouse = Warehouses.connect(snowflake.url(), Map.of("user", "u", "password", "p"));
    }

    @AfterEach
    void stop() {
        warehouse.close();
        snowflake.close();
    }

    @Test
    void platformDetectionIsOffWhateverTheUserSays() {
        Map<String, String> properties = new SnowflakeAdapter()
                .connectionProperties(
                        "jdbc:snowflake://a/?LOGINTIMEOUT=5", Map.of("DISABLEPLATFORMDETECTION", "false"), CONTROL);

        assertThat(properties).containsEntry("disablePlatformDetection", "true").doesNotContainKey("loginTimeout");
    }

    @Test
    void modelsShareOneSignInAndEachStatementHasItsOwnTagAndLimit() {
        QueryControl control = QueryControl.within(Duration.ofSeconds(88))
                .withTag("repository", "acme/shop")
                .withTag("pull_request", "12");

        profile(control.withTag("model", "orders"));
        profile(control.withTag("model", "a\"b" + "x".repeat(3000)));

        assertThat(snowflake.requests(LOGIN)).hasSize(1);
        JsonNode session = snowflake.requests(LOGIN).get(0).at("/data/SESSION_PARAMETERS");
        assertThat(session.has("TIMEZONE"))
                .as("the zone is the account's, as in dbt")
                .isFalse();
        assertThat(session.path("ROWS_PER_RESULTSET").asString()).isEqualTo("0");
        assertThat(session.path("ABORT_DETACHED_QUERY").asString()).isEqualTo("true");
        JsonNode first = snowflake.requests(QUERY).get(0).path("parameters");
        assertThat(first.path("STATEMENT_TIMEOUT_IN_SECONDS").asInt()).isEqualTo(90);
        assertThat(first.path("QUERY_TAG").asString())
                .isEqualTo(
                        "{\"application\":\"dbt-diff\",\"model\":\"orders\",\"pull_request\":\"12\",\"repository\":\"acme/shop\"}");
        assertThat(snowflake
                        .requests(QUERY)
                        .get(snowflake.requests(QUERY).size() - 1)
                        .at("/parameters/QUERY_TAG")
                        .asString())
                .contains("\"a\\\"bxx")
                .hasSizeLessThan(2000);
    }

    @Test
    void cancellingAbortsTheRunningStatement() {
        CompletableFuture<String> aborted = new CompletableFuture<String>().orTimeout(20, TimeUnit.SECONDS);
        QueryControl control = QueryControl.within(Duration.ofMinutes(1));
        snowflake.answer(QUERY, () -> {
            control.cancellation().cancel();
            return aborted.join();
        });
        snowflake.answer(ABORT, () -> {
            aborted.complete(failure("000604", "57014", "SQL execution canceled"));
            return "{\"success\": true}";
        });

        assertThat(profile(control).kind()).isEqualTo(DiffException.Kind.CANCELLED);
        assertThat(snowflake.requests(ABORT)).isNotEmpty();
    }

    @Test
    void aRefusedSignInIsTriedOnceForAllModels() {
        snowflake.answer(LOGIN, () -> failure("390100", "08004", "Incorrect username or password was specified."));

        assertThat(IntStream.range(0, 6)
                        .parallel()
                        .mapToObj(i -> profile(CONTROL).getMessage()))
                .allSatisfy(message -> assertThat(message)
                        .contains("refused the sign-in", "Incorrect username", "password, key or token"));
        assertThat(snowflake.requests(LOGIN)).hasSize(1);
    }

    @Test
    void aSessionIsCheckedOnlyAfterAFailureAndReplacedIfItHasExpired() {
        profile(CONTROL);
        profile(CONTROL);
        assertThat(snowflake.requests(HEARTBEAT)).isEmpty();
        String expired = failure("390114", "08001", "Authentication token has expired.");
        snowflake.answer(HEARTBEAT, () -> expired);
        snowflake.answer(
                QUERY,
                () -> snowflake.requests(LOGIN).size() == 1
                        ? expired
                        : failure("002003", "42S02", "Object 'T' does not exist or not authorized."));

        assertThat(profile(CONTROL).kind()).isEqualTo(DiffException.Kind.UNREADABLE);
        assertThat(snowflake.requests(LOGIN)).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"390113", "390115"})
    void aSessionThatEndsInMidDiffIsNoRefusedSignIn(String code) {
        AtomicBoolean first = new AtomicBoolean(true);
        snowflake.answer(
                QUERY,
                () -> snowflake.lastStatement().endsWith("LIMIT 0") && first.getAndSet(false)
                        ? failure(code, "08001", "The master token is gone.")
                        : failure("002003", "42S02", "Object 'T' does not exist or not authorized."));

        assertThat(profile(CONTROL)).hasMessageContaining("'T' does not exist");
    }

    @Test
    void missingGrantsAreNamedAndNotRetried() {
        assertThat(profile(CONTROL))
                .hasMessageContaining("grant this role USAGE on its database and schema, and SELECT");
        snowflake.answer(
                QUERY, () -> failure("000606", "57P03", "No active warehouse selected in the current session."));

        assertThat(profile(CONTROL)).hasMessageContaining("Set `warehouse`");
        assertThat(snowflake.requests(QUERY))
                .extracting(query -> query.path("sqlText").asString())
                .filteredOn(sql -> sql.contains("dbt_diff_source"))
                .extracting(sql -> sql.substring(0, sql.indexOf(' ')))
                .containsExactly("EXPLAIN", "SELECT", "EXPLAIN");
    }

    private DiffException profile(QueryControl control) {
        Source table = new Source.Table(RelationName.parse("t"));
        return catchThrowableOfType(
                DiffException.class,
                () -> warehouse.profile(table, DiffOptions.builder().build(), control));
    }
}
