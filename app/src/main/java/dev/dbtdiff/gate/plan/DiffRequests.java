package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.plan.ModelPlanner.Side;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.RunResults;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns a model that dbt built into the step that diffs it, or into an error if its tables or settings are not
 * acceptable.
 */
final class DiffRequests {
    private final AllowedSchemas allowedSchemas;
    private final BuildOutcomes outcomes;

    private final RunFacts facts;

    DiffRequests(RunFacts facts) {
        this.facts = facts;
        this.allowedSchemas = facts.allowedSchemas();
        this.outcomes = facts.outcomes();
    }

    private static final class Refusal extends Exception {
        private static final long serialVersionUID = 1;
        private final NoticeCode code;
        private final transient List<?> facts;

        Refusal(NoticeCode code, String message, Object... facts) {
            super(message);
            this.code = code;
            this.facts = List.of(facts);
        }
    }

    PlanStep step(Subject subject, @Nullable Side production, Side pr, List<Notice> priorNotices) {
        List<Notice> notices = new ArrayList<>(priorNotices);
        try {
            RelationName prRelation = prRelation(pr.node());
            Optional<Node> overwritten =
                    outcomes.isAssumed() || facts.isPreview() ? Optional.empty() : facts.productionOwner(pr.node());
            if (overwritten.isPresent()
                    || (production != null
                            && !facts.isPreview()
                            && same(relation(production.node(), "production"), prRelation))) {
                throw new Refusal(
                        NoticeCode.SAME_RELATION,
                        "Production and the PR both name " + Notice.quote(prRelation.toString())
                                + ", so there is nothing to compare. Build the PR into a schema of its own, and take"
                                + " the production manifest from a production run.");
            }
            List<String> filterColumns = filterColumns(production, pr);
            checkMeasures(pr);
            DiffOptions options = options(subject, production, pr);
            if (options.key().isEmpty()) {
                notices.add(Notice.info(
                        NoticeCode.NO_KEY,
                        "It has no key, so a changed row counts as one removed and one added. Set `primary_keys`."));
            }
            if (production == null) {
                if (options.where() != null) {
                    notices.add(Notice.info(
                            NoticeCode.PARTIAL,
                            "Its key is checked only where " + Notice.quote(options.where()) + "."));
                }
                return new PlanStep.Inspect(subject, prRelation, options, filterColumns, notices);
            }
            RelationName productionRelation = relation(production.node(), "production");
            boolean sameNode = production.node().uniqueId().equals(pr.node().uniqueId());
            if (!sameNode && !facts.changes().pairing().isRenamed(pr.node())) {
                notices.add(Notice.info(
                        NoticeCode.PAIRED_ANEW,
                        "Whatever reads " + Notice.quote(production.node().name()) + " today will read "
                                + Notice.quote(pr.node().name()) + " after the merge, so these two are compared."));
            } else if (sameNode && !facts.changes().pairing().keepsTableOf(production.node())) {
                notices.add(Notice.review(
                                NoticeCode.MOVED,
                                "This PR moves it, so dbt will no longer update "
                                        + Notice.quote(productionRelation.toString())
                                        + ". Point whatever reads that table at the new name.")
                        .identifiedBy(List.of(productionRelation)));
            }
            evaluatedWithoutHooks(production.node(), pr.node()).ifPresent(notices::add);
            List<String> clockColumns = Snapshots.clockColumns(pr.node());
            if (!clockColumns.isEmpty()) {
                notices.add(Notice.info(
                        NoticeCode.SNAPSHOT_COLUMNS,
                        Notice.quote(clockColumns) + " depend on the time of the run, so they are not compared."));
            }
            return new PlanStep.Compare(
                    subject,
                    productionRelation,
                    prRelation,
                    options,
                    filterColumns,
                    pr.config().threshold(),
                    notices,
                    facts.isPreview() ? List.of() : otherCauses(subject, pr));
        } catch (Refusal refusal) {
            notices.add(
                    0,
                    Notice.error(refusal.code, String.valueOf(refusal.getMessage()))
                            .identifiedBy(refusal.facts));
            return new PlanStep.Settled(ModelReport.of(subject, Status.ERROR, notices));
        }
    }

    /**
     * A table holds what its SQL gave in dbt's session, but a view is evaluated in dbt-diff's, where no start hook has
     * run.
     */
    private Optional<Notice> evaluatedWithoutHooks(Node before, Node node) {
        List<String> settings = facts.changes().pr().startSettings();
        boolean view = Stream.of(before, node)
                .anyMatch(side -> Project.materialization(side).equals("view"));
        return settings.isEmpty() || !view || !facts.changes().couldChangeData(node)
                ? Optional.empty()
                : Optional.of(Notice.review(
                                NoticeCode.CHANGE_NOT_COMPARED,
                                "An `on-run-start` hook sets " + Notice.quote(settings)
                                        + ". dbt-diff runs no hook, so this edited view may give it other rows than"
                                        + " it gives dbt. Move that to `settings` in profiles.yml.")
                        .identifiedBy(settings));
    }

