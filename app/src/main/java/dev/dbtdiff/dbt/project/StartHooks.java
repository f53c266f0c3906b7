package dev.dbtdiff.dbt.project;

import java.util.List;
import java.util.Set;

/**
 * What a project's on-run-start hooks set for all of dbt's connections. dbt-diff runs no hook, so its own connections
 * lack those settings.
 */
final class StartHooks {
    private StartHooks() {}

    /** Only the settings that can change what a query gives. */
    static List<String> settings(Project project) {
        Set<String> shared = project.adapter().globalSettings();
        return project.manifest().macros().values().stream()
                .filter(hook -> hook.uniqueId().startsWith("operation.")
                        && hook.uniqueId().contains("on-run-start"))
                .flatMap(hook -> HookSql.of(project, project.template(hook.uniqueId()), hook.packageName())
                        .settings())
                .filter(shared::contains)
                .distinct()
                .sorted()
                .toList();
    }
}
