package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.DiffOptions.IngestionTime;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.effect.Queries.Side;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.PartitionTimes;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns one node's compiled SQL into a query for one side. It replaces each table that the SQL names with that side's
 * version of it, and adds what dbt does to the rows afterwards: a contract's casts, and a post-hook's deletes.
 *
 * <p>Where the base's SQL reads a model that the PR's no longer reads, it may write that model's query too.
 */
final class QueryWriter {
    private static final Pattern MATERIALIZED_AS_QUERIED = Pattern.compile(
            "table|view|ephemeral|incremental|snapshot|seed|materialized_view|dynamic_table|interactive_table|external");
    private static final int MAX_DEPTH = 100;

    private final Queries queries;
    private final RunFacts facts;
    private final Project production;
    private final Pairing pairing;
    private final PartitionTimes times;
    private final Function<String, @Nullable Evidence> evidence;
    private final Node reader;
    private final Side inputs;
    private final Optional<Set<String>> lastBuildOfNewInputs;
    private final Map<String, Optional<Rows>> evaluated = new HashMap<>();

    /**
     * Starts the query of {@code reader}, one of the PR's nodes.
     *
     * @param inputs which version of its parents the query reads
     * @param lastBuildOfNewInputs present if the edit swaps one input for another: the {@link Queries#lastBuild} of the new inputs
     */
    QueryWriter(
            Queries queries,
            RunFacts facts,
            Function<String, @Nullable Evidence> evidence,
            Node reader,
            Side inputs,
            Optional<Set<String>> lastBuildOfNewInputs) {
        this.queries = queries;
        this.facts = facts;
        this.production = facts.production();
        this.pairing = facts.changes().pairing();
        this.times = new PartitionTimes(production);
        this.evidence = evidence;
        this.reader = reader;
        this.inputs = inputs;
        this.lastBuildOfNewInputs = lastBuildOfNewInputs;
    }

    Rows.Query write(Project side, Node node, Optional<String> compiled, int depth) throws Unprovable {
        return write(side, node, requireFullBuild(side, node, compiled), depth);
    }

    Rows.Query write(Project side, Node node, SqlText sql, int depth) throws Unprovable {
        Relations relations = facts.sql().relations();
        Map<String, String> names = new HashMap<>();
        List<Rows.Query> reads = new ArrayList<>();
        Set<String> lastBuild = new HashSet<>();
        for (String name : sql.reads(relations.index())) {
            // A source can be declared on a model's table, and then that model is what is read.
            Relations.Named named = relations.named(name).stream()
                    .min(Comparator.comparing((Relations.Named each) -> !Project.isBuildable(each.node()))
                            .thenComparing(each -> each.inProduction() != side.equals(production)))
                    .orElseThrow();
            Optional<Rows> rows = rowsOf(named, depth);
            if (rows.orElse(null) instanceof Rows.Query query) {
                reads.add(query);
                if (times.isStoredBy(named.node())
                        && (sql.hasKeyword("_partitiontime") || sql.hasKeyword("_partitiondate"))) {
                    throw new Unprovable(Code.READS_PARTITION_TIME, node);
                }
                names.put(name, times.asRead(query.name(), comparedTime(named.node(), named.inProduction())));
            } else {
                lastBuild.addAll(queries.lastBuild(List.of(named.node())));
            }
            rows.ifPresent(found -> names.putIfAbsent(name, queries.text(found)));
        }
        String rewritten = sql.rewrite(relations.index(), name -> names.getOrDefault(name, name));
        return new Rows.Query(
                node.uniqueId(),
                times.asCompared(
                        node,
                        withoutDeletedRows(side, node, castToContract(node, rewritten)),
                        comparedTime(node, side.equals(production))),
                reads,
                lastBuild);
    }

    /** The rows to read in place of a relation that the SQL names. Empty to leave the name as it is written. */
    private Optional<Rows> rowsOf(Relations.Named named, int depth) throws Unprovable {
        Node node = named.inProduction() ? pairing.after(named.node()) : named.node();
        Node baseNode = node == null ? named.node() : pairing.predecessor(node);
        if (!Project.isBuildable(named.node())) {
            boolean byTarget = node != null
                    && named.inProduction()
                    && node.kind() == Node.Kind.SOURCE
                    && !Objects.equals(node.relationName(), named.node().relationName())
                    && !facts.sql().isRepointed(node);
            return node != null && byTarget ? Optional.of(queries.ciTable(node)) : Optional.empty();
        }
        Evidence known = node == null ? null : evidence.apply(node.uniqueId());
        if (known instanceof Evidence.Different different) {
            return Optional.of(inputs == Side.BEFORE ? different.before() : different.after());
        }
        if (known instanceof Evidence.Same same && same.substitute() != null) {
            return Optional.of(same.substitute());
        }
        if (node != null && !node.ephemeral() && readsCiTable(node, known)) {
            return Optional.of(queries.ciTable(node));
        }
        Optional<Rows> query = baseNode != null && needsEvaluating(baseNode, node, known)
                ? evaluate(baseNode, depth)
                : Optional.empty();
        return query.isPresent() || named.inProduction() || baseNode == null
                ? query
                : Optional.of(queries.productionTable(baseNode));
    }

