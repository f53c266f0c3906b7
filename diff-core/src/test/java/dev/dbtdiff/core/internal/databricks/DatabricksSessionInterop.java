package dev.dbtdiff.core.internal.databricks;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.internal.databricks.FakeWorkspace.CLUSTER;
import static dev.dbtdiff.core.internal.databricks.FakeWorkspace.WAREHOUSE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.databricks.jdbc.model.client.thrift.generated.TCancelOperationReq;
import com.databricks.jdbc.model.client.thrift.generated.TCloseSessionReq;
import com.databricks.jdbc.model.client.thrift.generated.TExecuteStatementReq;
import com.databricks.jdbc.model.client.thrift.generated.TOpenSessionReq;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.databricks.FakeWorkspace.Reply;
import dev.dbtdiff.core.internal.databricks.ScriptedCompute.Answer;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What reaches Databricks through the real driver besides the SQL, and what becomes of its errors. */
class DatabricksSessionInterop {
    private static final Source TABLE = new Source.Table(RelationName.parse("main.marts.t"));
    private static final Reply STARTING = Reply.of(503, "", "Retry-After", "1");

    private final ScriptedCompute compute = new ScriptedCompute();
    private final FakeWorkspace workspace = new FakeWorkspace(compute);
    private Warehouse warehouse = Warehouses.connect(workspace.url(WAREHOUSE), Map.of());

    @AfterEach
    void stop() {
        warehouse.close();
        workspace.close();
    }

    @Test
    void aSessionIsInAnsiModeWithItsLabelsAndLimitAndNoTelemetry() {
        warehouse = Warehouses.connect(
                workspace.url(WAREHOUSE).replace(";EnableTelemetry=0;telemetryLogLevel=OFF", ""),
                Map.of(
                        "enabletelemetry", "1",
                        "ansi_mode", "false",
                        "query_tags", "team:finance",
                        "SSP_spark.sql.session.timeZone", "Europe/Oslo"));

        failure(QueryControl.within(Duration.ofSeconds(88)).withTag("model", "a,b:*/" + "x".repeat(300)));

        String tags = "application:dbt-diff,model:a_b__/" + "x".repeat(122);
        assertThat(workspace.calls(TOpenSessionReq.class).get(0).getConfiguration())
                .isEqualTo(Map.of(
                        "ansi_mode", "true",
                        "statement_timeout", "90",
                        "timezone", "Europe/Oslo",
                        "query_tags", "team:finance," + tags));
        assertThat(workspace.calls(TExecuteStatementReq.class)).isNotEmpty().allSatisfy(statement -> {
            assertThat(statement.getStatement()).startsWith("/* " + tags + " */ ");
            assertThat(statement.getQueryTimeout()).isEqualTo(90);
            assertThat(statement.isCanDownloadResult()).isFalse();
        });
        assertThat(workspace.calls(TCloseSessionReq.class)).hasSize(1);
        assertThat(workspace.requests).noneMatch(request -> request.path().contains("telemetry"));
    }

    @Test
    void ansiModeIsSetWhereAParameterWouldNotHold() {
        warehouse = Warehouses.connect(workspace.url(WAREHOUSE) + ";ANSI_MODE=false", Map.of());
        failure(CONTROL);
        warehouse = Warehouses.connect(workspace.url(CLUSTER), Map.of("SSP_spark.sql.ansi.enabled", "false"));
        failure(CONTROL);

        assertThat(statements("^SET"))
                .containsExactly(
                        "SET ANSI_MODE = true",
                        "SET `spark.sql.ansi.enabled` = `false`",
                        "SET spark.sql.ansi.enabled = true");
    }

    @Test
    void aSleepingWarehouseIsWaitedFor() {
        AtomicInteger knocks = new AtomicInteger();
        workspace.intercept(request -> request.body().contains("OpenSession") && knocks.incrementAndGet() <= 5
                ? Reply.of(503, "", "Retry-After", "0")
                : null);

        assertThat(failure(CONTROL).kind()).isEqualTo(DiffException.Kind.UNREADABLE);
        assertThat(knocks).hasValue(6);
    }

    @Test
    void waitingForAWarehouseEndsAtTheTimeLimit() {
        workspace.intercept(request -> request.body().contains("OpenSession") ? STARTING : null);

        DiffException failure = failure(QueryControl.within(Duration.ofSeconds(1)));

        assertThat(failure.kind()).isEqualTo(DiffException.Kind.TIMED_OUT);
        assertThat(failure).hasMessageContaining("can take several minutes to start");
    }

    @Test
    void waitingForAWarehouseEndsOnCancellation() {
        QueryControl control = QueryControl.within(Duration.ofHours(1));
        workspace.intercept(request -> {
            if (!request.body().contains("OpenSession")) {
                return null;
            }
            control.cancellation().cancel();
            return STARTING;
        });

        assertThat(failure(control).kind()).isEqualTo(DiffException.Kind.CANCELLED);
    }

    @Test
    void aTimeLimitCancelsTheStatement() {
        failure(CONTROL);
        compute.script(sql -> Answer.RUNNING);

        assertThat(failure(QueryControl.within(Duration.ofSeconds(2))).kind()).isEqualTo(DiffException.Kind.TIMED_OUT);
        assertThat(workspace.calls(TCancelOperationReq.class)).isNotEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {401, 403})
    void aRefusedSignInIsTriedOnceForAllModels(int status) {
        workspace.intercept(request -> Reply.of(status, "{\"message\": \"Invalid access token.\"}"));

        assertThat(IntStream.range(0, 4)
                        .parallel()
                        .mapToObj(i -> failure(CONTROL).getMessage()))
                .allSatisfy(message -> assertThat(message)
                        .contains("refused the sign-in", "Invalid access token", "CAN USE")
                        .doesNotContain("Exception", "TOpenSessionReq"));
        assertThat(workspace.requests)
                .filteredOn(request -> request.body().contains("OpenSession"))
                .hasSize(1);
    }

