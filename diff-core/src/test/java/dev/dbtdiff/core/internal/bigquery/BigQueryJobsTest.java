package dev.dbtdiff.core.internal.bigquery;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffException.Kind;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.ScriptedBigQuery;
import dev.dbtdiff.core.ScriptedBigQuery.Refusal;
import dev.dbtdiff.core.ScriptedBigQuery.Request;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** Google's client against a scripted server: what each job asks for, and what becomes of it. */
class BigQueryJobsTest implements ScriptedBigQuery.Engine {
    private static final long GIB = 1L << 30;
    private static final List<String> CELLS = Arrays.asList("a", null, "", "d", "e");
    private static final String ENDLESS = "SELECT endless";

    private final BigQueryAdapter adapter = new BigQueryAdapter();
    private final ScriptedBigQuery server = new ScriptedBigQuery(this);
    private final Queue<Refusal> failingJobs = new ConcurrentLinkedQueue<>();
    private volatile long estimate = GIB;

    @Override
    public ScriptedBigQuery.Result run(String sql, boolean dryRun) {
        if (!dryRun && !failingJobs.isEmpty()) {
            throw failingJobs.remove();
        }
        if (sql.equals(ENDLESS)) {
            try {
                new CountDownLatch(1).await();
            } catch (InterruptedException serverClosed) {
                Thread.currentThread().interrupt();
            }
        }
        List<List<String>> rows =
                CELLS.stream().map(cell -> Arrays.asList(cell)).toList();
        return new ScriptedBigQuery.Result(List.of(), rows, List.of(), dryRun ? estimate : GIB);
    }

    @Override
    public Optional<Map<String, Object>> table(String name) {
        List<Map<String, String>> fields = List.of(
                Map.of("name", "price", "type", "NUMERIC", "precision", "12", "scale", "2"),
                Map.of("name", "codes", "type", "STRING", "maxLength", "3", "mode", "REPEATED"));
        return Optional.of(Map.of("type", "TABLE", "schema", Map.of("fields", fields)));
    }

    @AfterEach
    void stop() {
        server.close();
    }

    private Session open(String settings, QueryControl control) {
        return Session.open(adapter.connections(server.url() + settings, Map::of), adapter, control, false);
    }

    private List<String> query(String settings, QueryControl control, String sql) {
        List<String> cells = new ArrayList<>();
        try (Session session = open(settings, control)) {
            session.stream(sql, row -> cells.add(row.getString(1)));
        }
        return cells;
    }

    private void fails(String settings, QueryControl control, String sql, Kind kind, String... words) {
        assertThatThrownBy(() -> query(settings, control, sql))
                .hasMessageContainingAll(words)
                .extracting(error -> ((DiffException) error).kind())
                .isEqualTo(kind);
    }

    @Test
    void aJobCarriesItsLabelsLimitsAndPlace() {
        query(
                "&execution_project=payer&quota_project=quota&location=EU&priority=batch&maximum_bytes_billed=5000000000"
                        + "&reservation=none",
                CONTROL.withTag("repository", "Acme/Analytics").withTag("model", "ü".repeat(70)),
                "SELECT 2");

        Request request = server.started().get(0);
        JsonNode job = request.body().get("configuration");
        assertThat(request.call()).startsWith("POST /bigquery/v2/projects/payer/jobs");
        assertThat(request.header().apply("Authorization")).isEqualTo("Bearer not-checked");
        assertThat(request.header().apply("x-goog-user-project")).isEqualTo("quota");
        assertThat(request.body().at("/jobReference/location").asString()).isEqualTo("EU");
        assertThat(job.get("labels").toString())
                .isEqualTo("{\"application\":\"dbt-diff\",\"model\":\"" + "_".repeat(63)
                        + "\",\"repository\":\"acme_analytics\"}");
        assertThat(Stream.of(
                                "/jobTimeoutMs",
                                "/reservation",
                                "/query/priority",
                                "/query/maximumBytesBilled",
                                "/query/useLegacySql")
                        .map(path -> job.at(path).asString()))
                .containsExactly("62000", "none", "BATCH", "5000000000", "false");
    }

    @Test
    void aTableWithNoProjectIsInTheProfilesAndKeepsItsSizes() throws SQLException {
        try (Session session = open("&execution_project=payer", CONTROL)) {
            Source table = new Source.Table(RelationName.parse("shop.Orders"));

            assertThat(session.from(table)).isEqualTo("`my-proj`.`shop`.`Orders`");
            assertThat(session.columns(table))
                    .extracting(column -> column.type())
                    .containsExactly("NUMERIC(12,2)", "ARRAY<STRING(3)>");
            assertThatThrownBy(() -> session.columns(new Source.Query("SELECT 1);\nDROP TABLE t; SELECT (1")))
                    .hasMessage("It is a SCRIPT and not one query.");
        }
        assertThat(server.started()).isEmpty();
    }

    @Test
    void aResultIsReadWholeOrNotAtAll() {
        server.pageSize = 2;
        assertThat(query("", CONTROL, "SELECT 2")).isEqualTo(CELLS);

        server.pageSize = 0;
        fails("", CONTROL, "SELECT 2", Kind.QUERY_FAILED, "failed while reading the rows");
    }

