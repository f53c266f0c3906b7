package dev.dbtdiff.server.dbtcloud;

import dev.dbtdiff.dbt.command.DbtCommand;
import java.util.List;
import java.util.Optional;

/** A step of a run that ran a dbt command. */
record CloudStep(int index, DbtCommand command, boolean succeeded) {
    private static final List<String> SELECTION =
            List.of("-s", "-m", "--select", "--model", "--models", "--selector", "--exclude", "--inline");

    /** @param name such as "Invoke dbt with `dbt build --select x`" */
    static Optional<CloudStep> of(int index, String name, boolean succeeded) {
        return DbtCommand.in(name).stream().findFirst().map(command -> new CloudStep(index, command, succeeded));
    }

    boolean builds() {
        return is("build", "run", "seed", "snapshot", "retry");
    }

    /**
     * Whether the step's run results are collected. A clone builds nothing, but shows that a model started from
     * production's rows. The results of other commands, such as `compile`, would mark models as built.
     */
    boolean resultsMatter() {
        return builds() || is("test", "clone");
    }

    boolean describesProduction() {
        return builds() || (succeeded && is("compile", "docs", "parse"));
    }

    /**
     * Scores the step's manifest from 0 to 4. Measuring an effect needs every model's compiled SQL, ideally from a full
     * refresh.
     */
    int compiledSql() {
        if (!is("build", "run", "retry", "compile", "docs") || command.has("--no-compile")) {
            return 0;
        }
        boolean all = succeeded && !is("retry") && SELECTION.stream().noneMatch(command::has);
        return (all ? 3 : 1) + (command.has("-f") || command.has("--full-refresh") ? 1 : 0);
    }

    String vars() {
        return command.option("--vars").orElse("");
    }

    private boolean is(String... commands) {
        return List.of(commands).contains(command.subcommand());
    }
}
