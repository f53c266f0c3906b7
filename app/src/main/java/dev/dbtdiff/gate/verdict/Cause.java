package dev.dbtdiff.gate.verdict;

import java.util.List;

/**
 * The part of the PR that can explain a model's differences.
 *
 * @param nodes the unique ids of the edited model, macros, functions or ancestors
 */
public record Cause(Kind kind, List<String> nodes) {
    public static final Cause NONE = new Cause(Kind.NONE, List.of());

    public enum Kind {
        EDITED,
        MACRO,
        FUNCTION,
        CONFIG,
        UPSTREAM,
        NONE
    }

    public Cause {
        nodes = List.copyOf(nodes);
    }

    /** Whether the PR changes the node itself, and not only something upstream of it. */
    public boolean changesNodeItself() {
        return kind != Kind.UPSTREAM && kind != Kind.NONE;
    }
}
