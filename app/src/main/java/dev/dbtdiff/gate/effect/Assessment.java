package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.TableDiff;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the walk found for one node.
 *
 * @param blocking the reasons, from this node or upstream, that need review whatever any diff shows
 * @param doubts why CI's table may not be what the PR's code would build
 * @param rootCauses the nodes whose own changes reach this one, as their indexes in the walk
 * @param propagatesChange whether a change may reach the node's children. It does if before and after differ. It also
 *     does if a change reaches the node, its effect is unproven, and no full plain diff would show that change
 * @param evaluated the unique ids of the models whose SQL was run to measure it
 * @param lastBuild the unique ids of the models that the measurement read from production's last build
 * @param deployment present for a table that keeps its rows between runs, if a change reaches it
 */
record Assessment(
        Measurement.Result result,
        List<Reason> blocking,
        List<Reason> doubts,
        BitSet rootCauses,
        boolean propagatesChange,
        Set<String> evaluated,
        Set<String> lastBuild,
        DeployPredictor.@Nullable Result deployment) {
    Evidence evidence() {
        return result.evidence();
    }

    /** Why the node's effect is unproven. Empty if it is proven, whether to be none or changed. */
    Optional<Reason> unproven() {
        if (evidence() instanceof Evidence.Unproven unproven) {
            return Optional.of(unproven.reason());
        }
        TableDiff reportedDiff = result.reportedDiff();
        return reportedDiff == null || reportedDiff.identical()
                ? blocking.stream().findFirst()
                : Optional.ofNullable(result.doubt());
    }
}
