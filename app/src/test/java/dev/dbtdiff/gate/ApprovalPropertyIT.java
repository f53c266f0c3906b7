package dev.dbtdiff.gate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.gate.effect.Answer;
import dev.dbtdiff.gate.effect.Question;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.ApprovalCoverage;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.run.RunRequest;
import dev.dbtdiff.testing.SketchFiles;
import dev.dbtdiff.testing.SketchProject;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Whatever input changes between two pushes, the first one's approval does not cover the second, although every count stays the same. */
class ApprovalPropertyIT {
    private static final int PAIRS = 120;

    /** One of the places that a model's rows depend on, or seem to, with a number to vary. */
    private record Knob(String name, boolean isInput, BiConsumer<Checkout, Integer> set) {
        @Override
        public String toString() {
            return name;
        }
    }

    private static final class Checkout {
        final SketchProject project;
        final Map<String, String> files = new HashMap<>();
        final Map<String, Integer> values = new HashMap<>();

        Checkout(String schema) {
            project = new SketchProject(schema);
        }
    }

    private static final List<Knob> KNOBS = List.of(
            value("literal", true),
            value("literalInBranch", true),
            value("rate", true),
            value("lookback", true),
            value("inHook", true),
            value("inMacroBranch", true),
            value("inOtherVar", true),
            value("passedByMake", true),
            value("REGION", true),
            value("comment", false),
            value("unusedVar", false),
            new Knob(
                    "macro",
                    true,
                    (at, n) -> at.project.code(
                            "macro.p.called",
                            "{% macro called() %}" + n
                                    + "{% if target.name == 'prod' %}{{ var('inMacroBranch') }}{% endif %}{% endmacro %}")),
            new Knob(
                    "macroAsValue",
                    true,
                    (at, n) -> at.project.code("macro.p.passed", "{% macro passed() %}" + n + "{% endmacro %}")),
            new Knob(
                    "materialization",
                    true,
                    (at, n) -> at.project.code("macro.p.materialization_table_default", "create " + n)),
            new Knob(
                    "setting",
                    true,
                    (at, n) -> at.project.configure("base", "materialized: incremental, unique_key: k" + n)),
            new Knob(
                    "hook",
                    true,
                    (at, n) -> at.project.configure(
                            "middle",
                            "materialized: table, post-hook: \"delete from {{ this }} where a = " + n
                                    + " + {{ var('inHook') }}\"")),
            new Knob(
                    "projectHook",
                    true,
                    (at, n) -> at.project.code(
                            "operation.p.p-on-run-end-0", "delete from {{ ref('base') }} where a = " + n)),
            new Knob(
                    "seed",
                    true,
                    (at, n) -> at.project.node(
                            "seed.p.codes", "{raw_code: '', checksum: {name: sha256, checksum: c" + n + "}}")),
            new Knob(
                    "source",
                    true,
                    (at, n) -> at.project.node(
                            "source.p.raw.t", "{identifier: t" + n + ", relation_name: raw.t" + n + "}")),
            new Knob(
                    "ephemeral",
                    true,
                    (at, n) ->
                            at.project.code("inlined", "select " + n).configure("inlined", "materialized: ephemeral")),
            new Knob("dataFile", true, (at, n) -> at.files.put("dbt/data/rates.csv", "rate\n" + n)),
            new Knob("dbtVersion", true, (at, n) -> at.files.put("requirements.txt", "dbt-core==1." + n)),
            new Knob("description", false, (at, n) -> at.project.model("base", "description: d" + n)),
            new Knob("tag", false, (at, n) -> at.project.model("base", "tags: [t" + n + "]")),
            new Knob(
                    "unusedMacro",
                    false,
                    (at, n) -> at.project.code("macro.p.unused", "{% macro unused() %}" + n + "{% endmacro %}")),
            new Knob("modelAside", false, (at, n) -> at.project.code("aside", "select " + n)));

    private static Knob value(String name, boolean isInput) {
        return new Knob(name, isInput, (at, n) -> at.values.put(name, n));
    }

