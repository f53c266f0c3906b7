package dev.dbtdiff.run;

import static dev.dbtdiff.run.Workshop.KEYED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.verdict.ApprovalCoverage;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.report.TextReport;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NeedlessApprovalsTest {
    private static final String ITEMS = "select id, amount from raw.items";

    private Workshop shop;

    @BeforeEach
    void open(@TempDir Path folder) {
        shop = Workshop.onDuckDb(folder).table("items", ITEMS, KEYED);
    }

    private Report run(String policy) {
        shop.policy = Policy.parse("policy", policy.getBytes(UTF_8));
        return shop.run();
    }

    @Test
    void anAddedColumnPassesIfThePolicySaysSo() {
        shop.table("copy", "select * from {{ ref('items') }}", KEYED)
                .deploy()
                .edit("items", "id, amount", "id, 1 as extra, amount")
                .build();
        assertThat(run("").verdict()).isEqualTo(Verdict.REVIEW);
        assertThat(run("{added_columns: pass, drift: review}").verdict()).isEqualTo(Verdict.PASS);

        shop.drift().build();
        Report report = run("added_columns: pass");
        assertThat(Workshop.outcomes(report)).isEqualTo(Map.of("items", "own pass", "copy", "inherited pass"));
        assertThat(TextReport.render(report, false))
                .contains("The PR adds extra to it, which the policy lets pass.", "2 models: only new columns");
        assertThat(run("{added_columns: pass, drift: review}").verdict()).isEqualTo(Verdict.REVIEW);
    }

    @Test
    void whatAnAddedColumnDoesDownstreamStillBlocks() {
        shop.table(
                        "kinds",
                        "select count(*) as n from (select distinct * exclude (id, amount) from (select *, 0 as z from {{ ref('items') }}))",
                        "")
                .deploy()
                .edit("items", "id, amount", "id, amount, id % 2 as odd")
                .build();

        assertThat(Workshop.outcomes(run("added_columns: pass")))
                .isEqualTo(Map.of("items", "own pass", "kinds", "inherited review"));
    }

    @Test
    void anAddedColumnExcusesNoOtherChange() {
        shop.deploy();
        for (String columns : new String[] {
            "amount as cost", "amount + 1 as amount, 1 as extra", "amount::bigint as amount, 1 as extra"
        }) {
            shop.edits.clear();
            shop.edit("items", "amount", columns).build();
            assertThat(run("added_columns: pass").verdict()).as(columns).isEqualTo(Verdict.REVIEW);
        }
    }

    @Test
    void aRenamedModelIsComparedWithItsOldTable() {
        shop.deploy().drift();
        shop.edits.put("goods", shop.base.remove("items"));

        Report report = shop.build().run();

        assertThat(report.models()).extracting(ModelReport::name).containsExactly("goods");
        ModelReport goods = report.models().get(0);
        assertThat(TextReport.render(report, false)).contains("goods renamed", "1 model renamed: review needed");
        assertThat(MarkdownReport.render(Gate.of(report), MarkdownReport.Context.NONE))
                .contains("Renamed; same rows");
        assertThat(goods.verdict()).isEqualTo(Verdict.REVIEW);
        assertThat(goods.diff().rows().added()).isEqualTo(1);
        assertThat(goods.message()).startsWith("Renamed; same rows as `items`.");
    }

    @Test
    void aRenamedModelWhoseInputChangesIsNotCalledTheSame() {
        shop.table("top", "select * from {{ ref('items') }}", KEYED)
                .deploy()
                .edit("items", "amount", "amount * 2 as amount");
        shop.edits.put("best", shop.base.remove("top"));

        ModelReport best = shop.build().run().models().stream()
                .filter(model -> model.name().equals("best"))
                .findFirst()
                .orElseThrow();

        assertThat(best.message()).startsWith("Renamed from `top`.");
        assertThat(best.effectDiff().orElseThrow().rows().modified()).isEqualTo(20);
    }

    @Test
    void aModelIsPairedThoughItsParentIsRenamedToo() {
        shop.table("top", "select * from {{ ref('items') }}", KEYED).deploy().drift();
        shop.edits.put("goods", shop.base.remove("items"));
        shop.edits.put("best", shop.base.remove("top"));

        Report report = shop.edit("best", "items", "goods").build().run();

        assertThat(report.models()).hasSize(2).allMatch(model -> model.message().startsWith("Renamed; same rows"));
    }

    @Test
    void anApprovalOfTheRemovalCoversTheRenameAtTheSameCommit() {
        shop.deploy().base.clear();
        shop.edits.put("goods", new Workshop.Model(ITEMS + " where true", "table", KEYED));
        Report unpaired = shop.build().run();
        shop.edit("goods", " where true", "");
        Report paired = shop.build().run();

        assertThat(unpaired.models()).hasSize(2);
        assertThat(ApprovalCoverage.atTheSameCommit(Decision.Kind.APPROVE, unpaired, paired))
                .contains(paired.models().get(0).fingerprint());
    }

    @Test
    void aRenameThatDropsTheSettingsIsARemoval() {
        shop.deploy().base.clear();
        shop.edits.put("goods", new Workshop.Model(ITEMS, "table", null));

        assertThat(Workshop.outcomes(shop.build().run())).isEqualTo(Map.of("items", "none review"));
    }
}