    private boolean readsCiTable(Node input, @Nullable Evidence known) {
        List<Relations.Named> read = facts.sql().reads(reader);
        boolean readsOnlyProductionCopy = !read.contains(new Relations.Named(input, false))
                && read.stream().anyMatch(named -> named.inProduction() && input.equals(pairing.after(named.node())));
        boolean unchanged = known instanceof Evidence.Same || !facts.changes().affects(input.uniqueId());
        return unchanged
                && !readsOnlyProductionCopy
                && facts.outcomes().isUpToDate(input.uniqueId())
                && facts.productionOwner(input).isEmpty();
    }

    /**
     * Whether to evaluate an input that only the base's SQL reads. The walk has no before for it, and production's
     * table may hold older data than the PR's SQL reads.
     */
    private boolean needsEvaluating(Node baseNode, @Nullable Node node, @Nullable Evidence known) {
        boolean readByPr = facts.sql().reads(reader).stream()
                .anyMatch(named -> named.node().equals(baseNode) || named.node().equals(node));
        if (baseNode.kind() != Node.Kind.MODEL
                || Project.keepsRows(baseNode)
                || Queries.isOptedOut(baseNode)
                || readByPr) {
            return false;
        }
        boolean changed = node == null
                || node.ephemeral()
                || (!(known instanceof Evidence.Same) && facts.changes().affects(node.uniqueId()));
        return changed
                || lastBuildOfNewInputs
                        .filter(stale -> !stale.containsAll(queries.lastBuild(List.of(baseNode))))
                        .isPresent();
    }

    private Optional<Rows> evaluate(Node baseNode, int depth) {
        if (!evaluated.containsKey(baseNode.uniqueId()) && depth < MAX_DEPTH) {
            evaluated.put(baseNode.uniqueId(), Optional.empty());
            try {
                evaluated.put(
                        baseNode.uniqueId(),
                        Optional.of(write(production, baseNode, facts.sql().ofBase(baseNode), depth + 1)));
            } catch (Unprovable notAQuery) {
                return Optional.empty();
            }
        }
        return evaluated.getOrDefault(baseNode.uniqueId(), Optional.empty());
    }

    private @Nullable IngestionTime comparedTime(Node version, boolean inProduction) {
        return inProduction
                ? times.compared(version, Objects.requireNonNullElse(pairing.after(version), version))
                : times.compared(pairing.predecessor(version), version);
    }

    /**
     * A query can replace a table only if the table holds just that query's result, and no start hook changes dbt's
     * session.
     */
    static void requireQueryResult(Project side, Node node) throws Unprovable {
        if (Project.isPython(node)
                || !MATERIALIZED_AS_QUERIED
                        .matcher(Project.materialization(node))
                        .matches()
                || "microbatch".equals(node.configText("incremental_strategy"))) {
            throw new Unprovable(Code.NOT_A_QUERY, node);
        }
        if (!side.startSettings().isEmpty()) {
            throw new Unprovable(new Reason.OfNames(Code.START_HOOK, node, side.startSettings()));
        }
    }

    private SqlText requireFullBuild(Project side, Node node, Optional<String> compiled) throws Unprovable {
        requireQueryResult(side, node);
        String sql = compiled.orElseThrow(() -> new Unprovable(Code.NO_COMPILED_SQL, node));
        if (facts.sql().isIncrementalRun(side, node, sql)) {
            throw new Unprovable(Code.INCREMENTAL_SQL, node);
        }
        return queries.requireReadOnly(node, sql);
    }

    /** dbt creates a table with an enforced contract from the declared types, and inserts the query's rows into it. */
    private String castToContract(Node node, String sql) throws Unprovable {
        if (node.details().contractTypes().isEmpty()
                || Project.materialization(node).equals("view")) {
            return sql;
        }
        List<String> casts = new ArrayList<>();
        for (int i = 0;
                i < node.columns().size() && i < node.details().contractTypes().size();
                i++) {
            String name = node.columns().get(i).name();
            String type = node.details().contractTypes().stream()
                    .filter(typed -> typed.startsWith(name + " "))
                    .findFirst()
                    .orElse(name)
                    .substring(name.length())
                    .strip();
            String column =
                    name.matches("[A-Za-z_]\\w*") ? name : production.syntax().quote(name);
            casts.add(
                    type.isEmpty()
                            ? column
                            : "CAST(" + column + " AS " + production.adapter().columnType(type) + ") AS " + column);
        }
        return queries.requireReadOnly(
                        node, "SELECT " + String.join(", ", casts) + " FROM (" + sql + ") AS dbt_diff_model")
                .sql();
    }

    /** Turns a post-hook such as {@code delete from this where is_test} into a filter on the query. */
    private String withoutDeletedRows(Project side, Node node, String sql) throws Unprovable {
        String kept = sql;
        for (String condition :
                facts.changes().deletedByHooks(side, node).orElseThrow(() -> new Unprovable(Code.HOOK, node))) {
            // A condition with a subquery or a volatile call is refused, as the walk would not know that the rows
            // depend on it.
            SqlText plain = facts.sql()
                    .relations()
                    .lex(condition)
                    .filter(text -> !text.hasKeyword("select")
                            && !text.hasKeyword("from")
                            && text.nondeterminism().isEmpty())
                    .orElseThrow(() -> new Unprovable(Code.HOOK, node));
            kept = queries.requireReadOnly(
                            node,
                            "SELECT * FROM (" + kept + ") AS dbt_diff_model WHERE NOT COALESCE(("
                                    + plain.rewrite(facts.sql().relations().index(), name -> name) + "), FALSE)")
                    .sql();
        }
        return kept;
    }
}
