package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelLineage;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Subject;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The report for programs. Fields are only ever added; schemas/report.schema.json describes them. */
public final class JsonReport {
    private static final int SCHEMA_VERSION = 1;

    private JsonReport() {}

    public static String render(Report report) {
        return new Json()
                .put("schema_version", SCHEMA_VERSION)
                .put("verdict", report.verdict())
                .put("summary", Headline.of(Gate.of(report)))
                .putNullable(
                        "dbt",
                        report.dbt(),
                        dbt -> new Json()
                                .put("version", dbt.version())
                                .put("adapter", dbt.adapter())
                                .put("model_count", dbt.modelCount())
                                .put("invocation_id", dbt.invocationId()))
                .put("notices", report.notices(), JsonReport::notice)
                .put("root_causes", report.rootCauses(), JsonReport::rootCause)
                .put(
                        "models",
                        report.models(),
                        model -> model(model)
                                .put(
                                        "bytes_billed",
                                        billed(report, model.subject().uniqueId())))
                .putNullable("deploy", report.refresh(), DeployJson::of)
                .put("evaluated", report.evaluated())
                .put("last_build", report.lastBuild())
                .put("impact", impact(report.impact()))
                .put("elapsed_ms", report.elapsedMs())
                .put(
                        "bytes_billed",
                        report.bill() == null ? null : report.bill().bytes())
                .text();
    }

    private static @Nullable Long billed(Report report, String uniqueId) {
        return report.bill() == null ? null : report.bill().of(uniqueId).orElse(0L);
    }

    private static Json rootCause(RootCause cause) {
        Json json = new Json()
                .put("unique_id", cause.uniqueId())
                .put("name", cause.name())
                .put("path", cause.path());
        return DiffJson.addEffect(json, cause.effect())
                .put(
                        "edits",
                        cause.edits(),
                        edit -> new Json()
                                .put("path", edit.path())
                                .put("line", edit.line())
                                .put("columns", edit.columns())
                                .put("rows", edit.rows())
                                .put("before", edit.before())
                                .put("after", edit.after()))
                .put("edits_left_out", cause.editsLeftOut())
                .put("echoes", cause.echoes());
    }

    private static Json model(ModelReport model) {
        Subject subject = model.subject();
        Json json = new Json()
                .put("unique_id", subject.uniqueId())
                .put("name", subject.name())
                .put("status", model.status())
                .put("verdict", model.verdict())
                .put("attribution", model.attribution())
                .put("message", message(model))
                .put("relations", sides(subject.productionRelation(), subject.prRelation()))
                .put("key", new Json().put("columns", model.key()).put("source", subject.keySource()));
        ModelLineage lineage = model.lineage();
        DiffJson.add(json, model.diff(), model.profile(), lineage == null ? List.of() : lineage.columns());
        json.putNullable(
                "effect",
                model.effect(),
                effect -> DiffJson.effect(effect, model.profile(), lineage == null ? List.of() : lineage.columns()));
        json.putNullable("deploy", model.deploy(), DeployJson::of);
        json.putNullable(
                "reach",
                lineage == null ? null : lineage.reach(),
                reach -> new Json().put("rows", reach.rows()).put("columns", reach.columns()));
        return json.put(
                        "cause",
                        new Json()
                                .put("kind", subject.cause().kind())
                                .put("nodes", subject.cause().nodes()))
                .put(
                        "config_changes",
                        subject.configChanges(),
                        change -> new Json()
                                .put("key", change.key())
                                .put("production", change.production())
                                .put("pr", change.pr()))
                .put("owner", subject.owner())
                .put("notices", model.notices(), JsonReport::notice);
    }

    private static @Nullable String message(ModelReport model) {
        return model.notices().isEmpty()
                ? null
                : model.notices().stream().map(Notice::message).collect(Collectors.joining(" "));
    }

    private static Json notice(Notice notice) {
        return new Json()
                .put("level", notice.level())
                .put("code", notice.code())
                .put("message", notice.message())
                .put("detail", notice.detail());
    }

    private static Json impact(Impact impact) {
        return new Json()
                .put("not_diffed", impact.undiffed())
                .put(
                        "exposures",
                        impact.exposures(),
                        exposure -> new Json()
                                .put("unique_id", exposure.uniqueId())
                                .put("label", exposure.label())
                                .put("type", exposure.type())
                                .put("owner", exposure.owner())
                                .put("url", exposure.url()));
    }

    static Json sides(@Nullable Object production, @Nullable Object pr) {
        return new Json().put("production", production).put("pr", pr);
    }
}
