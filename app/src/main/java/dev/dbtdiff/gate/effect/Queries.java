package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions.IngestionTime;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.PartitionTimes;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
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
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a node's SQL as a query on one side's version of its inputs. Production's SQL is trusted, since it comes from the default branch.
 * All that enters it from the PR's manifest is relation names, each parsed, checked and written out again.
 */
final class Queries {
    private static final Pattern PLAIN_NAME = Pattern.compile("[^\\\\\\p{Cntrl}]*");
    private static final Pattern MATERIALIZED_AS_QUERIED = Pattern.compile(
            "table|view|ephemeral|incremental|snapshot|seed|materialized_view|dynamic_table|interactive_table|external");
    private static final int MAX_DEPTH = 100;

    enum Side {
        BEFORE,
        AFTER
    }

    private final RunFacts facts;
    private final Project production;
    private final Project pr;
    private final Pairing pairing;
    private final PartitionTimes times;
    private final Function<String, @Nullable Evidence> evidence;

    /** @param evidence by unique id, for the nodes that the walk has settled */
    Queries(RunFacts facts, Function<String, @Nullable Evidence> evidence) {
        this.facts = facts;
        this.production = facts.production();
        this.pr = facts.pr();
        this.pairing = facts.changes().pairing();
        this.times = new PartitionTimes(production);
        this.evidence = evidence;
    }

    /** The base's version of one of the PR's nodes, on the given side's inputs. */
    Rows ofBase(Node node, Side inputs) throws Unprovable {
        Node earlier = Objects.requireNonNull(pairing.predecessor(node));
        if (earlier.kind() == Node.Kind.SEED) {
            return productionTable(earlier);
        }
        // Where the edit swaps one input for another, the old one is brought to the age of the new.
        Optional<Set<String>> staleAfter =
                swapsInputs(node) ? Optional.of(lastBuild(pr.inputs(node))) : Optional.empty();
        return new Writer(node, inputs, staleAfter)
                .write(production, earlier, facts.sql().before(node), 0);
    }

    /** The PR's version, on the PR's inputs. */
    Rows ofPr(Node node) throws Unprovable {
        return new Writer(node, Side.AFTER, Optional.empty())
                .write(pr, node, facts.sql().after(node), 0);
    }

    /** @param sql that side's, compiled as an ordinary run */
    Rows.Query ofNextRun(Node node, Side side, String sql) throws Unprovable {
        Project project = side == Side.BEFORE ? production : pr;
        Node version = side == Side.BEFORE ? Objects.requireNonNull(pairing.predecessor(node)) : node;
        requireQueried(project, version);
        return new Writer(node, side, Optional.empty()).write(project, version, requireReadOnly(version, sql), 0);
    }

    /** A query of dbt-diff's own about a node, which names its inputs by their {@link #text}. */
    Rows.Query derived(Node node, String sql, List<Rows> inputs) throws Unprovable {
        return new Rows.Query(
                node.uniqueId(),
                requireReadOnly(node, sql).sql(),
                inputs.stream()
                        .filter(Rows.Query.class::isInstance)
                        .map(Rows.Query.class::cast)
                        .toList(),
                Set.of());
    }

    /** The pull request names its columns, and warehouses disagree on what a backslash does inside quotes. */
    void requirePlainNames(Node node, List<Column> columns) throws Unprovable {
        if (!columns.stream()
                .allMatch(column -> PLAIN_NAME.matcher(column.name()).matches())) {
            throw new Unprovable(Code.BAD_NAME, node);
        }
    }

    boolean swapsInputs(Node node) {
        Set<String> now = pr.inputs(node).stream().map(Node::uniqueId).collect(Collectors.toSet());
        Set<String> was = production.inputs(Objects.requireNonNull(pairing.predecessor(node))).stream()
                .map(input ->
                        Objects.requireNonNullElse(pairing.after(input), input).uniqueId())
                .collect(Collectors.toSet());
        return !now.containsAll(was) && !was.containsAll(now);
    }

    Rows.Table productionTable(Node productionNode) throws Unprovable {
        return new Rows.Table(
                Project.relation(productionNode).orElseThrow(() -> new Unprovable(Code.NOT_A_QUERY, productionNode)));
    }