    private static Checkout checkout(String schema, Map<Knob, Integer> settings) {
        Checkout at = new Checkout(schema);
        KNOBS.forEach(knob -> knob.set().accept(at, settings.getOrDefault(knob, 0)));
        UnaryOperator<String> fill = text -> Pattern.compile("<(\\w+)>")
                .matcher(text)
                .replaceAll(name -> at.values.get(name.group(1)).toString());
        at.project
                .code("base", fill.apply("""
 -- <comment>
 select <literal>, {{ var('rate') }}, {{ var('net') }}, {{ var('passedByMake') }}, {{ env_var('REGION') }}, {{ called() }} from read_csv('data/rates.csv')
 {% if is_incremental() %} where a > <literalInBranch> - {{ var('lookback') }} - {{ [passed][0]() }} {% endif %}"""))
                .reads("base", "seed.p.codes", "source.p.raw.t", "inlined")
                .reads("middle", "base")
                .diffed("top", "primary_keys: id")
                .reads("top", "middle");
        at.files.put("dbt/dbt_project.yml", fill.apply("""
 name: p
 vars: {rate: <rate>, lookback: <lookback>, inHook: <inHook>, inMacroBranch: <inMacroBranch>, unusedVar: <unusedVar>,
        inOtherVar: <inOtherVar>, net: "{{ var('inOtherVar') }}"}"""));
        at.files.put(
                "Makefile",
                fill.apply("export REGION = <REGION>\nbuild:\n\tdbt build --vars '{passedByMake: <passedByMake>}'"));
        return at;
    }

    /** Every push's table differs from production's in just the same way. */
    private static Report push(Map<Knob, Integer> settings, TableDiff diff) {
        Checkout base = checkout("prod", Map.of());
        Checkout head = checkout("pr_1", settings);
        SketchFiles files = new SketchFiles();
        files.before.putAll(base.files);
        files.after.putAll(head.files);
        Build build = new Build(
                head.project.manifest(),
                List.of(SketchProject.results(
                        0, "which: build, full_refresh: true", "seed.p.codes", "base", "middle", "top")));
        Ledger ledger = Ledger.open(
                new RunRequest(base.project.manifest(), build, Policy.DEFAULT, List.of(), AllowedSchemas.any())
                        .with(files)
                        .read(Evaluation.of(Evaluation.Scope.NO_SQL)));
        Question.Plain question = (Question.Plain) ledger.questions().get(0);
        return ledger.with(Map.of(
                        question.key(),
                        new Answer.Compared(ModelReport.compared(question.step().subject(), diff, false, List.of()))))
                .close();
    }

    @Test
    void anApprovalLapsesIfAndOnlyIfAnInputChanges() {
        TableDiff diff;
        try (Warehouse duckDb = Warehouses.connect("jdbc:duckdb:", Map.of())) {
            diff = duckDb.diff(
                    new Source.Query("select 1 as id, 1 as v"),
                    new Source.Query("select 1 as id, 2 as v"),
                    DiffOptions.builder().key(List.of("id")).build(),
                    QueryControl.within(Duration.ofMinutes(1)));
        }
        for (int seed = 0; seed < PAIRS; seed++) {
            Random random = new Random(seed);
            Map<Knob, Integer> first = new HashMap<>(Map.of(KNOBS.get(0), 1));
            KNOBS.stream()
                    .filter(knob -> random.nextInt(5) == 0)
                    .forEach(knob -> first.put(knob, 1 + random.nextInt(3)));
            Knob turned = KNOBS.get(seed % KNOBS.size());
            Map<Knob, Integer> second = new HashMap<>(first);
            second.put(turned, first.getOrDefault(turned, 0) + 1 + random.nextInt(3));

            Report approved = push(first, diff);
            Report next = push(second, diff);

            assertThat(approved.verdict()).isEqualTo(Verdict.REVIEW);
            assertThat(ApprovalCoverage.afterAPush(Decision.Kind.APPROVE, approved, next)
                            .isEmpty())
                    .as("seed %d: %s after %s", seed, turned, first)
                    .isEqualTo(turned.isInput());
        }
    }
}
