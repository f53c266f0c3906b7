package dev.dbtdiff.dbt.masks;

import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.lineage.Origin;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Finds what is masked in some nodes. Masks first pass up to the inputs of the declared columns, and then down to all
 * that is made from those. What is masked on one side of a pull request is masked on both.
 */
public final class MaskFlow {
    private final List<ProjectLineage> sides;
    private final ReadGraph graph;
    private final MaskedColumns masked;
    private final MaskOrigins origins;
    private final Set<String> readingMasked = new HashSet<>();
    private final Set<String> namedByData = new LinkedHashSet<>();
    private boolean grew;

    /**
     * @param declared a node's own {@code mask_columns}
     * @param expect is told of the nodes that are about to be traced
     */
    public MaskFlow(
            List<ProjectLineage> sides,
            ReadGraph graph,
            Function<String, List<String>> declared,
            Collection<String> wanted,
            Consumer<List<String>> expect) {
        this.sides = sides;
        this.graph = graph;
        masked = new MaskedColumns(graph);
        origins = new MaskOrigins(sides, graph, masked);
        if (graph.masking().isEmpty()) {
            return;
        }
        graph.masking().forEach(id -> declared.apply(id).forEach(mask -> masked.add(TableNames.UNDECLARED, mask)));
        List<String> near = graph.masksNear(wanted);
        expect.accept(near);
        Stream.concat(near.stream(), wanted.stream()).distinct().forEach(id -> origins.add(id, declared.apply(id)));
        List<String> below = graph.parentsFirst(wanted);
        for (String id : below) {
            if (masked.hasAny(id) || graph.reads(id).stream().anyMatch(readingMasked::contains)) {
                readingMasked.add(id);
            }
        }
        expect.accept(below.stream().filter(readingMasked::contains).toList());
        // Tables can read each other in a circle, through a hook or a name written by hand.
        do {
            grew = false;
            below.forEach(this::follow);
        } while (grew);
    }

    private void follow(String id) {
        Set<String> reads = graph.reads(id);
        grew |= reads.stream().anyMatch(readingMasked::contains) && readingMasked.add(id);
        grew |= reads.stream().anyMatch(namedByData::contains) && namedByData.add(id);
        if (!masked.hasAny(id) && reads.stream().noneMatch(masked::hasAny)) {
            return;
        }
        if (graph.isRoutine(id) || reads.stream().anyMatch(read -> graph.isRoutine(read) && masked.hasAny(read))) {
            grew |= masked.addAll(id, "a function or a hook that reads masked columns can fill it");
        }
        for (ProjectLineage side : sides) {
            side.project().nodes(List.of(id)).stream()
                    .filter(ProjectLineage::isQuery)
                    .forEach(node -> follow(side, node));
        }
    }

    private void follow(ProjectLineage side, Node node) {
        String id = node.uniqueId();
        Project project = side.project();
        NodeLineage traced = side.of(node);
        traced.columns().forEach((column, inputs) -> grew |= masked.addIfMadeFrom(id, column, inputs));
        Stream.concat(derivedFromGenerated(side, node), snapshotColumns(side, node))
                .forEach(column -> grew |= masked.add(id, column));

        String sql = side.sql(node).orElseGet(project.template(id)::source);
        boolean fetchesMasked = JinjaQueries.columnsFetched(project, node)
                .map(columns -> columns.stream().anyMatch(column -> readsMasked(id, column)))
                .orElse(true);
        if (fetchesMasked) {
            grew |= masked.addAll(id, "its Jinja runs a query, and may write masked values into its SQL");
        }
        if (graph.reads(id).stream().anyMatch(namedByData::contains)
                && (WrittenText.count(sql, "unpivot") > 0
                        || RunContext.readBy(project, node).contains(RunContext.CATALOG))) {
            grew |= masked.addAll(id, "it can turn the names of columns into values, and those may be masked values");
        }
        if (hasUncompiledRead(project, node, sql)) {
            grew |= masked.addAll(id, "it names a masked column in a branch that was not compiled");
        }
        // An ephemeral model is traced again as part of each reader, where its inputs' columns may be known.
        if (!node.ephemeral()) {
            traced.whyNotTraced().ifPresent(why -> grew |= masked.addAll(id, why));
        }
        boolean pivots =
                traced.whyNotTraced().isPresent() && (Project.isPython(node) || WrittenText.count(sql, "pivot") > 0);
        grew |= (fetchesMasked || pivots) && namedByData.add(id);
    }

    private boolean readsMasked(String id, String column) {
        return graph.reads(id).stream().anyMatch(read -> masked.has(read, column));
    }

