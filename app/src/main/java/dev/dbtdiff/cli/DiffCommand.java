package dev.dbtdiff.cli;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.github.action.Action;
import dev.dbtdiff.run.Pipeline;
import dev.dbtdiff.run.RunRequest;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What {@code run} and {@code preview} share: all but where the two sides come from. */
abstract class DiffCommand implements Callable<Integer>, Action.Differ {
    @Spec
    @SuppressWarnings("NullAway.Init")
    private CommandSpec command;

    @Mixin
    final ConnectionOptions connection = new ConnectionOptions();

    @Mixin
    final CompileOptions compile = new CompileOptions();

    @Mixin
    private final EffectOptions effects = new EffectOptions();

    @Mixin
    private final EngineOptions engine = new EngineOptions();

    @Mixin
    private final OutputOptions output = new OutputOptions();

    @Mixin
    private final GitHubOptions github = new GitHubOptions();

    /** The request for a run outside GitHub Actions, with everything read from the local disk. */
    abstract RunRequest request();

    abstract RunRequest request(Action.Inputs inputs);

    @Override
    public Integer call() {
        Optional<Action> action = github.action(err());
        if (action.isPresent()) {
            return Main.exitCode(action.get().run(this));
        }
        Function<RunRequest, Report> pipeline = pipeline(Map.of());
        RunRequest request = request();
        return output.emit(pipeline.apply(request), request.policy());
    }

    @Override
    public Path projectDir() {
        return connection.projectDir();
    }

    @Override
    public Report diff(Action.Inputs inputs) {
        return pipeline(inputs.queryTags()).apply(request(inputs));
    }

    @Override
    public void emit(Gate gate, Policy policy, String subject) {
        output.emit(gate, policy, subject);
    }

    boolean logShowsValues(Policy policy) {
        return output.showsValues(policy, false);
    }

    PrintWriter err() {
        return command.commandLine().getErr();
    }

    /** The flags are checked at once, so that a wrong one does not wait for dbt. */
    private Function<RunRequest, Report> pipeline(Map<String, String> queryTags) {
        Duration timeout = engine.timeout();
        ByteMeter meter = engine.meter();
        Pipeline.Settings settings = effects.settings(engine);
        return request -> {
            Supplier<Warehouse> warehouse = () -> connection
                    .reading(ManifestReads.of(
                            Optional.of(request.production()),
                            Optional.of(request.pr().manifest())))
                    .open();
            try (CancelOnExit cancelOnExit = new CancelOnExit()) {
                return new Pipeline(warehouse, settings, new ProgressLine(err(), Terminal.interactive()))
                        .run(request, cancelOnExit.control(timeout, queryTags).withMeter(meter));
            }
        };
    }
}
