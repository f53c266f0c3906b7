package dev.dbtdiff.cli;

import dev.dbtdiff.cli.lineage.LineageJson;
import dev.dbtdiff.cli.lineage.LineageSelection;
import dev.dbtdiff.cli.lineage.LineageTree;
import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Artifacts;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.run.TableDescriber;
import dev.dbtdiff.warehouse.Secrets;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "lineage",
        description =
                "Shows where a column comes from, and what reads it. Needs no warehouse if there is a catalog.json.",
        abbreviateSynopsis = true,
        footerHeading = "%nExamples:%n",
        footer = {
            "  dbt docs generate && dbt-diff lineage orders.amount",
            "  dbt-diff lineage orders",
            "  dbt-diff lineage --target-path prod-artifacts --format json"
        })
final class LineageCommand implements Callable<Integer> {
    enum Format {
        TEXT,
        JSON
    }

    @Spec
    @SuppressWarnings("NullAway.Init")
    private CommandSpec command;

    @Parameters(
            arity = "0..1",
            paramLabel = "MODEL[.COLUMN]",
            description =
                    "A model, seed, snapshot or source, or one column of it. Default: every model's direct inputs.")
    private @Nullable String subject;

    @Option(
            names = "--target-path",
            paramLabel = "DIR",
            description =
                    "The folder with manifest.json, and perhaps catalog.json. Default: the project's target folder.")
    private @Nullable Path targetPath;

    @Option(names = "--format", paramLabel = "FORMAT", description = "text (the default) or json.")
    private Format format = Format.TEXT;

    @Mixin
    private final ConnectionOptions connection = new ConnectionOptions();

    private @Nullable Warehouse warehouse;
    private boolean unreachable;

    @Override
    public Integer call() {
        Path target = targetPath != null ? targetPath : PlanOptions.defaultTarget(connection.projectDir());
        Project project = new Project(Build.readManifest(target));
        try {
            print(new ProjectLineage(project, catalog(target).orElse(this::fromWarehouse)));
        } finally {
            if (warehouse != null) {
                warehouse.close();
            }
        }
        return Main.PASS;
    }

    private void print(ProjectLineage lineage) {
        PrintWriter out = command.commandLine().getOut();
        ColumnGraph graph = new ColumnGraph(lineage);
        Optional<LineageSelection> selection =
                Optional.ofNullable(subject).map(text -> LineageSelection.of(text, lineage, graph));
        if (format == Format.JSON) {
            LineageJson json = new LineageJson(lineage, graph, out);
            selection.ifPresentOrElse(json::print, json::printAll);
        } else {
            LineageTree tree = new LineageTree(lineage, graph, out);
            selection.ifPresentOrElse(tree::print, tree::printAll);
        }
        out.flush();
    }

    private static Optional<Function<Node, Optional<List<String>>>> catalog(Path target) {
        return Stream.of("catalog.json", "catalog.json.gz")
                .map(name -> Files.isDirectory(target) ? target.resolve(name) : target.resolveSibling(name))
                .filter(Files::exists)
                .findFirst()
                .map(file -> {
                    Map<String, List<String>> columns = Artifacts.readCatalogColumns(file);
                    return node -> Optional.ofNullable(columns.get(node.uniqueId()));
                });
    }

    /**
     * A table's columns. Empty if it is not built or may not be read, and for every table if the user named no
     * connection and none works.
     */
    private Optional<List<String>> fromWarehouse(Node node) {
        if (unreachable) {
            return Optional.empty();
        }
        try {
            RelationName name = RelationName.parse(Objects.toString(node.relationName(), ""));
            warehouse = warehouse == null ? connection.open() : warehouse;
            QueryControl control = QueryControl.within(Duration.ofMinutes(1)).withTag("command", "lineage");
            return Optional.of(new TableDescriber("the table", name).columns(warehouse, List.of(), control));
        } catch (IllegalArgumentException notARelation) {
            return Optional.empty();
        } catch (InputException | DiffException failure) {
            if (warehouse != null
                    && failure instanceof DiffException known
                    && known.kind() != DiffException.Kind.CONNECTION) {
                return Optional.empty();
            }
            if (connection.wasGiven()) {
                throw failure;
            }
            unreachable = true;
            command.commandLine()
                    .getErr()
                    .println("warning: There is no catalog.json and no warehouse to ask, so columns are"
                            + " known only from the SQL. `dbt docs generate` writes the catalog. "
                            + Secrets.IN_URLS.redact(String.valueOf(failure.getMessage())));
            return Optional.empty();
        }
    }
}