    @Test
    void aWrongPathOrAClosedPortIsNamed() {
        workspace.intercept(request -> Reply.of(404, ""));
        assertThat(failure(CONTROL)).hasMessageContaining("Check `http_path`");

        workspace.close();
        assertThat(failure(CONTROL)).hasMessageContaining("Check the host and the port");
    }

    @ParameterizedTest
    @ValueSource(strings = {"OpenSession", "ExecuteStatement", "GetOperationStatus", "FetchResults"})
    void aBadGatewayStartsTheRequestAgain(String call) {
        script(List.of("1,noon,WRITE"));
        AtomicBoolean failed = new AtomicBoolean();
        workspace.intercept(
                request -> request.body().contains(call) && !failed.getAndSet(true) ? Reply.of(502, "") : null);

        assertThat(columns(CONTROL)).containsExactly(new Column("id", "int", 1));
        assertThat(failed).isTrue();
    }

    @Test
    void aFailedStatementIsNotRetriedWhateverItsWordsSay() {
        compute.script(sql -> Answer.failure("42501", "No SELECT on 'HTTP request failed by code: 503'."));

        assertThat(failure(CONTROL))
                .hasMessage(
                        "Cannot read the PR's relation main.marts.t: No SELECT on 'HTTP request failed by code: 503'."
                                + " If it exists, grant this user USE CATALOG on its catalog, USE SCHEMA on its schema, and"
                                + " SELECT on it.");
        assertThat(workspace.calls(TOpenSessionReq.class)).hasSize(1);
    }

    @Test
    void aDeltaTableHasANewVersionWhenItIsWrittenButNotWhenItIsTidied() throws SQLException {
        String built = version("1,noon,CREATE OR REPLACE TABLE AS SELECT", "0,dawn,WRITE");

        assertThat(version("3,dusk,VACUUM END", "2,dusk,OPTIMIZE", "1,noon,CREATE OR REPLACE TABLE AS SELECT"))
                .isEqualTo(built);
        assertThat(version("3,dusk,OPTIMIZE", "2,dusk,MERGE", "1,noon,WRITE")).isNotEqualTo(built);
        assertThat(version("1,dusk,WRITE", "0,dusk,CREATE TABLE")).isNotEqualTo(built);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Type,MANAGED;Row Filter,f ON (id)    | Type,MANAGED                      | a row filter on main.marts.t may hide
            Type,MANAGED;# Column Masks,;`id`,f  | Type,MANAGED                      | a column mask may hide
            Type,VIEW                            | Row Filter,f ON (id)              | a row filter on main.raw.under may hide
            Type,VIEW                            | Type,MANAGED;# Column Masks,;a,f  | a column mask on main.raw.under may hide
            Type,MANAGED;# Column Masks,;other,f | Row Filter,f ON (id)              | failed while reading the rows
            """)
    void aRowFilterOrAMaskOnAComparedColumnBlocks(String own, String beneath, String message) {
        compute.script(sql -> {
            if (sql.contains("DESCRIBE TABLE EXTENDED")) {
                String details = sql.endsWith("under") ? beneath : own;
                return Answer.rows(
                        ("col_name,data_type;Row Filter,int;# Detailed Table Information,;" + details).split(";"));
            }
            if (sql.contains("EXPLAIN")) {
                return Answer.rows(
                        "plan", "SubqueryAlias main.marts.t\n+- View (t)\n   +- SubqueryAlias main.raw.under\n");
            }
            return sql.contains("DESCRIBE QUERY")
                    ? Answer.rows("col_name,data_type", "id,int")
                    : ScriptedCompute.MISSING;
        });

        assertThatThrownBy(
                        () -> warehouse.diff(TABLE, TABLE, DiffOptions.builder().build(), CONTROL))
                .hasMessageContaining(message);
    }

    private String version(String... history) throws SQLException {
        script(List.of(history));
        DatabricksAdapter adapter = new DatabricksAdapter();
        try (Session session =
                Session.open(adapter.connections(workspace.url(WAREHOUSE), Map::of), adapter, CONTROL, false)) {
            return adapter.version(session, TABLE);
        }
    }

    private void script(List<String> history) {
        compute.script(sql -> sql.contains("DESCRIBE HISTORY `main`.`marts`.`t`")
                ? Answer.rows(Stream.concat(Stream.of("version,timestamp,operation"), history.stream())
                        .toArray(String[]::new))
                : Answer.rows("col_name,data_type", "id,int"));
    }

    private List<String> statements(String regex) {
        return workspace.calls(TExecuteStatementReq.class).stream()
                .map(TExecuteStatementReq::getStatement)
                .filter(Pattern.compile(regex).asPredicate())
                .toList();
    }

    private List<Column> columns(QueryControl control) {
        return warehouse.columns(TABLE, DiffOptions.builder().build(), control);
    }

    private DiffException failure(QueryControl control) {
        return catchThrowableOfType(DiffException.class, () -> columns(control));
    }
}
