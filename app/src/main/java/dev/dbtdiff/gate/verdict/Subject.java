package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.dbt.project.ConfigChange;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the manifests say about a model, before any query runs.
 *
 * @param productionRelation absent for a new model
 * @param prRelation absent for a deleted one
 * @param keySource where the key came from: meta, primary-key, constraint, test, unique_key, option or none
 * @param codeDigest changes whenever the model's code, or any code upstream of it, does. Approvals use it only to match
 *     stored reports that have no {@code inputDigest}
 * @param inputDigest changes whenever an input of the model, or of anything upstream of it, does; absent in the reports
 *     of releases that had none
 */
public record Subject(
        String uniqueId,
        String name,
        @Nullable String productionRelation,
        @Nullable String prRelation,
        List<String> key,
        String keySource,
        Cause cause,
        List<ConfigChange> configChanges,
        @Nullable String owner,
        @Nullable String channel,
        String codeDigest,
        @Nullable String inputDigest) {

    public Subject {
        key = List.copyOf(key);
        configChanges = List.copyOf(configChanges);
    }

    public Subject(
            String uniqueId,
            String name,
            @Nullable String productionRelation,
            @Nullable String prRelation,
            List<String> key,
            String keySource,
            Cause cause,
            List<ConfigChange> configChanges,
            @Nullable String owner,
            @Nullable String channel,
            String codeDigest) {
        this(
                uniqueId,
                name,
                productionRelation,
                prRelation,
                key,
                keySource,
                cause,
                configChanges,
                owner,
                channel,
                codeDigest,
                codeDigest);
    }
}