    /**
     * Whether an incremental model's template names a masked column more often than its compiled SQL does. Production's
     * rows may come from a branch of {@code is_incremental()} that neither manifest holds.
     */
    private boolean hasUncompiledRead(Project project, Node node, String sql) {
        if (!Project.materialization(node).equals("incremental")) {
            return false;
        }
        String written = project.template(node.uniqueId()).sqlWords();
        return graph.reads(node.uniqueId()).stream()
                .flatMap(read -> masked.of(read).stream())
                .anyMatch(column -> WrittenText.count(written, column) > WrittenText.count(sql, column));
    }

    /**
     * The columns that share a step of the SQL with a generated masked column. A generated column, such as one made
     * from literals, has no input to follow.
     */
    private Stream<String> derivedFromGenerated(ProjectLineage side, Node node) {
        List<Origin> secret = new ArrayList<>();
        for (Node part : side.project().withInlined(node)) {
            Set<String> generated = origins.generated(part.uniqueId());
            if (!generated.isEmpty() && side.trace(part) instanceof Trace.Traced own) {
                generated.forEach(column -> own.column(column).ifPresent(secret::add));
            } else if (!part.equals(node) && side.of(part).columns().isEmpty()) {
                masked.whyAllMasked(part.uniqueId()).ifPresent(why -> grew |= masked.addAll(node.uniqueId(), why));
            }
        }
        return !secret.isEmpty() && side.trace(node) instanceof Trace.Traced traced
                ? traced.columns().entrySet().stream()
                        .filter(column -> secret.stream().anyMatch(column.getValue()::sharesExpressionWith))
                        .map(column -> column.getKey())
                : Stream.empty();
    }

    /** dbt makes a snapshot's own columns from its key and its {@code updated_at}. */
    private Stream<String> snapshotColumns(ProjectLineage side, Node node) {
        if (node.kind() != Node.Kind.SNAPSHOT) {
            return Stream.empty();
        }
        String inputs = NodeSettings.text(node.config().get("unique_key")) + " "
                + NodeSettings.text(node.config().get("updated_at"));
        return masked.of(node.uniqueId()).stream().anyMatch(column -> WrittenText.count(inputs, column) > 0)
                ? side
                        .columnNames(node)
                        .orElse(List.of("dbt_scd_id", "dbt_updated_at", "dbt_valid_from", "dbt_valid_to"))
                        .stream()
                        .filter(column -> side.of(node).column(column).isEmpty())
                : Stream.empty();
    }

    public List<String> masked(String uniqueId) {
        return graph.tables(uniqueId).stream()
                .filter(id -> !id.equals(TableNames.UNDECLARED))
                .flatMap(id -> masked.of(id).stream())
                .distinct()
                .toList();
    }

    /** Why all the node's columns must be taken as masked, worded to follow "because". */
    public Optional<String> whyAllMasked(String uniqueId) {
        return masked.whyAllMasked(uniqueId);
    }

    /**
     * If some of its columns are masked because they come from a node that is masked as a whole: that node's name, and
     * why.
     */
    public Optional<String> whySomeMasked(String uniqueId) {
        return masked.whySomeMasked(uniqueId);
    }

    /** Whether another node above it declares a mask. */
    public boolean isBelowAMask(String uniqueId) {
        Set<String> above = graph.upstream(List.of(uniqueId));
        return graph.masking().stream().anyMatch(id -> !id.equals(uniqueId) && above.contains(id));
    }

    /** Whether it has a masked column or stands below one, so that an error from reading its rows may quote a value. */
    public boolean readsMasked(String uniqueId) {
        return readingMasked.contains(uniqueId);
    }

    /** Whether it is or stands below a seed with a masked column. */
    public boolean readsMaskedSeed(String uniqueId) {
        return readsMasked(uniqueId)
                && graph.upstream(List.of(uniqueId)).stream()
                        .anyMatch(id -> id.startsWith("seed.") && masked.hasAny(id));
    }

    /** The nodes whose column names or compiled SQL may hold masked values, as after a pivot. */
    public Set<String> namedByData() {
        return namedByData;
    }

    /**
     * The text that people wrote for the {@link #namedByData} nodes, and the column names of their other inputs. No
     * masked value is among it.
     */
    public WrittenText written() {
        List<String> texts = new ArrayList<>();
        for (ProjectLineage side : sides) {
            Project project = side.project();
            for (Node node : project.nodes(namedByData)) {
                project.withInlined(node).stream()
                        .flatMap(part -> project.code(part).stream())
                        .forEach(code -> texts.add(code.source()));
                texts.add(NodeSettings.text(node.meta()));
                node.columns().forEach(column -> texts.add(column.name()));
                Set<RunContext> context = RunContext.readBy(project, node);
                if (!context.contains(RunContext.QUERY) && !context.contains(RunContext.CATALOG)) {
                    side.sql(node).ifPresent(texts::add);
                }
                project.nodes(graph.reads(node.uniqueId())).stream()
                        .filter(read -> !namedByData.contains(read.uniqueId()))
                        .forEach(read -> side.columnNames(read).ifPresent(texts::addAll));
            }
        }
        return new WrittenText(texts);
    }
}
