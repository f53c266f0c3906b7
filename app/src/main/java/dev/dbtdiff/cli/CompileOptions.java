package dev.dbtdiff.cli;

import dev.dbtdiff.dbt.compile.BuildFlags;
import dev.dbtdiff.dbt.compile.CompileRequest;
import dev.dbtdiff.dbt.compile.CompiledProject;
import dev.dbtdiff.dbt.compile.DbtCompiler;
import dev.dbtdiff.dbt.compile.DbtCompiler.Sides;
import dev.dbtdiff.dbt.compile.DbtSetup;
import dev.dbtdiff.dbt.compile.ParsedProject;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Secrets;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How {@code preview} and {@code run --compile-base} run dbt. */
final class CompileOptions {

    @Option(
            names = "--dbt",
            paramLabel = "PATH",
            description = "The dbt to compile with. Default: the one on the PATH.")
    private String program = "dbt";

    @Option(names = "--vars", paramLabel = "YAML", description = "The vars to compile with, as dbt takes them.")
    private @Nullable String vars;

    @Option(names = "--no-cache", description = "Neither reuse nor keep the merge base's compile.")
    private boolean noCache;

    /** @param build gives the target, and the vars unless the flag does */
    DbtCompiler compiler(ConnectionOptions connection, BuildFlags build, PrintWriter err) {
        // Reading the target first reports a broken profile without waiting for dbt, and before dbt creates an empty
        // database file.
        Secrets secrets = connection.target().secrets();
        DbtSetup setup = build.target()
                .map(connection::profiles)
                .orElseGet(connection::profiles)
                .forDbt(program, vars != null ? vars : build.vars().orElse(null), secrets);
        return new DbtCompiler(setup, noCache ? null : cacheFolder(), step -> {
            err.println(step);
            err.flush();
        });
    }

    /** Compiles both sides' incremental models as an ordinary run. With none, dbt is not started. */
    static Compiles.NextRun nextRun(
            DbtCompiler dbt,
            Sides<ParsedProject> parsed,
            CompileRequest request,
            Predicate<String> mayShowError,
            PrintWriter err) {
        Sides<CompiledProject> sides = dbt.compile(parsed, request);
        printFailures(sides.head(), "an incremental run of the working tree", mayShowError, err);
        return new Compiles.NextRun(
                sides.base().sql(request.uniqueIds()), sides.head().sql(request.uniqueIds()));
    }

    /** @param mayShowError whether dbt's error for a node may be printed, since it can quote data */
    static void printFailures(CompiledProject side, String label, Predicate<String> mayShowError, PrintWriter err) {
        new TreeMap<>(side.failures()).forEach((id, words) -> {
            boolean shown = mayShowError.test(id);
            err.println("dbt cannot compile " + Words.printable(id) + " in " + label
                    + (shown ? ":" : ". Run `dbt compile` to see why."));
            words.lines().filter(line -> shown).forEach(line -> err.println("  " + Words.printable(line)));
        });
        err.flush();
    }

    private static Path cacheFolder() {
        DbtEnvironment environment = DbtEnvironment.ofThisProcess();
        Path given = Path.of(environment.variables().getOrDefault("XDG_CACHE_HOME", ""));
        return (given.isAbsolute() ? given : environment.home().resolve(".cache")).resolve("dbt-diff");
    }
}
