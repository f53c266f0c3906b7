package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.manifest.Node;
import java.util.List;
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
 * Gives a node's rows as a table or a query, for either version of its SQL on either side's inputs. {@link QueryWriter}
 * does the rewriting.
 *
 * <p>Production's SQL is trusted, since it comes from the default branch. All that enters it from the PR's manifest is
 * relation names, each parsed, checked and written out again.
 */
final class Queries {
    private static final Pattern PLAIN_NAME = Pattern.compile("[^\\\\\\p{Cntrl}]*");

    enum Side {
        BEFORE,
        AFTER
    }

    private final RunFacts facts;
    private final Project production;
    private final Project pr;
    private final Pairing pairing;
    private final Function<String, @Nullable Evidence> evidence;

    /** @param evidence by unique id, for the nodes that the walk has assessed */
    Queries(RunFacts facts, Function<String, @Nullable Evidence> evidence) {
        this.facts = facts;
        this.production = facts.production();
        this.pr = facts.pr();
        this.pairing = facts.changes().pairing();
        this.evidence = evidence;
    }

    /** The base's version of one of the PR's nodes, on the given side's inputs. */
    Rows ofBase(Node node, Side inputs) throws Unprovable {
        Node baseNode = Objects.requireNonNull(pairing.predecessor(node));
        if (baseNode.kind() == Node.Kind.SEED) {
            return productionTable(baseNode);
        }
        // If the edit swaps one input for another, production's table of the old one may hold older data than the new
        // one does. The writer then evaluates the old one, so that both see the same source data.
        Optional<Set<String>> lastBuildOfNewInputs =
                swapsInputs(node) ? Optional.of(lastBuild(pr.inputs(node))) : Optional.empty();
        return writer(node, inputs, lastBuildOfNewInputs)
                .write(production, baseNode, facts.sql().before(node), 0);
    }

    /** The PR's version, on the PR's inputs. */
    Rows ofPr(Node node) throws Unprovable {
        return writer(node, Side.AFTER, Optional.empty())
                .write(pr, node, facts.sql().after(node), 0);
    }

    /**
     * The rows that production's next run would select under one side's code.
     *
     * @param sql that side's SQL, compiled as an ordinary run
     */
    Rows.Query ofNextRun(Node node, Side side, String sql) throws Unprovable {
        Project project = side == Side.BEFORE ? production : pr;
        Node version = side == Side.BEFORE ? Objects.requireNonNull(pairing.predecessor(node)) : node;
        QueryWriter.requireQueryResult(project, version);
        return writer(node, side, Optional.empty()).write(project, version, requireReadOnly(version, sql), 0);
    }

    private QueryWriter writer(Node node, Side inputs, Optional<Set<String>> lastBuildOfNewInputs) {
        return new QueryWriter(this, facts, evidence, node, inputs, lastBuildOfNewInputs);
    }

    /** A query that dbt-diff wrote itself about a node. Its SQL refers to each input by that input's {@link #text}. */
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

    /**
     * Refuses column names with a backslash or a control character. The PR chooses the names, and warehouses disagree
     * on what those mean inside quotes.
     */
    void requirePlainNames(Node node, List<Column> columns) throws Unprovable {
        if (!columns.stream()
                .allMatch(column -> PLAIN_NAME.matcher(column.name()).matches())) {
            throw new Unprovable(Code.BAD_NAME, node);
        }
    }

    /** Whether the PR both drops an input of the node and adds another. */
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

    /**
     * Some warehouses split a quoted name at its dots, and would then read another schema than the one that was
     * checked.
     */
    private boolean keepsItsSchema(RelationName name) {
        return !production.syntax().has(Syntax.Rule.DOTS_SPLIT_QUOTED_NAMES)
                || Stream.concat(name.schema().stream(), Stream.of(name.table()))
                        .noneMatch(part -> part.text().contains("."));
    }

    /**
     * The unique ids of the nearest tables, at or above these nodes, that are read as production last built them. Their
     * rows may be older than the sources.
     */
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

    SqlText requireReadOnly(Node node, String sql) throws Unprovable {
        return facts.sql()
                .relations()
                .lex(sql)
                .filter(text -> text.whyNotReadOnly().isEmpty())
                .orElseThrow(() -> new Unprovable(Code.NOT_A_QUERY, node));
    }

    /** The text that refers to these rows in a FROM clause. */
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
