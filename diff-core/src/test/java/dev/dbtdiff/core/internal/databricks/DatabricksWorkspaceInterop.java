package dev.dbtdiff.core.internal.databricks;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.internal.databricks.FakeWorkspace.WAREHOUSE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.databricks.jdbc.model.client.thrift.generated.TOpenSessionReq;
import com.databricks.jdbc.model.client.thrift.generated.TStatus;
import com.databricks.jdbc.model.client.thrift.generated.TStatusCode;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.databricks.FakeWorkspace.Reply;
import dev.dbtdiff.core.internal.databricks.ScriptedCompute.Answer;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What some workspaces have and Spark does not. The answers are made up from Databricks' documentation and users' reports. */
class DatabricksWorkspaceInterop {
    private static final Source.Table TABLE = new Source.Table(RelationName.parse("main.marts.t"));
    private static final DiffOptions PLAIN = DiffOptions.builder().build();
    private static final String NO_TAGS =
            "[CONFIG_NOT_AVAILABLE.WITHOUT_SUGGESTION] Configuration query_tags is not available.";
    private static final String PLAN = "plan;SubqueryAlias main.marts.t\n";
    private static final String SECURED = "+- PhotonSecureView t\n   +- PhotonScan parquet t";
    private static final String ENTRY = "col_name,data_type;# Detailed Table Information,;";

    /** By words of the statement, the rows of its answer, with semicolons between. */
    private final Map<String, String> answers =
            new ConcurrentHashMap<>(Map.of("DESCRIBE QUERY", "col_name,data_type;id,int"));

    private final ScriptedCompute compute = new ScriptedCompute();
    private final FakeWorkspace workspace = new FakeWorkspace(compute);
    private final Warehouse warehouse = Warehouses.connect(workspace.url(WAREHOUSE), Map.of());

    @BeforeEach
    void script() {
        compute.script(this::answer);
    }

    private Answer answer(String sql) {
        return answers.entrySet().stream()
                .filter(each -> sql.contains(each.getKey()))
                .map(each -> Answer.rows(each.getValue().split(";")))
                .findFirst()
                .orElse(ScriptedCompute.MISSING);
    }

    @AfterEach
    void stop() {
        warehouse.close();
        workspace.close();
    }

    private static TStatus refusal(String state, String words) {
        return new TStatus(TStatusCode.ERROR_STATUS).setSqlState(state).setErrorMessage(words);
    }

    private List<Boolean> sessionsWithTags() {
        return workspace.calls(TOpenSessionReq.class).stream()
                .map(open -> open.getConfiguration().containsKey("query_tags"))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void queryTagsAreDroppedWhereAWorkspaceRefusesThem(boolean refusesTheSession) {
        compute.refusal = open -> refusesTheSession && open.getConfiguration().containsKey("query_tags")
                ? refusal("42K0I", NO_TAGS)
                : null;
        compute.script(sql -> sessionsWithTags().contains(false) ? answer(sql) : Answer.failure("42K0I", NO_TAGS));

        assertThat(warehouse.columns(TABLE, PLAIN, CONTROL)).hasSize(1);
        assertThat(warehouse.columns(TABLE, PLAIN, CONTROL)).hasSize(1);
        assertThat(sessionsWithTags()).containsExactly(true, false, false);
    }

    @Test
    void aWarehouseThatRefusesThriftIsAskedOverRest() {
        compute.refusal = open -> refusal("KP001", "Lakehouse/RT is not supported for Thrift protocol.");
        workspace.intercept(request -> request.path().matches(".*/api/.*sessions.*")
                ? Reply.of(400, "{\"error_code\": \"BAD_REQUEST\", \"message\": \"Reached over REST\"}")
                : null);

        assertThatThrownBy(() -> warehouse.columns(TABLE, PLAIN, CONTROL)).hasMessageContaining("Reached over REST");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            secured | Type,MANAGED                      |                 | a row filter or column mask in its plan may hide
            secured | Type,MANAGED;# Column Masks,;x,f  | eu,ROW_FILTER   | the policy eu on main.marts.t may hide
            refused | Type,MANAGED                      | pii,COLUMN_MASK | the policy pii on
            secured | Type,MANAGED;# Column Masks,;x,f  | all,GRANT       | failed while reading the rows
            plain   | Type,MANAGED                      | eu,ROW_FILTER   | failed while reading the rows
            """)
    void anAttributeBasedPolicyThatAppliesBlocks(String plan, String entry, String policy, String message) {
        answers.put("DESCRIBE TABLE", ENTRY + entry);
        if (!plan.equals("refused")) {
            answers.put("EXPLAIN", PLAN + (plan.equals("secured") ? SECURED : "+- Relation t[IsSecureView]"));
        }
        if (policy != null) {
            answers.put("SHOW EFFECTIVE POLICIES", "Policy Name,Policy Type;" + policy);
        }

        assertThatThrownBy(() -> warehouse.diff(TABLE, TABLE, PLAIN, CONTROL)).hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRefreshIsANewVersionWhereThereIsNoHistory(boolean emptyHistory) throws SQLException {
        if (emptyHistory) {
            answers.put("DESCRIBE HISTORY", "version,timestamp,operation");
        }
        DatabricksAdapter adapter = new DatabricksAdapter();
        try (Session session =
                Session.open(adapter.connections(workspace.url(WAREHOUSE), Map::of), adapter, CONTROL, false)) {
            answers.put("DESCRIBE TABLE", ENTRY + "Type,MATERIALIZED_VIEW;# Refresh Information,;Latest Refresh,one");
            String before = adapter.version(session, TABLE);
            assertThat(adapter.version(session, TABLE)).isEqualTo(before);

            answers.put("DESCRIBE TABLE", answers.get("DESCRIBE TABLE").replace("one", "two"));
            assertThat(adapter.version(session, TABLE)).isNotEqualTo(before);
        }
    }

    @Test
    void theSelfTestAsksTheCatalog() {
        answers.put("information_schema", "a,b,c;main,marts,t");
        answers.put("DESCRIBE TABLE", ENTRY + "Type,MATERIALIZED_VIEW");
        answers.put("EXPLAIN", PLAN);
        assertThat(catalogCases())
                .containsOnlyKeys(
                        "a-materialized-view-has-a-version",
                        "a-streaming-table-has-a-version",
                        "a-row-filter-shows-in-the-plan")
                .allSatisfy((name, problem) -> assertThat(problem).endsWith("could go unseen"));

        answers.put("DESCRIBE TABLE", ENTRY + "Last Refreshed,noon");
        answers.put("EXPLAIN", PLAN + SECURED);
        answers.put("SHOW EFFECTIVE POLICIES", "Policy Name,Policy Type");
        answers.put("SET QUERY_TAGS", "key,value;query_tags,application:dbt-diff");
        assertThat(catalogCases())
                .hasSize(5)
                .allSatisfy((name, problem) -> assertThat(problem).isEmpty());
    }

    /** The problem of each case that was not skipped. */
    private Map<String, String> catalogCases() {
        Map<String, String> problems = new HashMap<>();
        for (Probe probe : new DatabricksAdapter().probes()) {
            try {
                if (probe.check() instanceof Probe.SessionCheck check) {
                    problems.put(
                            probe.name(),
                            check.problem(warehouse, CONTROL.withTag("self_test", probe.name()))
                                    .orElse(""));
                }
            } catch (DiffException failure) {
                if (failure.kind() != DiffException.Kind.UNREADABLE) {
                    problems.put(probe.name(), failure.getMessage());
                }
            }
        }
        return problems;
    }
}
