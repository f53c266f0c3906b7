package dev.dbtdiff.gate.totals;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.Scope;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import dev.dbtdiff.core.totals.TotalsRequest.Measure;
import dev.dbtdiff.gate.plan.ModelReports;
import dev.dbtdiff.gate.plan.PartitionTimes;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.plan.WhereGuard;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.SemanticModel;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The totals that one model gets for its effect: its changed numbers, its amounts if it gains or loses rows, and its measures. */
public final class TotalsPlan {
    /** Keeps the statement's select list within what every warehouse takes. */
    private static final int MAX_COLUMNS = 300;

    private static final int MAX_MEASURES = 100;

    /** The totals, and why any that the model's settings ask for is missing. */
    public record Outcome(List<Total> totals, List<Notice> notices) {
        public static final Outcome NONE = new Outcome(List.of(), List.of());

        /** @param why holds no cell value */
        public static Outcome failed(String why) {
            return new Outcome(
                    List.of(), List.of(Notice.info(NoticeCode.NO_TOTAL, "Its totals could not be read. " + why)));
        }

        public ModelReport addTo(ModelReport model) {
            Effect effect = model.effect();
            return effect == null || model.effectDiff().isEmpty()
                    ? model
                    : model.with(effect.with(totals)).plus(notices);
        }
    }

    private final Node node;
    private final ModelConfig config;
    private final Syntax syntax;
    private final List<SemanticModel> semantics;
    private final List<String> foreignKeys;
    private final TableDiff effect;
    private final List<String> leftOut;
    private final DiffOptions.@Nullable IngestionTime ingestionTime;

    /** @param leftOut the columns that its settings exclude, and those that follow the clock or chance */
    public TotalsPlan(RunFacts facts, Node node, TableDiff effect, Collection<String> leftOut) {
        this.node = node;
        this.config = ModelConfig.of(node);
        // Production's syntax, since a pull request could name any adapter in its own manifest.
        this.syntax = facts.production().syntax();
        this.semantics = facts.pr().manifest().semanticModels().stream()
                .filter(semantic -> semantic.model().equals(node.uniqueId()))
                .toList();
        this.foreignKeys = facts.pr().tests(node.uniqueId()).stream()
                .filter(test -> test.generic().equals("relationships"))
                .flatMap(test -> test.columns().stream())
                .toList();
        this.effect = effect;
        Node earlier = facts.changes().pairing().predecessor(node);
        this.ingestionTime = new PartitionTimes(facts.production()).compared(earlier, node);
        this.leftOut = leftOut.stream().filter(name -> !has(compared(), name)).toList();
    }

    /**
     * @param masks the model's own and those that pass down to it
     * @param warehouse asked at most once
     */
    public Outcome measure(List<String> masks, BiFunction<DiffOptions, TotalsRequest, TableTotals> warehouse) {
        if (ModelReports.misspeltMask(masks, effect).isPresent()) {
            return Outcome.NONE;
        }
        Map<String, String> failed = new TreeMap<>();
        List<Measure> measures = measures(masks, failed);
        List<String> columns = columns(masks);
        // The diff's own filter has been checked against both tables' columns.
        Scope scope = effect.scope();
        DiffOptions options = DiffOptions.builder()
                .includeColumns(compared())
                .excludeColumns(leftOut)
                .maskColumns(masks)
                .ingestionTime(ingestionTime)
                .where(scope == null ? null : scope.where())
                .build();
        TableTotals found = columns.isEmpty() && measures.isEmpty()
                ? TableTotals.NONE
                : warehouse.apply(options, new TotalsRequest(columns, measures, timeColumns()));
        failed.putAll(found.failedMeasures());
        return new Outcome(totals(found, measures), notices(found, failed, masks));
    }

    private List<String> compared() {
        return effect.columns().stream().map(ColumnDiff::name).toList();
    }

    /**
     * The diff that says which columns really change. If the key was renumbered, all seem to, so the diff on another
     * key is used.
     */
    private TableDiff mostAccurateDiff() {
        Rekeyed rekeyed = effect.rekeyed();
        return rekeyed == null ? effect : rekeyed.diff();
    }

    private List<String> changed() {
        return mostAccurateDiff().changedColumns().stream()
                .map(ColumnDiff::name)
                .toList();
    }

    private List<String> columns(List<String> masks) {
        boolean gainsOrLoses =
                mostAccurateDiff().rows().added() + mostAccurateDiff().rows().removed() > 0;
        List<String> keys = Stream.of(
                        effect.key().stream(),
                        foreignKeys.stream(),
                        semantics.stream().flatMap(semantic -> semantic.entities().stream()),
                        Stream.ofNullable(effect.rekeyed()).flatMap(rekeyed -> Stream.ofNullable(rekeyed.renumbered())))
                .flatMap(names -> names)
                .toList();
        return Stream.concat(
                        changed().stream(),
                        compared().stream().filter(name -> gainsOrLoses && ColumnNames.isAmount(name)))
                .filter(name -> !ColumnNames.isId(name) && !has(keys, name) && !has(masks, name))
                .distinct()
                .limit(MAX_COLUMNS)
                .toList();
    }

