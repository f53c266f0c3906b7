package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Manifest;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * One version of the project, with the SQL of the nodes that were asked for.
 *
 * @param failures dbt's error for each node that failed to compile, by unique id; it may quote data
 */
public record CompiledProject(Manifest manifest, Map<String, String> failures) {
    public CompiledProject {
        failures = Map.copyOf(failures);
    }

    /** The compiled SQL of those of these nodes that have any, by unique id. */
    public Map<String, String> sql(Set<String> uniqueIds) {
        Project project = new Project(manifest);
        return uniqueIds.stream()
                .filter(id -> !failures.containsKey(id) && project.compiled(id).isPresent())
                .collect(Collectors.toMap(id -> id, id -> project.compiled(id).orElseThrow()));
    }
}