    Rows.Table ciTable(Node node) throws Unprovable {
        return new Rows.Table(Project.relation(node)
                .filter(facts.allowedSchemas()::allows)
                .filter(this::keepsItsSchema)
                // Warehouses disagree on what a backslash or a line break does inside quotes.
                .filter(name -> name.parts().stream()
                        .allMatch(part -> part.quoted()
                                ? PLAIN_NAME.matcher(part.text()).matches()
                                : !part.text().contains("$$")))
                .orElseThrow(() -> new Unprovable(Code.BAD_NAME, node)));
    }

    /** Where a dot inside quotes parts two names, the warehouse would see another schema than the one that was checked. */
    private boolean keepsItsSchema(RelationName name) {
        return !production.syntax().has(Syntax.Rule.DOTS_SPLIT_QUOTED_NAMES)
                || Stream.concat(name.schema().stream(), Stream.of(name.table()))
                        .noneMatch(part -> part.text().contains("."));
    }

    /** The unique ids of the tables that production built some time ago, and that these nodes' rows come from. */
    Set<String> lastBuild(List<Node> nodes) {
        Function<String, Stream<Node>> find = id -> Stream.of(pr, production)
                .flatMap(side -> Stream.ofNullable(side.node(id)))
                .limit(1);
        Predicate<Node> old = node -> node.kind() != Node.Kind.SEED
                && Project.hasTable(node)
                && !Project.materialization(node).equals("view")
                && (!facts.isBuilt(node)
                        || (evidence.apply(node.uniqueId()) instanceof Evidence.Same same
                                && (same.substitute() == null
                                        ? facts.isPreview()
                                        : same.substitute() instanceof Rows.Table)));
        return Graph.reach(
                        nodes.stream().map(Node::uniqueId).toList(),
                        id -> find.apply(id)
                                .filter(old.negate())
                                .flatMap(node -> node.parents().stream())
                                .toList())
                .stream()
                .flatMap(find)
                .filter(old)
                .map(Node::uniqueId)
                .collect(Collectors.toSet());
    }

    private @Nullable IngestionTime comparedTime(Node version, boolean inProduction) {
        return inProduction
                ? times.compared(version, Objects.requireNonNullElse(pairing.after(version), version))
                : times.compared(pairing.predecessor(version), version);
    }

    /** A query stands for a table only where the table holds just what the query gave. */
    private static void requireQueried(Project side, Node node) throws Unprovable {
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
        requireQueried(side, node);
        String sql = compiled.orElseThrow(() -> new Unprovable(Code.NO_COMPILED_SQL, node));
        if (facts.sql().isIncrementalRun(side, node, sql)) {
            throw new Unprovable(Code.INCREMENTAL_SQL, node);
        }
        return requireReadOnly(node, sql);
    }

    private SqlText requireReadOnly(Node node, String sql) throws Unprovable {
        return facts.sql()
                .relations()
                .lex(sql)
                .filter(text -> text.whyNotReadOnly().isEmpty())
                .orElseThrow(() -> new Unprovable(Code.NOT_A_QUERY, node));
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
        return requireReadOnly(node, "SELECT " + String.join(", ", casts) + " FROM (" + sql + ") AS dbt_diff_model")
                .sql();
    }

    private String withoutDeletedRows(Project side, Node node, String sql) throws Unprovable {
        String kept = sql;
        for (String condition :
                facts.changes().deletedByHooks(side, node).orElseThrow(() -> new Unprovable(Code.HOOK, node))) {
            // The walk would not know that the rows depend on another table or on the clock.
            SqlText plain = facts.sql()
                    .relations()
                    .lex(condition)
                    .filter(text -> !text.hasKeyword("select")
                            && !text.hasKeyword("from")
                            && text.nondeterminism().isEmpty())
                    .orElseThrow(() -> new Unprovable(Code.HOOK, node));
            kept = requireReadOnly(
                            node,
                            "SELECT * FROM (" + kept + ") AS dbt_diff_model WHERE NOT COALESCE(("
                                    + plain.rewrite(facts.sql().relations().index(), name -> name) + "), FALSE)")
                    .sql();
        }
        return kept;
    }

    /** Writes the query of one of the PR's nodes, and those of any of the base's that it alone needs. */
    private final class Writer {
        private final Node reader;
        private final Side inputs;
        private final Optional<Set<String>> staleAfter;
        private final Map<String, Optional<Rows>> evaluated = new HashMap<>();