    private RelationName prRelation(Node node) throws Refusal {
        RelationName relation = relation(node, "PR");
        if (!allowedSchemas.allows(relation)) {
            throw new Refusal(
                    NoticeCode.SCHEMA_NOT_ALLOWED,
                    "The PR's manifest points at " + Notice.quote(relation.toString())
                            + ", which is outside `pr-schemas`. Build the PR into an allowed schema.");
        }
        String built = outcomes.result(node.uniqueId())
                .map(RunResults.Result::relationName)
                .orElse(null);
        if (built != null && !built.equalsIgnoreCase(node.relationName())) {
            throw new Refusal(
                    NoticeCode.MIXED_ARTIFACTS,
                    "dbt built " + Notice.quote(built) + ", but the manifest names " + Notice.quote(relation.toString())
                            + ". Copy the manifest and the run results straight after `dbt build`.",
                    built,
                    relation,
                    "dbt build");
        }
        return relation;
    }

    private static RelationName relation(Node node, String side) throws Refusal {
        return Project.relation(node)
                .orElseThrow(() -> new Refusal(
                        NoticeCode.BAD_RELATION,
                        "The " + side + " manifest gives " + Notice.quote(String.valueOf(node.relationName()))
                                + " as its table, which is not a relation name. Use the manifest as dbt wrote it."));
    }

    /** Errs toward "the same": case is ignored, and so is a leading part that only one name has. */
    private static boolean same(RelationName one, RelationName other) {
        int shared = Math.min(one.parts().size(), other.parts().size());
        return IntStream.rangeClosed(1, shared)
                .allMatch(back -> one.parts()
                        .get(one.parts().size() - back)
                        .text()
                        .equalsIgnoreCase(
                                other.parts().get(other.parts().size() - back).text()));
    }

    /**
     * Checks the model's filter, and gives the columns that it reads if it is new. Those are later checked against the
     * tables.
     */
    private List<String> filterColumns(@Nullable Side production, Side pr) throws Refusal {
        String where = pr.config().where();
        // A filter that was written for Datafold, and that production already has, runs as it did there.
        if (where == null || (production != null && where.equals(ModelConfig.datafoldFilter(production.node())))) {
            return List.of();
        }
        Syntax syntax = facts.changes().production().syntax();
        try {
            if (production != null && where.equals(production.config().where())) {
                WhereGuard.checkForm(where, syntax);
                return List.of();
            }
            return WhereGuard.check(where, syntax, masks(production, pr));
        } catch (WhereGuard.Refused refused) {
            throw new Refusal(NoticeCode.WHERE_REFUSED, String.valueOf(refused.getMessage()));
        }
    }

    /**
     * Refuses a measure that is not a plain aggregate. One that only reads a masked or missing column passes here, and
     * just gets no total.
     */
    private void checkMeasures(Side pr) throws Refusal {
        for (Map.Entry<String, String> measure : pr.config().measures().entrySet()) {
            try {
                WhereGuard.checkMeasure(measure.getValue(), facts.production().syntax(), List.of());
            } catch (WhereGuard.Refused refused) {
                throw new Refusal(
                        NoticeCode.MEASURE_REFUSED,
                        "Its measure " + Notice.quote(measure.getKey()) + " was refused because " + refused.reason()
                                + ". Write a plain aggregate of the model's own columns, such as `sum(amount - refund)`.",
                        measure.getKey());
            }
        }
    }

    private DiffOptions options(Subject subject, @Nullable Side production, Side pr) {
        ModelConfig config = pr.config();
        return DiffOptions.builder()
                .key(subject.key())
                .includeColumns(config.includeColumns())
                .excludeColumns(Loosening.excluded(pr.node(), config))
                .maskColumns(masks(production, pr))
                .tolerances(config.tolerances())
                .where(config.where())
                .samplePercent(config.samplePercent())
                .overlapColumn(config.overlapColumn())
                .ingestionTime(new PartitionTimes(facts.production())
                        .compared(production == null ? null : production.node(), pr.node()))
                .build();
    }

    private static List<String> masks(@Nullable Side production, Side pr) {
        return Stream.concat(Stream.ofNullable(production), Stream.of(pr))
                .flatMap(side -> side.config().maskColumns().stream())
                .distinct()
                .toList();
    }

    /** What besides the PR can make rows differ. */
    private List<Notice> otherCauses(Subject subject, Side pr) {
        Node node = pr.node();
        List<Notice> notices = new ArrayList<>();
        boolean snapshot = node.kind() == Node.Kind.SNAPSHOT;
        if ((snapshot || "incremental".equals(node.configText("materialized")))
                && !outcomes.wasCloned(node.uniqueId())) {
            notices.add(Notice.info(
                    NoticeCode.NO_HISTORY,
                    (snapshot
                                    ? "It is a snapshot, and CI's has none of production's history"
                                    : "Production builds it incrementally, and such a table may differ from its own full refresh, which is what CI built")
                            + (Loosening.narrowsRows(pr.config())
                                    ? "."
                                    : ". Compare only recent rows, with `where` or `event_time`.")));
        }
        if (subject.cause().kind() == Cause.Kind.NONE) {
            notices.add(Notice.info(
                    NoticeCode.SOURCE_MOVED,
                    "No model, macro or config in this PR explains the differences. The source data probably"
                            + " changed between the two builds, unless a `var` changed. Leave recent rows out with `where` or `event_time`,"
                            + " or allow for them with `threshold`."));
        }
        return notices;
    }
}
