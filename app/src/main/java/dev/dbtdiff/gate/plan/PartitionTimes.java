package dev.dbtdiff.gate.plan;

import dev.dbtdiff.core.DiffOptions.IngestionTime;
import dev.dbtdiff.dbt.project.PartitionTime;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Gives an ingestion-time partitioned table and the query that fills it the same columns, so that they can be diffed.
 * See {@link PartitionTime}.
 */
public final class PartitionTimes {
    private final Project production;

    /** @param production gives the adapter, since a pull request could name any in its own manifest */
    public PartitionTimes(Project production) {
        this.production = production;
    }

    private Optional<PartitionTime> of(Node node) {
        return production.adapter().partitionTime(node.config());
    }

    public boolean isStoredBy(Node version) {
        return of(version).isPresent();
    }

    /**
     * The column under production's name for it, so that a rename cannot lift its mask. Null unless both versions store
     * one: otherwise the table really gains or loses that column.
     */
    public @Nullable IngestionTime compared(@Nullable Node before, Node after) {
        return of(before == null ? after : before)
                .flatMap(was -> of(after).map(now -> new IngestionTime(was.field(), was.isDate() && now.isDate())))
                .orElse(null);
    }

    /** Wraps a version's query so that it gives the columns and values with which its table is compared. */
    public String asCompared(Node version, String sql, @Nullable IngestionTime compared) {
        PartitionTime time = of(version).orElse(null);
        if (time == null) {
            return sql;
        }
        String field = production.syntax().quote(time.field());
        String stored = "TIMESTAMP_TRUNC(TIMESTAMP(" + field + "), " + time.grain() + ", 'UTC')";
        String column = compared == null
                ? ""
                : ", " + (compared.isDate() ? "DATE(" + stored + ", 'UTC')" : stored) + " AS "
                        + production.syntax().quote(compared.column());
        return "SELECT * EXCEPT (" + field + ")" + column + " FROM (" + sql + ") AS dbt_diff_model";
    }

    /** The result of {@link #asCompared} with only the columns that a reader's star finds in the table. */
    public String asRead(String name, @Nullable IngestionTime compared) {
        return compared == null
                ? name
                : "(SELECT * EXCEPT (" + production.syntax().quote(compared.column()) + ") FROM " + name + ")";
    }
}