        Writer(Node reader, Side inputs, Optional<Set<String>> staleAfter) {
            this.reader = reader;
            this.inputs = inputs;
            this.staleAfter = staleAfter;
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
                    lastBuild.addAll(lastBuild(List.of(named.node())));
                }
                rows.ifPresent(found -> names.putIfAbsent(name, text(found)));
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

        /** Empty to leave the name as it is written. */
        private Optional<Rows> rowsOf(Relations.Named named, int depth) throws Unprovable {
            Node node = named.inProduction() ? pairing.after(named.node()) : named.node();
            Node earlier = node == null ? named.node() : pairing.predecessor(node);
            if (!Project.isBuildable(named.node())) {
                boolean byTarget = node != null
                        && named.inProduction()
                        && node.kind() == Node.Kind.SOURCE
                        && !Objects.equals(node.relationName(), named.node().relationName())
                        && !facts.sql().isRepointed(node);
                return node != null && byTarget ? Optional.of(ciTable(node)) : Optional.empty();
            }
            Evidence known = node == null ? null : evidence.apply(node.uniqueId());
            if (known instanceof Evidence.Different different) {
                return Optional.of(inputs == Side.BEFORE ? different.before() : different.after());
            }
            if (known instanceof Evidence.Same same && same.substitute() != null) {
                return Optional.of(same.substitute());
            }
            if (node != null && !node.ephemeral() && readsCisCopy(node, known)) {
                return Optional.of(ciTable(node));
            }
            Optional<Rows> query = earlier != null && needsEvaluating(earlier, node, known)
                    ? evaluate(earlier, depth)
                    : Optional.empty();
            return query.isPresent() || named.inProduction() || earlier == null
                    ? query
                    : Optional.of(productionTable(earlier));
        }

        private boolean readsCisCopy(Node input, @Nullable Evidence known) {
            List<Relations.Named> read = facts.sql().reads(reader);
            boolean onlyProductions = !read.contains(new Relations.Named(input, false))
                    && read.stream()
                            .anyMatch(named -> named.inProduction() && input.equals(pairing.after(named.node())));
            boolean unchanged =
                    known instanceof Evidence.Same || !facts.changes().affects(input.uniqueId());
            return unchanged
                    && !onlyProductions
                    && facts.outcomes().vouchesFor(input.uniqueId())
                    && facts.productionOwner(input).isEmpty();
        }

        /** An input that only the base's SQL reads has no "before" from the walk, and production's table may be older than what the PR's SQL reads. */
        private boolean needsEvaluating(Node earlier, @Nullable Node node, @Nullable Evidence known) {
            boolean readByPr = facts.sql().reads(reader).stream()
                    .anyMatch(named ->
                            named.node().equals(earlier) || named.node().equals(node));
            if (earlier.kind() != Node.Kind.MODEL || Project.keepsRows(earlier) || isOptedOut(earlier) || readByPr) {
                return false;
            }
            boolean changed = node == null
                    || node.ephemeral()
                    || (!(known instanceof Evidence.Same) && facts.changes().affects(node.uniqueId()));
            return changed
                    || staleAfter
                            .filter(stale -> !stale.containsAll(lastBuild(List.of(earlier))))
                            .isPresent();
        }

        private Optional<Rows> evaluate(Node earlier, int depth) {
            if (!evaluated.containsKey(earlier.uniqueId()) && depth < MAX_DEPTH) {
                evaluated.put(earlier.uniqueId(), Optional.empty());
                try {
                    evaluated.put(
                            earlier.uniqueId(),
                            Optional.of(write(production, earlier, facts.sql().ofBase(earlier), depth + 1)));
                } catch (Unprovable notAQuery) {
                    return Optional.empty();
                }
            }
            return evaluated.getOrDefault(earlier.uniqueId(), Optional.empty());
        }
    }

    /** How it stands in a FROM clause. */
    String text(Rows rows) {
        return rows instanceof Rows.Query query
                ? query.name()
                : ((Rows.Table) rows)
                        .name().parts().stream()
                                .map(part -> part.quoted() ? production.syntax().quote(part.text()) : part.text())
                                .collect(Collectors.joining("."));
    }

    static boolean isOptedOut(Node node) {
        return ModelConfig.of(node).optIn() == ModelConfig.OptIn.NO;
    }
}
