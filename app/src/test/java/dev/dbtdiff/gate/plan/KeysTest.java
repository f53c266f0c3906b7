package dev.dbtdiff.gate.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import org.junit.jupiter.api.Test;

class KeysTest extends PlanFixture {

    private String key() {
        Node node = pr.manifest().nodes().get("model.p.m");
        Keys.Key key = Keys.of(new Project(pr.manifest()), node, ModelConfig.of(node));
        return key.source() + " " + key.columns();
    }

    @Test
    void eachSourceOutranksTheNext() {
        pr.model("m", "");
        assertThat(key()).isEqualTo("none []");
        pr.configure("m", "unique_key: 'u1, u2'");
        assertThat(key()).isEqualTo("unique_key [u1, u2]");
        pr.test("t", "m", "unique", "column_name: t");
        assertThat(key()).isEqualTo("test [t]");
        pr.model("m", "constraints: [{type: check}, {type: primary_key, columns: [c1, c2]}]");
        assertThat(key()).isEqualTo("constraint [c1, c2]");
        pr.model("m", "columns: {tagged: {tags: [primary-key]}}");
        assertThat(key()).isEqualTo("primary-key [tagged]");
        pr.model("m", "columns: {tagged: {tags: [primary-key]}, marked: {meta: {primary-key: true}}}");
        assertThat(key()).isEqualTo("primary-key [marked]");
        pr.model("m", "meta: {primary-key: [k1, k2]}");
        assertThat(key()).isEqualTo("primary-key [k1, k2]");
        pr.diffed("m", "primary_keys: '\"A\", b'");
        assertThat(key()).isEqualTo("meta [A, b]");
    }

    @Test
    void twoTestsAreNeverMergedIntoOneKey() {
        pr.model("m", "")
                .test("t1", "m", "unique", "column_name: email")
                .test("t2", "m", "unique", "column_name: user_id");
        assertThat(key()).isEqualTo("test [user_id]");

        pr.test("t3", "m", "not_null", "column_name: email");
        assertThat(key()).isEqualTo("test [email]");
    }

    @Test
    void anExcludedColumnIsNotInferredAsTheKey() {
        pr.diffed("m", "exclude_columns: RANDOM_ID")
                .test("t", "m", "unique", "column_name: random_id")
                .configure("m", "unique_key: code");

        assertThat(key()).isEqualTo("unique_key [code]");
    }

    @Test
    void aUniqueKeyIsSplitOnlyAtCommasOutsideBracketsAndQuotes() {
        pr.model("m", "");
        assertThat(uniqueKey("'id, coalesce(a, b)'")).containsExactly("id", "coalesce(a, b)");
        assertThat(uniqueKey("\"a || ',' || b\"")).containsExactly("a || ',' || b");
        assertThat(uniqueKey("['\"a,b\"', 'c, d']")).containsExactly("\"a,b\"", "c", "d");
    }

    private List<String> uniqueKey(String yaml) {
        pr.configure("m", "unique_key: " + yaml);
        return NodeSettings.uniqueKey(pr.manifest().nodes().get("model.p.m"));
    }

    @Test
    void filteredTestsAndExpressionsAreNoKeys() {
        pr.configure("m", "unique_key: 'coalesce(a, b)'")
                .test("expression", "m", "unique", "column_name: a || b")
                .test("filtered", "m", "unique", "column_name: id")
                .node("test.p.filtered", "config: {where: live}");
        assertThat(key()).isEqualTo("none []");

        pr.test("pair", "m", "unique_combination_of_columns", "combination_of_columns: [a, b]");
        assertThat(key()).isEqualTo("test [a, b]");
    }

    @Test
    void aSnapshotIsKeyedByVersionUnlessItsColumnsFollowTheClock() {
        policy = policy.selectingAll();
        both(project -> project.node(
                "snapshot.p.s",
                "config: {unique_key: id, strategy: timestamp, snapshot_meta_column_names: {dbt_valid_from: since}}"));
        assertThat(comparison("snapshot.p.s").options().key()).containsExactly("id", "since");

        both(project -> project.node("snapshot.p.s", "config: {unique_key: id, strategy: check}"));
        DiffOptions options = comparison("snapshot.p.s").options();
        assertThat(options.key()).containsExactly("id");
        assertThat(options.excludeColumns())
                .containsExactly("dbt_scd_id", "dbt_updated_at", "dbt_valid_from", "dbt_valid_to");
    }
}
