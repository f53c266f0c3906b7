package dev.dbtdiff.dbt.compile;

import java.util.List;
import java.util.Set;

/**
 * What to ask {@code dbt compile} for.
 *
 * @param uniqueIds the nodes to compile; seeds, sources and nodes that this version lacks are skipped
 * @param fullRefresh false for the SQL of an ordinary incremental run
 * @param flags more of dbt's flags, such as those that defer
 */
public record CompileRequest(Set<String> uniqueIds, boolean fullRefresh, List<String> flags) {
    public static CompileRequest fullRefresh(Set<String> uniqueIds) {
        return new CompileRequest(uniqueIds, true, List.of());
    }

    public static CompileRequest incremental(Set<String> uniqueIds) {
        return new CompileRequest(uniqueIds, false, List.of());
    }
}
