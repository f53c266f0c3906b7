package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.lineage.Origin;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.Tracer;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.manifest.Node;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which of a model's columns follow the clock, chance or the session, and so differ between any two builds. */
final class Unsteadiness {
    /**
     * @param readsData whether it is also made from values of the rows, unlike {@code current_timestamp as loaded_at}
     * @param touched whether the PR changes something that it is made from
     */
    record Column(Nondeterminism.Cause follows, boolean readsData, boolean touched) {}

    /**
     * @param columns by name, in any case
     * @param rows whether which rows exist follows it too, or the SQL cannot be traced
     */
    record Found(SortedMap<String, Column> columns, boolean rows) {
        static final Found NONE = new Found(new TreeMap<>(), false);

        boolean isEmpty() {
            return columns.isEmpty() && !rows;
        }

        List<String> names(boolean touched) {
            return columns.entrySet().stream()
                    .filter(column -> column.getValue().touched() == touched)
                    .map(Map.Entry::getKey)
                    .toList();
        }
    }

    private final RunFacts facts;
    private final Project pr;
    private final Map<String, Trace> traces = new HashMap<>();
    private final Map<String, Found> throughViews = new HashMap<>();
    private final Map<String, Found> throughAll = new HashMap<>();
    private final Map<String, Boolean> followRowOrder = new HashMap<>();
    private @Nullable Tracer tracer;

    Unsteadiness(RunFacts facts) {
        this.facts = facts;
        this.pr = facts.pr();
    }

    /** What can make before and after differ whatever the PR does. */
    Found between(Node node, String beforeSql, String afterSql, Function<String, @Nullable Evidence> evidence) {
        // A table holds still between CI's build and the measurement, but a view is evaluated again.
        Function<Node, Found> ofInput =
                input -> evidence.apply(input.uniqueId()) instanceof Evidence.Different different
                        ? different.unsteady()
                        : isView(input) ? inherited(input, false) : Found.NONE;
        Found found = follow(node, beforeSql, ofInput);
        SortedMap<String, Column> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        found.columns()
                .forEach((name, column) -> columns.put(
                        name,
                        new Column(
                                column.follows(),
                                column.readsData(),
                                column.touched()
                                        || !isUntouched(
                                                name, column.readsData(), beforeSql, afterSql, node, evidence))));
        return new Found(columns, found.rows());
    }

    /** Whether both versions compute the column alike, from inputs that the PR leaves alone. */
    boolean isUntouched(
            String column,
            boolean readsData,
            String beforeSql,
            String afterSql,
            Node node,
            Function<String, @Nullable Evidence> evidence) {
        if (!(trace(beforeSql) instanceof Trace.Traced before) || !(trace(afterSql) instanceof Trace.Traced after)) {
            return false;
        }
        Optional<Origin> was = before.column(column);
        // A column that a star passes on is not listed.
        boolean alike = was.isPresent()
                ? after.column(column).filter(was.get()::isComputedLike).isPresent()
                : after.whyIncomplete().isPresent()
                        && after.column(column).isEmpty()
                        && (beforeSql.equals(afterSql)
                                || facts.sql().relations().lex(afterSql).stream()
                                        .flatMap(sql -> sql.tokens().stream())
                                        .noneMatch(token -> token.name().equalsIgnoreCase(column)));
        Stream<InputColumn> madeFrom = Stream.concat(
                before.rows().inputs().stream(),
                was.map(origin -> origin.inputs().stream())
                        .orElseGet(() ->
                                pr.inputs(node).stream().map(input -> new InputColumn(input.uniqueId(), column))));
        boolean rowsAlike = before.rows().isComputedLike(after.rows())
                && pr.inputs(node).stream()
                        .noneMatch(input -> evidence.apply(input.uniqueId()) instanceof Evidence.Different different
                                && different.diff().rows().added()
                                                + different.diff().rows().removed()
                                        > 0);
        return alike && (!readsData || (rowsAlike && madeFrom.noneMatch(input -> isChanged(input, evidence))));
    }

    private static boolean isChanged(InputColumn input, Function<String, @Nullable Evidence> evidence) {
        return evidence.apply(input.relation()) instanceof Evidence.Different different
                && Stream.of(
                                different.diff().changedColumns().stream().map(ColumnDiff::name),
                                different.diff().schema().retyped().stream().map(SchemaDiff.Retyped::name),
                                different.diff().respelled().stream())
                        .flatMap(Function.identity())
                        .anyMatch(name ->
                                input.column().equals(InputColumn.ALL) || name.equalsIgnoreCase(input.column()));
    }

    /** Whether the two versions find their rows in the same way, and so in the same order. */
    boolean orderRowsAlike(String beforeSql, String afterSql) {
        return Stream.of(beforeSql, afterSql)
                                .flatMap(sql -> facts.sql().relations().lex(sql).stream())
                                .map(SqlText::orderByWords)
                                .distinct()
                                .count()
                        == 1
                && trace(beforeSql) instanceof Trace.Traced before
                && trace(afterSql) instanceof Trace.Traced after
                && before.rows().isComputedLike(after.rows());
    }

    /** The columns that differ between any two builds of the model. */
    Found betweenBuilds(Node node) {
        return inherited(node, true);
    }

