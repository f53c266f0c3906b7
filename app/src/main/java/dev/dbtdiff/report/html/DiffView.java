package dev.dbtdiff.report.html;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Diffs;

/** One diff of one node, with what its two sides are called. */
record DiffView(TableDiff declared, String uniqueId, Role role) {
    enum Role {
        /** The base's code against the PR's, on the same inputs. */
        EFFECT,
        /** CI's table against production's, where that is all there is. */
        PLAIN,
        /**
         * CI's table against production's, shown beside a measured effect. It includes drift, so its patterns are not
         * shown.
         */
        SECONDARY
    }

    TableDiff diff() {
        return Diffs.onBestKey(declared);
    }

    boolean isSecondary() {
        return role == Role.SECONDARY;
    }

    String before() {
        return role == Role.EFFECT ? "Before" : "Production";
    }

    String after() {
        return role == Role.EFFECT ? "After" : "PR";
    }
}
