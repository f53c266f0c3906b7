package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.SelfTest;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.RunResults;
import dev.dbtdiff.run.TableDescriber;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Checks the sign-in, the grants and the dialect. It reads no row of any table. */
public final class WarehouseCheck {
    private static final QueryControl CONTROL =
            QueryControl.within(Duration.ofMinutes(5)).withTag("command", "doctor");

    private final Checkup checkup;
    private final Warehouse warehouse;
    private final ConnectionSettings settings;

    public WarehouseCheck(Checkup checkup, Warehouse warehouse, ConnectionSettings settings) {
        this.checkup = checkup;
        this.warehouse = warehouse;
        this.settings = settings;
    }

    /** @param origin where the settings came from */
    public boolean connects(String origin) {
        Source rows = new Source.Query("SELECT 1 AS one UNION ALL SELECT 2");
        // With a key there is something to compute, which Snowflake cannot do without a warehouse.
        DiffOptions options = DiffOptions.builder().key(List.of("one")).build();
        boolean connected =
                checkup.attempt(() -> warehouse.profile(rows, options, CONTROL)).isPresent();
        if (connected) {
            checkup.ok("Connected through " + origin + ".");
        }
        return connected;
    }

    public void readsProduction(ProjectCheck project, Manifest production) {
        List<Node> readable = reads("production's", production, project.selected(production));
        new CostCheck(checkup, warehouse, CONTROL).report(new Project(production), readable);
    }

    /** @param forPreview whether the role must be one that only reads */
    public void writesProduction(Profiles profiles, Optional<Manifest> production, boolean forPreview) {
        List<String> schemas;
        try {
            schemas = WriteCheck.productionSchemas(profiles, production);
        } catch (InputException connectedByUrl) {
            schemas = List.of();
        }
        WriteCheck.run(checkup, warehouse, CONTROL, settings, schemas, forPreview);
    }

    /** Checks that the PR's tables can be read. Only those that dbt built exist in the PR's schema. */
    public void readsBuild(ProjectCheck project, Build build) {
        Set<String> built = build.results().stream()
                .filter(run -> run.command().matches("build|run|seed|snapshot"))
                .flatMap(run -> run.results().stream())
                .filter(result -> result.status().equals("success"))
                .map(RunResults.Result::uniqueId)
                .collect(Collectors.toSet());
        List<Node> nodes = project.selected(build.manifest()).stream()
                .filter(node -> built.contains(node.uniqueId()))
                .toList();
        reads("the PR's", build.manifest(), nodes);
    }

    public void selfTest() {
        SupportedWarehouses.forUrl(settings.url())
                .ifPresent(kind -> kind.cautions(settings).forEach(checkup::warning));
        SelfTest.run(warehouse, settings.url(), CONTROL, outcome -> {
            if (outcome.skipped() != null) {
                checkup.skipped(outcome.name() + ": " + outcome.skipped());
            } else if (outcome.problem() == null) {
                checkup.ok(outcome.name());
            } else {
                checkup.problem(outcome.name() + ": " + outcome.problem() + " Please report this.");
            }
        });
    }

    /** Reports the nodes whose tables cannot be read, and returns the others. */
    private List<Node> reads(String side, Manifest manifest, List<Node> nodes) {
        Project project = new Project(manifest);
        List<Optional<String>> found = nodes.parallelStream()
                .map(node -> whyUnreadable(side, project, node))
                .toList();
        List<String> problems = found.stream().flatMap(Optional::stream).toList();
        checkup.problems(problems);
        if (problems.isEmpty() && !nodes.isEmpty()) {
            long keyed = nodes.stream()
                    .filter(node -> !Keys.of(project, node, ModelConfig.of(node))
                            .columns()
                            .isEmpty())
                    .count();
            String keys = keyed == nodes.size() ? "each one's key" : "the key of the " + keyed + " with one";
            checkup.ok("Can read " + side + " " + Words.count(nodes.size(), "table")
                    + (keyed == 0 ? "." : ", and found " + keys + "."));
        }
        return IntStream.range(0, nodes.size())
                .filter(i -> found.get(i).isEmpty())
                .mapToObj(nodes::get)
                .toList();
    }

    private Optional<String> whyUnreadable(String side, Project project, Node node) {
        try {
            RelationName name = RelationName.parse(Objects.toString(node.relationName(), ""));
            new TableDescriber(side, name)
                    .columns(
                            warehouse,
                            Keys.of(project, node, ModelConfig.of(node)).columns(),
                            CONTROL);
            return Optional.empty();
        } catch (DiffException | IllegalArgumentException failure) {
            return Optional.of(String.valueOf(failure.getMessage()));
        }
    }
}
