package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Metadata;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.RunResults;
import dev.dbtdiff.run.Pipeline;
import dev.dbtdiff.run.RunRequest;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Checks the dbt project, its artifacts and its models' settings. */
public final class ProjectCheck {

    private final Checkup checkup;
    private final Policy policy;
    private final List<String> select;

    /** @param select when not empty, the names of the only models to check */
    public ProjectCheck(Checkup checkup, Policy policy, List<String> select) {
        this.select = List.copyOf(select);
        this.checkup = checkup;
        this.policy = policy;
    }

    public static void folder(Checkup checkup, Profiles profiles) {
        Path folder = profiles.projectDir();
        if (!Files.isRegularFile(folder.resolve("dbt_project.yml"))) {
            checkup.problem("There is no dbt_project.yml in " + folder + ". Give its folder with --project-dir.");
            return;
        }
        checkup.attempt(() -> profiles.projectSetting("name"))
                .ifPresent(name -> name.ifPresentOrElse(
                        found -> checkup.ok("Project " + Notice.quote(found) + " is in " + folder + "."),
                        () -> checkup.problem("dbt_project.yml has no `name`. Add one.")));
    }

    public Optional<Build> build(Supplier<Build> reader) {
        Optional<Build> found = checkup.attempt(reader).map(ProjectCheck::withoutOtherTargets);
        found.ifPresent(build -> {
            Metadata metadata = build.manifest().metadata();
            checkup.ok("The manifest holds " + Words.count(build.manifest().modelCount(), "model") + ", from dbt "
                    + metadata.dbtVersion() + ".");
            if (!metadata.adapter().isEmpty()
                    && SupportedWarehouses.supported(metadata.adapter()).isEmpty()) {
                checkup.problem("The adapter " + Notice.quote(metadata.adapter())
                        + " is not supported. dbt-diff runs on " + SupportedWarehouses.supportedTypes("and") + ".");
            }
            if (build.results().isEmpty()) {
                checkup.warning(
                        "There is no run_results.json beside it for this target. `run` needs the one that `dbt build` writes.");
            }
            settings(build.manifest());
        });
        return found;
    }

    /** `dbt parse` for CI's target leaves in place the results of an earlier build for another. */
    private static Build withoutOtherTargets(Build build) {
        Manifest manifest = build.manifest();
        Predicate<RunResults.Result> namesAnotherTable = result -> {
            Node node = manifest.nodes().get(result.uniqueId());
            return node != null
                    && result.relationName() != null
                    && !result.relationName().equals(node.relationName());
        };
        return new Build(
                manifest,
                build.results().stream()
                        .filter(run -> Objects.equals(
                                        run.metadata().invocationId(),
                                        manifest.metadata().invocationId())
                                || run.results().stream().noneMatch(namesAnotherTable))
                        .toList());
    }

    public Optional<Manifest> production(Supplier<Optional<Manifest>> reader, Optional<Build> build) {
        Optional<Optional<Manifest>> read = checkup.attempt(reader);
        if (read.isPresent() && read.get().isEmpty()) {
            checkup.warning("Production was not checked. Give its manifest with --state.");
        }
        Optional<Manifest> production = read.flatMap(manifest -> manifest);
        production.ifPresent(manifest -> compiledSql(new Project(manifest)));
        production.ifPresent(manifest -> build.flatMap(pr -> checkup.attempt(() -> preview(manifest, pr)))
                .ifPresent(this::plan));
        return production;
    }

    /** The tables of a manifest that a diff would read. */
    List<Node> selected(Manifest manifest) {
        if (!select.isEmpty()) {
            return tables(manifest)
                    .filter(node -> select.contains(node.name()) || select.contains(node.uniqueId()))
                    .toList();
        }
        return tables(manifest)
                .filter(node -> switch (ModelConfig.of(node).optIn()) {
                    case YES -> true;
                    case NO -> false;
                    case UNSPECIFIED -> policy.selectAll();
                })
                .toList();
    }

