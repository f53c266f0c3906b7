package dev.dbtdiff.dbt.project;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.lineage.types.Syntax;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** How dbt behaves with one of its adapters. The defaults serve for an adapter that dbt-diff cannot connect to. */
public interface DbtAdapter {

    /** Its {@code type} in profiles.yml and in the manifest. */
    String type();

    /** The schema of a target that names none. */
    default String defaultSchema() {
        return "";
    }

    /** The packages of the macros that come with dbt, which differ between releases whatever a pull request does. */
    default Set<String> builtInMacroPackages() {
        return Set.of("dbt", "dbt_" + type());
    }

    /** Its own config keys that cannot change a table's rows or columns. */
    default Set<String> cosmeticConfig() {
        return Set.of();
    }

    /** In lower case, the settings that can change what a query gives, and that one connection sets for all the others. */
    default Set<String> globalSettings() {
        return Set.of();
    }

    /** How its SQL is split into tokens. */
    default Syntax syntax() {
        return Syntax.STANDARD;
    }

    /**
     * Reads a table's name as a person writes it for this warehouse.
     *
     * @throws IllegalArgumentException if it is not one
     */
    default RelationName relation(String text) {
        return RelationName.parse(text);
    }

    /**
     * A query that has a row if the two relations are names for the same files. Empty where the materialization gives
     * each relation storage of its own.
     */
    default Optional<String> sharedStorageQuery(String materialization, RelationName one, RelationName other) {
        return Optional.empty();
    }

    /** Where a relation's files are, if its node's rendered config decides that and two relations could share them. */
    default Optional<String> storageLocation(Map<String, @Nullable Object> config, RelationName name) {
        return Optional.empty();
    }

    /** Whether a config or a catalog's storage root can place a table's files, so that the warehouse must be asked where they are. */
    default boolean placesFiles() {
        return false;
    }

    /** The column that a node with this rendered config stores as its partitions' time, if it does. */
    default Optional<PartitionTime> partitionTime(Map<String, @Nullable Object> config) {
        return Optional.empty();
    }

    /** Whether dbt, unless told otherwise, puts a schema's name in quotes. */
    default boolean quotesNames() {
        return true;
    }

    /** A {@code data_type} of a contract as dbt writes it, which translates some names that the warehouse lacks. */
    default String columnType(String declared) {
        return declared;
    }

    /** The {@code incremental_strategy} of a model that names none. */
    default String defaultStrategy() {
        return "delete+insert";
    }

    /** Whether its merge inserts whole rows by their columns' names, and not a list of the table's columns. */
    default boolean mergesByName() {
        return false;
    }

    /**
     * The partition key of {@code insert_overwrite}, as SQL over a row's columns. The list is empty where it replaces
     * the whole table, and absent where that is not known.
     */
    default Optional<List<String>> overwrittenPartition(Map<String, @Nullable Object> config) {
        return Optional.empty();
    }
}
