package dev.dbtdiff.cli;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.compile.BuildFlags;
import dev.dbtdiff.dbt.compile.CompileRequest;
import dev.dbtdiff.dbt.compile.CompiledProject;
import dev.dbtdiff.dbt.compile.DbtCompiler;
import dev.dbtdiff.dbt.compile.DbtCompiler.Sides;
import dev.dbtdiff.dbt.compile.ParsedProject;
import dev.dbtdiff.dbt.files.GitChanges;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.github.action.Action;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.run.Pipeline;
import dev.dbtdiff.run.RunRequest;
import dev.dbtdiff.run.SeedQuery;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "preview",
        abbreviateSynopsis = true,
        description = "Shows what this branch would do to production's data, with queries alone. It builds nothing.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  dbt-diff preview",
            "  dbt-diff preview --base origin/release --target live --format json",
            "  dbt-diff preview --github --github-gate status    # in a pull_request job"
        })
final class PreviewCommand extends DiffCommand {
    @Mixin
    private final SelectionOptions selection = new SelectionOptions();

    @Override
    RunRequest request() {
        GitChanges files = selection.checkout(projectDir(), null);
        Policy policy = selection.policy(projectDir());
        return compiled(files, policy, logShowsValues(policy));
    }

    /** git lists the changed files here too. GitHub's list starts from an older commit than the one that is compiled. */
    @Override
    RunRequest request(Action.Inputs inputs) {
        return compiled(
                selection.checkout(projectDir(), inputs.pull()),
                inputs.policy(),
                inputs.policy().showValues());
    }

    private RunRequest compiled(GitChanges files, Policy policy, boolean showValues) {
        String mergeBase = files.mergeBase();
        connection.preferringProduction();
        try (DbtCompiler dbt = compile.compiler(connection, BuildFlags.NONE, err())) {
            err().printf(
                            "Previewing against %.7s, through %s%n",
                            mergeBase, connection.target().origin());
            Sides<ParsedProject> parsed = dbt.parse(mergeBase);
            Pipeline.ToCompile needed = Pipeline.toCompile(
                    request(parsed.base().manifest(), parsed.head().manifest(), policy)
                            .with(files)
                            .with(new Compiles.Preview(Map.of(), Set.of())));
            Sides<CompiledProject> sides = dbt.compile(parsed, CompileRequest.fullRefresh(needed.nodes()));
            Predicate<String> mayShowError = id -> showValues
                    && !Pipeline.mayReadMasked(
                            id, sides.base().manifest(), sides.head().manifest());
            CompileOptions.printFailures(sides.base(), "the merge base", mayShowError, err());
            CompileOptions.printFailures(sides.head(), "the working tree", mayShowError, err());
            Manifest head = sides.head().manifest();
            return request(sides.base().manifest(), head, policy)
                    .with(files)
                    .with(new Compiles.Preview(
                            SeedQuery.of(head, needed.nodes(), projectDir()),
                            sides.head().failures().keySet(),
                            CompileOptions.nextRun(
                                    dbt, parsed, CompileRequest.incremental(needed.nextRuns()), mayShowError, err())));
        }
    }

    /** Only the base decides that all models are diffed, so a branch cannot narrow its own check by opting one in. */
    private RunRequest request(Manifest base, Manifest head, Policy policy) {
        boolean optedIn = base.nodes().values().stream()
                .anyMatch(node -> ModelConfig.of(node).optIn() == ModelConfig.OptIn.YES);
        return new RunRequest(
                base,
                new Build(head, List.of()),
                optedIn ? selection.widened(policy) : policy.selectingAll(),
                selection.selected(),
                AllowedSchemas.any());
    }
}