    static Stream<Node> tables(Manifest manifest) {
        return manifest.nodes().values().stream().filter(node -> Project.isBuildable(node) && !node.ephemeral());
    }

    private void settings(Manifest manifest) {
        List<Node> selected = selected(manifest);
        if (selected.isEmpty()) {
            checkup.warning("No model is set to be diffed. Give one a `dbt_diff` block, or put `select: all` in "
                    + Policy.PATH + ".");
        } else {
            checkup.ok("Diffs are switched on for " + Words.count(selected.size(), "model") + ".");
        }
        checkup.problems(selected.stream()
                .flatMap(node -> ModelConfig.of(node).problems().stream().map(problem -> about(node.name(), problem)))
                .toList());
        Project project = new Project(manifest);
        List<String> keyless = selected.stream()
                .filter(node ->
                        Keys.of(project, node, ModelConfig.of(node)).columns().isEmpty())
                .map(Node::name)
                .toList();
        if (!keyless.isEmpty()) {
            checkup.warning("With no key, a changed row counts as one removed and one added. Set `primary_keys` on "
                    + Notice.quote(keyless) + ".");
        }
    }

    /** Checks that production's manifest has each model's full-refresh SQL, which measuring an effect needs. */
    private void compiledSql(Project production) {
        List<String> missing = new ArrayList<>();
        List<String> incremental = new ArrayList<>();
        List<Node> models = tables(production.manifest())
                .filter(node -> node.kind() == Node.Kind.MODEL && !production.isStub(node) && !Project.isPython(node))
                .toList();
        for (Node node : models) {
            Optional<String> sql = production.compiled(node.uniqueId());
            if (sql.isEmpty()) {
                missing.add(node.name());
            } else if ("incremental".equals(node.configText("materialized"))
                    && readsItself(node, sql.get(), production.syntax())) {
                incremental.add(node.name());
            }
        }
        String remedy =
                ", so an edit's effect cannot be told from newer source data. Publish the manifest of `dbt compile --full-refresh`.";
        if (!missing.isEmpty()) {
            checkup.warning("Production's manifest has no compiled SQL for "
                    + (missing.size() == models.size() ? "any model" : Checkup.firstFew(missing)) + remedy);
        } else if (!incremental.isEmpty()) {
            checkup.warning("Production's manifest has only the incremental branch of " + Checkup.firstFew(incremental)
                    + remedy);
        } else if (!models.isEmpty()) {
            checkup.ok("Production's manifest has every model's compiled SQL.");
        }
    }

    private static boolean readsItself(Node node, String sql, Syntax syntax) {
        try {
            return !SqlText.of(sql, syntax)
                    .reads(RelationIndex.of(List.of(Objects.toString(node.relationName(), "")), syntax))
                    .isEmpty();
        } catch (UnreadableSqlException e) {
            return false;
        }
    }

    private Report preview(Manifest production, Build build) {
        return Pipeline.plan(new RunRequest(production, build, policy, select, AllowedSchemas.any()));
    }

    private void plan(Report report) {
        // Mistakes in settings have been listed already, for every model and not only the changed ones.

        List<String> errors = Stream.concat(
                        errors(report.notices()),
                        report.models().stream()
                                .flatMap(model -> errors(model.notices()).map(error -> about(model.name(), error))))
                .toList();
        checkup.problems(errors);
        if (errors.isEmpty()) {
            checkup.ok("Against production's manifest, a run would cover "
                    + Words.count(report.models().size(), "model") + ". `dbt-diff plan` lists them.");
        }
    }

    private static Stream<String> errors(List<Notice> notices) {
        return notices.stream()
                .filter(notice -> notice.level() == Notice.Level.ERROR && !notice.is(NoticeCode.BAD_CONFIG))
                .map(Notice::message);
    }

    private static String about(String model, String finding) {
        return Notice.quote(model) + ": " + finding;
    }
}