    /** The measures of the model's settings, and then those of its semantic models that have other names. */
    private List<Measure> measures(List<String> masks, Map<String, String> failed) {
        Map<String, Measure> byName = new LinkedHashMap<>();
        config.measures().forEach((name, sql) -> byName.put(name, new Measure(name, sql)));
        semantics.stream()
                .flatMap(semantic -> semantic.measures().stream())
                .flatMap(measure -> Measures.of(measure).stream())
                .forEach(measure -> byName.putIfAbsent(measure.name(), measure));
        List<Measure> allowed = new ArrayList<>();
        for (Measure measure : byName.values().stream().limit(MAX_MEASURES).toList()) {
            try {
                List<String> read = WhereGuard.checkMeasure(measure.sql(), syntax, masks);
                WhereGuard.checkColumns(read, masks, compared(), "both versions, among those that are compared");
                allowed.add(measure);
            } catch (WhereGuard.Refused refused) {
                failed.put(measure.name(), "It was refused because " + refused.reason() + ".");
            }
        }
        return allowed;
    }

    /** The columns that may tell the time of a row, the best first. */
    public List<String> timeColumns() {
        return Stream.of(
                        Stream.ofNullable(config.timeColumn()),
                        Stream.ofNullable(node.configText("event_time")).flatMap(this::onlyColumn),
                        semantics.stream()
                                .flatMap(semantic -> Stream.ofNullable(semantic.time()))
                                .flatMap(this::onlyColumn))
                .flatMap(names -> names)
                .toList();
    }

    /** The column itself, or the one that an expression such as {@code cast(paid_at as date)} reads. */
    private Stream<String> onlyColumn(String expression) {
        try {
            List<String> read = WhereGuard.check(expression, syntax, List.of());
            return read.size() == 1 ? read.stream() : Stream.of(expression);
        } catch (WhereGuard.Refused refused) {
            return Stream.of(expression);
        }
    }

    /** The totals, with the one that moves most first. A measure replaces the sum of a column with the same name. */
    private List<Total> totals(TableTotals found, List<Measure> measures) {
        List<String> zeroWhenEmpty = measures.stream()
                .filter(measure -> Measures.isSumOrCount(measure, syntax))
                .map(Measure::name)
                .toList();
        List<Total> named = found.measures().stream()
                .map(series -> Movements.of(found, series, zeroWhenEmpty.contains(series.name())))
                .toList();
        List<String> names = named.stream().map(Total::name).toList();
        Stream<Total> sums = found.sums().stream()
                .filter(series -> !has(names, series.name()))
                .map(series -> Movements.of(found, series, true))
                // With no key, every amount is summed, and most have no part in the effect.
                .filter(total -> total.moves()
                        || !effect.key().isEmpty()
                        || has(changed(), total.name())
                        || total.movement().kind() != Total.Movement.Kind.SAME);
        return Stream.concat(named.stream(), sums)
                .sorted(Comparator.comparingDouble(
                                (Total total) -> -total.movement().magnitude())
                        .thenComparing(total -> !total.moves()))
                .toList();
    }

    /** A semantic model's measures were not written for dbt-diff, so one that does not fit is left out in silence. */
    private List<Notice> notices(TableTotals found, Map<String, String> failed, List<String> masks) {
        List<Notice> notices = new ArrayList<>();
        failed.forEach((name, why) -> {
            if (config.measures().containsKey(name)) {
                notices.add(Notice.warning(
                        NoticeCode.NO_TOTAL, "The measure " + Notice.quote(name) + " has no total. " + why));
            }
        });
        boolean any = !found.sums().isEmpty() || !found.measures().isEmpty();
        Optional.ofNullable(config.timeColumn())
                .filter(column -> any && !column.equalsIgnoreCase(found.timeColumn()))
                .ifPresent(column -> notices.add(Notice.warning(
                        NoticeCode.NO_TOTAL,
                        "Its totals are not split by " + Notice.quote(column) + ", "
                                + (has(masks, column)
                                        ? "which is masked."
                                        : "since `time_column` must name a date or timestamp that both versions have,"
                                                + " with values, and that is not excluded."))));
        return notices;
    }

    private static boolean has(List<String> names, String name) {
        return names.stream().anyMatch(name::equalsIgnoreCase);
    }
}
