package dev.dbtdiff.run;

import dev.dbtdiff.gate.verdict.ModelReport;

/** A listener that is told when each model's diff starts and ends. It is called from several threads. */
public interface Progress {
    Progress NONE = new Progress() {};

    default void planned(int models) {}

    default void started(String name) {}

    default void finished(ModelReport model) {}

    /** @param name the model whose effect is being measured, or empty once that is over */
    default void measuring(String name) {}
}