    /** @param acrossBuilds whether tables and the time that Jinja writes count too, as they do not within one build */
    private Found inherited(Node node, boolean acrossBuilds) {
        Map<String, Found> known = acrossBuilds ? throughAll : throughViews;
        Predicate<Node> through = acrossBuilds ? Dependencies::isBuilt : Unsteadiness::isView;
        Function<String, List<String>> unknown = id -> pr.nodes(List.of(id)).stream()
                .flatMap(each -> pr.inputs(each).stream())
                .filter(through)
                .map(Node::uniqueId)
                .filter(parent -> !known.containsKey(parent))
                .toList();
        for (Node next : pr.nodes(
                known.containsKey(node.uniqueId())
                        ? List.of()
                        : Graph.ancestorsFirst(List.of(node.uniqueId()), unknown))) {
            String sql =
                    facts.sql().after(next).or(() -> facts.sql().before(next)).orElse("");
            known.put(
                    next.uniqueId(),
                    follow(
                            next,
                            acrossBuilds ? facts.sql().withClockAsCall(next, sql) : sql,
                            input -> known.getOrDefault(input.uniqueId(), Found.NONE)));
        }
        return known.getOrDefault(node.uniqueId(), Found.NONE);
    }

    private Found follow(Node node, String sql, Function<Node, Found> ofInput) {
        Map<String, Found> inputs = new HashMap<>();
        pr.inputs(node).forEach(input -> inputs.put(input.uniqueId(), ofInput.apply(input)));
        inputs.values().removeIf(Found::isEmpty);
        if (inputs.isEmpty() && constructs(sql).isEmpty()) {
            return Found.NONE;
        }
        SortedMap<String, Column> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        if (!(trace(sql) instanceof Trace.Traced traced)) {
            return new Found(columns, true);
        }
        traced.columns()
                .forEach((name, origin) -> follow(origin, inputs).ifPresent(column -> columns.put(name, column)));
        if (traced.whyIncomplete().isPresent()) {
            inputs.values()
                    .forEach(input -> input.columns().forEach((name, column) -> {
                        if (traced.column(name).isEmpty()) {
                            columns.put(name, column);
                        }
                    }));
        }
        return new Found(
                columns,
                follow(traced.rows(), inputs).isPresent()
                        || inputs.values().stream().anyMatch(Found::rows));
    }

    private static Optional<Column> follow(Origin origin, Map<String, Found> inputs) {
        Function<InputColumn, List<Column>> unsteady = input -> {
            SortedMap<String, Column> columns =
                    inputs.getOrDefault(input.relation(), Found.NONE).columns();
            return input.column().equals(InputColumn.ALL)
                    ? List.copyOf(columns.values())
                    : Stream.ofNullable(columns.get(input.column())).toList();
        };
        List<Column> read = origin.inputs().stream()
                .flatMap(input -> unsteady.apply(input).stream())
                .toList();
        boolean readsData = read.stream().anyMatch(Column::readsData)
                || origin.inputs().stream()
                        .anyMatch(input -> input.column().equals(InputColumn.ALL)
                                || unsteady.apply(input).isEmpty());
        return Stream.concat(
                        origin.nondeterminism().stream()
                                .map(Nondeterminism::cause)
                                .filter(what -> what != Nondeterminism.Cause.ROW_ORDER),
                        read.stream().map(Column::follows))
                .findFirst()
                .map(what -> new Column(what, readsData, read.stream().anyMatch(Column::touched)));
    }

    /** The names of those that follow the clock, chance or the session, sorted. */
    List<String> constructs(String sql) {
        return all(sql).filter(found -> found.cause() != Nondeterminism.Cause.ROW_ORDER)
                .map(Nondeterminism::name)
                .sorted()
                .toList();
    }

    boolean followsRowOrder(Node node) {
        return followRowOrder.computeIfAbsent(
                node.uniqueId(),
                id -> Project.isPython(node)
                        || mayHaveTies(facts.sql()
                                .after(node)
                                .or(() -> facts.sql().before(node))
                                .orElse("")));
    }

    /** Whether the result can depend on the order in which rows happen to come. */
    boolean mayHaveTies(String sql) {
        return all(sql).anyMatch(found -> found.cause() == Nondeterminism.Cause.ROW_ORDER);
    }

    private Stream<Nondeterminism> all(String sql) {
        return facts.sql().relations().lex(sql).stream().flatMap(text -> text.nondeterminism().stream());
    }

    private static boolean isView(Node node) {
        return node.kind() == Node.Kind.MODEL && Project.materialization(node).equals("view");
    }

    /** In both versions' traces, one relation has one name. */
    private Trace trace(String sql) {
        if (tracer == null) {
            Map<String, String> ids = new HashMap<>();
            Stream.of(facts.production(), pr)
                    .flatMap(side -> side.nodes().stream())
                    .flatMap(node -> Stream.ofNullable(node.relationName()))
                    .forEach(name -> ids.put(name, facts.sql().identity(name)));
            tracer = new Tracer(pr.syntax(), ids, id -> Optional.empty());
        }
        return traces.computeIfAbsent(sql, tracer::trace);
    }
}
