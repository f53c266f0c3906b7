package dev.dbtdiff.report.html;

import dev.dbtdiff.gate.verdict.ColumnRef;
import java.util.Locale;

/**
 * A vertex of the {@link ChangeGraph}: one column of a node, or the node as a whole.
 *
 * @param column in lower case; empty for a model's rows, a macro or an exposure
 */
record PathStep(String node, String column) {
    PathStep {
        column = column.toLowerCase(Locale.ROOT);
    }

    static PathStep of(ColumnRef column) {
        return new PathStep(column.uniqueId(), column.column());
    }

    static PathStep whole(String node) {
        return new PathStep(node, "");
    }

    boolean isWhole() {
        return column.isEmpty();
    }

    String anchor() {
        return ModelView.anchor("path", node + "\n" + column);
    }
}
