package dev.dbtdiff.run;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.plan.StorageCheck;
import dev.dbtdiff.gate.verdict.Notice;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Finds the models whose table in the pull request shares its storage with production's, so that a diff would compare a
 * table with itself. It runs each {@link StorageCheck} at most once, and is thread-safe.
 */
final class SharedStorageCheck {
    private final Warehouse warehouse;
    private final List<StorageCheck> checks;
    private final Map<StorageCheck.Test, Boolean> answers = new ConcurrentHashMap<>();

    SharedStorageCheck(Warehouse warehouse, List<StorageCheck> checks) {
        this.warehouse = warehouse;
        this.checks = checks;
    }

    List<Notice> objections(String uniqueId, QueryControl control) {
        return checks.stream()
                .filter(check -> check.models().contains(uniqueId))
                .filter(check -> answers.computeIfAbsent(check.test(), test -> isShared(test, control)))
                .map(StorageCheck::notice)
                .toList();
    }

    private boolean isShared(StorageCheck.Test test, QueryControl control) {
        if (test instanceof StorageCheck.Query query) {
            return warehouse
                            .profile(
                                    new Source.Query(query.sql()),
                                    DiffOptions.builder().build(),
                                    control)
                            .rows()
                    > 0;
        }
        if (test instanceof StorageCheck.Locations tables) {
            Optional<String> folder = warehouse.location(new Source.Table(tables.pr()), control);
            return folder.isPresent()
                    && folder.equals(warehouse.location(new Source.Table(tables.production()), control));
        }
        return true;
    }
}