    @Test
    void eachKindOfRequestIsRepeatedAndTheJobStillRunsOnce() {
        server.pageSize = 3;
        Set<String> failed = ConcurrentHashMap.newKeySet();
        server.interference = (request, carriedOut) -> {
            String kind = request.call().replaceAll("dbt_diff_[\\w-]+", "") + request.startsJob();
            if (carriedOut && failed.add(kind)) {
                if (request.startsJob()) {
                    throw new IOException("The answer is lost.");
                }
                throw new Refusal(503, "backendError", "Try again.");
            }
        };
        ByteMeter meter = ByteMeter.unlimited();

        assertThat(query("&location=EU", CONTROL.withMeter(meter), "SELECT 2")).isEqualTo(CELLS);
        assertThat(failed).hasSize(5);
        assertThat(server.started().stream()
                        .map(job -> job.body().get("jobReference"))
                        .distinct())
                .hasSize(1);
        assertThat(meter.billed()).hasValue(GIB);
    }

    @Test
    void aJobIsRunAgainOnlyAfterATransientFailure() {
        failingJobs.add(new Refusal(403, "rateLimitExceeded", "Too many at once."));
        assertThat(query("", CONTROL, "SELECT 2")).isEqualTo(CELLS);
        assertThat(server.started()).hasSize(2);

        failingJobs.add(new Refusal(400, "invalidQuery", "Bad int64 value: 555-0100"));
        assertThatThrownBy(() -> query("", CONTROL, "SELECT 2"))
                .hasMessageNotContaining("555")
                .extracting(error -> ((DiffException) error).detail())
                .isEqualTo("Bad int64 value: 555-0100.");
        assertThat(server.started()).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource({
        "quotaExceeded, Custom quota exceeded, CONNECTION, Wait for the quota",
        "stopped, Job timed out after 9 sec, TIMED_OUT, '`job_execution_timeout_seconds`, which is 9'"
    })
    void anAccountLimitIsNamed(String reason, String message, Kind kind, String remedy) {
        failingJobs.add(new Refusal(403, reason, message));

        fails("&job_execution_timeout_seconds=9", CONTROL, "SELECT 2", kind, remedy);
    }

    @Test
    void cancellingStopsTheJobEvenBeforeItIsConfirmed() {
        QueryControl control = QueryControl.within(Duration.ofMinutes(1));
        server.interference = (request, carriedOut) -> {
            if (request.startsJob()) {
                control.cancellation().cancel();
            }
        };

        fails("", control, ENDLESS, Kind.CANCELLED, "cancelled");
        assertThat(server.started()).hasSize(1);
        assertThat(server.anyJobRuns()).isFalse();
    }

    @Test
    void theTimeLimitStopsTheJob() {
        query("", CONTROL, "SELECT 2");

        fails("", QueryControl.within(Duration.ofMillis(400)), ENDLESS, Kind.TIMED_OUT, "time limit of 400 ms");
        assertThat(server.anyJobRuns()).isFalse();
    }

    @Test
    void theProfilesLimitHoldsForEachJob() {
        fails(
                "&maximum_bytes_billed=20971520",
                CONTROL,
                "SELECT 2",
                Kind.OVER_BUDGET,
                "about 1 GiB, more than `maximum_bytes_billed` allows (20 MiB). Raise that");
        assertThat(server.started()).hasSize(1);

        server.interference = (request, carriedOut) -> {
            if (request.startsJob()) {
                throw new Refusal(500, "bytesBilledLimitExceeded", "Query exceeded limit for bytes billed: 1024.");
            }
        };
        fails("&maximum_bytes_billed=1024", CONTROL, "SELECT 2", Kind.OVER_BUDGET, "would bill more than `maximum");
        assertThat(server.started()).hasSize(2);
    }

    @Test
    void aBudgetIsSharedAndStopsTheJobThatWouldPassIt() {
        ByteMeter run = ByteMeter.limitedTo(5 * GIB / 2);
        ByteMeter model = run.part();
        query("", CONTROL.withMeter(run.part()), "SELECT 2");
        query("", CONTROL.withMeter(model), "SELECT 2");

        fails("", CONTROL.withMeter(model), "SELECT 2", Kind.OVER_BUDGET, "about 1 GiB", "512 MiB is left", "2.5 GiB");
        assertThat(server.started()).hasSize(2);

        // A dry run knows nothing of an external table's size.
        estimate = 0;
        fails("", CONTROL.withMeter(model), "SELECT 2", Kind.OVER_BUDGET, "about 1 GiB", "512 MiB is left");
        assertThat(run.billed()).hasValue(2 * GIB);
        assertThat(model.billed()).hasValue(GIB);
        assertThat(run.refused()).hasValue(2 * GIB);
    }

    @ParameterizedTest
    @CsvSource({
        "401, authError, Invalid Credentials, refused the sign-in: HTTP 401 Unauthorized. Check `method`",
        "403, accessDenied, User does not have bigquery.jobs.create permission, roles/bigquery.jobUser",
        "404, notFound, Not found: Project my-proj, Check `project`"
    })
    void aRefusedSignInIsTriedOnce(int status, String reason, String message, String words) {
        server.interference = (request, carriedOut) -> {
            throw new Refusal(status, reason, message);
        };

        fails("", CONTROL, "SELECT 2", Kind.CONNECTION, words);
        assertThat(server.requests).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "&maximum_bytes_biled=1, has no setting `maximum_bytes_biled`",
        "&maximum_bytes_billed=1GB, `maximum_bytes_billed` must be a whole number",
        "&priority=urgent, interactive or batch",
        "&location, name=value",
        "&method=browser, `browser` is not supported",
        "&method=service-account, lacks `keyfile`"
    })
    void aBadSettingIsNamedBeforeAnyRequest(String setting, String words) {
        fails(setting, CONTROL, "SELECT 2", Kind.CONNECTION, words);
        assertThat(server.requests).isEmpty();
    }
}
