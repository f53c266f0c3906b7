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

/**
 * Finds what is volatile in a model: the columns, or the choice of rows, that depend on the clock, random values or the
 * session, and so can differ between any two runs of the same SQL. It traces them through the models upstream.
 */
final class Volatility {
    /**
     * A volatile column.
     *
     * @param readsData whether it is also computed from the rows' values, unlike {@code current_timestamp as loaded_at}
     * @param touched whether the PR changes something that it is computed from
     */
    record Column(Nondeterminism.Cause cause, boolean readsData, boolean touched) {}

    /**
     * The volatile parts of one query's result.
     *
     * @param columns by name, ignoring case
     * @param rows whether it is volatile which rows exist, or the SQL cannot be traced
     */
    record Parts(SortedMap<String, Column> columns, boolean rows) {
        static final Parts NONE = new Parts(new TreeMap<>(), false);

        boolean isEmpty() {
            return columns.isEmpty() && !rows;
        }

        /** The volatile columns that the PR may change. They stay in the diff. */
        List<String> touchedColumns() {
            return names(true);
        }

        /** The volatile columns that the PR cannot change. They are left out of the diff. */
        List<String> untouchedColumns() {
            return names(false);
        }

        private List<String> names(boolean touched) {
            return columns.entrySet().stream()
                    .filter(column -> column.getValue().touched() == touched)
                    .map(Map.Entry::getKey)
                    .toList();
        }
    }

    private final RunFacts facts;
    private final Project pr;
    private final Map<String, Trace> traces = new HashMap<>();
    private final Map<String, Parts> throughViews = new HashMap<>();
    private final Map<String, Parts> throughAll = new HashMap<>();
    private final Map<String, Boolean> orderDependence = new HashMap<>();
    private @Nullable Tracer tracer;

    Volatility(RunFacts facts) {
        this.facts = facts;
        this.pr = facts.pr();
    }

    /** The parts that can make before and after differ whatever the PR does. */
    Parts between(Node node, String beforeSql, String afterSql, Function<String, @Nullable Evidence> evidence) {
        // A table does not change between CI's build and the measurement, but a view is evaluated again.
        Function<Node, Parts> ofInput =
                input -> evidence.apply(input.uniqueId()) instanceof Evidence.Different different
                        ? different.volatileParts()
                        : isView(input) ? inherited(input, false) : Parts.NONE;
        Parts found = propagate(node, beforeSql, ofInput);
        SortedMap<String, Column> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        found.columns()
                .forEach((name, column) -> columns.put(
                        name,
                        new Column(
                                column.cause(),
                                column.readsData(),
                                column.touched()
                                        || !isUntouched(
                                                name, column.readsData(), beforeSql, afterSql, node, evidence))));
        return new Parts(columns, found.rows());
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
    Parts betweenBuilds(Node node) {
        return inherited(node, true);
    }

    /**
     * The node's volatile parts, with those that it inherits from upstream.
     *
     * @param acrossBuilds whether two builds are compared. Upstream tables and the time that Jinja writes into the SQL
     *     then count too. Within one build, only views do
     */
    private Parts inherited(Node node, boolean acrossBuilds) {
        Map<String, Parts> known = acrossBuilds ? throughAll : throughViews;
        Predicate<Node> through = acrossBuilds ? Dependencies::isBuilt : Volatility::isView;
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
                    propagate(
                            next,
                            acrossBuilds ? facts.sql().withClockAsCall(next, sql) : sql,
                            input -> known.getOrDefault(input.uniqueId(), Parts.NONE)));
        }
        return known.getOrDefault(node.uniqueId(), Parts.NONE);
    }

    /** The volatile parts of a query, from its own calls and from the volatile parts of its inputs. */
    private Parts propagate(Node node, String sql, Function<Node, Parts> ofInput) {
        Map<String, Parts> inputs = new HashMap<>();
        pr.inputs(node).forEach(input -> inputs.put(input.uniqueId(), ofInput.apply(input)));
        inputs.values().removeIf(Parts::isEmpty);
        if (inputs.isEmpty() && volatileCalls(sql).isEmpty()) {
            return Parts.NONE;
        }
        SortedMap<String, Column> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        if (!(trace(sql) instanceof Trace.Traced traced)) {
            return new Parts(columns, true);
        }
        traced.columns()
                .forEach((name, origin) -> propagate(origin, inputs).ifPresent(column -> columns.put(name, column)));
        if (traced.whyIncomplete().isPresent()) {
            inputs.values()
                    .forEach(input -> input.columns().forEach((name, column) -> {
                        if (traced.column(name).isEmpty()) {
                            columns.put(name, column);
                        }
                    }));
        }
        return new Parts(
                columns,
                propagate(traced.rows(), inputs).isPresent()
                        || inputs.values().stream().anyMatch(Parts::rows));
    }

    private static Optional<Column> propagate(Origin origin, Map<String, Parts> inputs) {
        Function<InputColumn, List<Column>> volatileInputs = input -> {
            SortedMap<String, Column> columns =
                    inputs.getOrDefault(input.relation(), Parts.NONE).columns();
            return input.column().equals(InputColumn.ALL)
                    ? List.copyOf(columns.values())
                    : Stream.ofNullable(columns.get(input.column())).toList();
        };
        List<Column> read = origin.inputs().stream()
                .flatMap(input -> volatileInputs.apply(input).stream())
                .toList();
        boolean readsData = read.stream().anyMatch(Column::readsData)
                || origin.inputs().stream()
                        .anyMatch(input -> input.column().equals(InputColumn.ALL)
                                || volatileInputs.apply(input).isEmpty());
        return Stream.concat(
                        origin.nondeterminism().stream()
                                .map(Nondeterminism::cause)
                                .filter(what -> what != Nondeterminism.Cause.ROW_ORDER),
                        read.stream().map(Column::cause))
                .findFirst()
                .map(what -> new Column(what, readsData, read.stream().anyMatch(Column::touched)));
    }

    /** The sorted names of the SQL's functions and keywords that depend on the clock, random values or the session. */
    List<String> volatileCalls(String sql) {
        return all(sql).filter(found -> found.cause() != Nondeterminism.Cause.ROW_ORDER)
                .map(Nondeterminism::name)
                .sorted()
                .toList();
    }

    boolean dependsOnRowOrder(Node node) {
        return orderDependence.computeIfAbsent(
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

    /** Relations are named by their nodes' unique ids, so that the traces of the two sides can be compared. */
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
