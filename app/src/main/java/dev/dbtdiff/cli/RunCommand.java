package dev.dbtdiff.cli;

import dev.dbtdiff.dbt.compile.BuildFlags;
import dev.dbtdiff.dbt.compile.CompileRequest;
import dev.dbtdiff.dbt.compile.CompiledProject;
import dev.dbtdiff.dbt.compile.DbtCompiler;
import dev.dbtdiff.dbt.compile.DbtCompiler.Sides;
import dev.dbtdiff.dbt.compile.ParsedProject;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.github.action.Action;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.run.Pipeline;
import dev.dbtdiff.run.RunRequest;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "run",
        abbreviateSynopsis = true,
        description = "Diffs the models that dbt just built against production.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  dbt-diff run --state prod-artifacts",
            "  dbt-diff run --state prod-artifacts --select orders --target dev",
            "  dbt-diff run --state prod-artifacts --all --format html --output diff.html",
            "  dbt-diff run --github --github-gate status    # in a pull_request job"
        })
final class RunCommand extends DiffCommand {
    @Mixin
    private final PlanOptions plan = new PlanOptions();

    @Option(
            names = "--compile-base",
            description =
                    "Take the old SQL from the merge base, compiled now for CI's own target. Any production manifest will then do.")
    private boolean compileBase;

    @Override
    RunRequest request() {
        RunRequest request = plan.request(projectDir());
        return withBase(request, null, logShowsValues(request.policy()));
    }

    @Override
    RunRequest request(Action.Inputs inputs) {
        RunRequest request = plan.request(
                plan.production().orElseGet(inputs.published()),
                projectDir(),
                inputs.policy(),
                inputs.allowedSchemas());
        return withBase(
                request.with(inputs.files()), inputs.pull(), inputs.policy().showValues());
    }

    private RunRequest withBase(RunRequest request, @Nullable PullRequest pull, boolean showValues) {
        Pipeline.ToCompile needed = compileBase ? Pipeline.toCompile(request) : null;
        if (needed == null || needed.nodes().isEmpty()) {
            return request;
        }
        String mergeBase = plan.selection.checkout(projectDir(), pull).mergeBase();
        BuildFlags build = BuildFlags.read(plan.target(projectDir()), projectDir(), plan.state());
        CompileRequest full = new CompileRequest(needed.nodes(), true, build.deferral());
        try (DbtCompiler dbt = compile.compiler(connection, build, err())) {
            Predicate<String> mayShowError = id -> showValues
                    && !Pipeline.mayReadMasked(
                            id, request.production(), request.pr().manifest());
            // CI's own SQL serves for the PR's side, unless there is an incremental model.
            Sides<ParsedProject> parsed = needed.nextRuns().isEmpty() ? null : dbt.parse(mergeBase);
            CompiledProject base = dbt.compile(parsed == null ? dbt.parseBase(mergeBase) : parsed.base(), full);
            CompileOptions.printFailures(base, "the merge base", mayShowError, err());
            if (parsed == null) {
                return request.with(new Compiles.Base(base.manifest()));
            }
            return request.with(new Compiles.Base(
                    base.manifest(),
                    needed.fullRefreshes().isEmpty()
                            ? Map.of()
                            : dbt.compile(parsed.head(), full).sql(needed.fullRefreshes()),
                    CompileOptions.nextRun(
                            dbt,
                            parsed,
                            new CompileRequest(needed.nextRuns(), false, build.deferral()),
                            mayShowError,
                            err())));
        }
    }
}
