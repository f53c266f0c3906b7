package dev.dbtdiff.gate.effect;

import dev.dbtdiff.manifest.Node;

/**
 * Ends the measurement of one node, with the reason why its effect cannot be proven. It is an expected outcome, so it
 * has no stack trace.
 */
final class Unprovable extends Exception {
    private static final long serialVersionUID = 1;

    final transient Reason reason;

    Unprovable(Reason reason) {
        super(null, null, false, false);
        this.reason = reason;
    }

    Unprovable(Reason.Code code, Node node) {
        this(new Reason.OfNode(code, node));
    }
}
