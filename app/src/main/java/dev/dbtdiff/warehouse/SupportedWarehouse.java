package dev.dbtdiff.warehouse;

import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.dbt.project.DbtAdapter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A dbt adapter that dbt-diff can connect to. Making one must load no driver and no vendor's library. */
public interface SupportedWarehouse extends DbtAdapter {

    /** What its JDBC URLs start with. */
    String urlPrefix();

    /**
     * Reads a target of profiles.yml.
     *
     * @param files finds a file that the target names
     */
    ConnectionSettings settings(Fields output, Function<String, Path> files);

    /** The target that {@code init} writes for a CI job. */
    default CiProfile ciProfile() {
        return CiProfile.of("");
    }

    /**
     * Adds what dbt's session gets from its environment, such as the time zone, whether the settings come from a target
     * or from a URL.
     */
    default ConnectionSettings forProject(ConnectionSettings settings, ProjectContext context) {
        return settings;
    }

    /** The target's secrets that no property's name marks as such. */
    default List<String> secretValues(Fields output) {
        return List.of();
    }

    /** The driver's loggers that would print a URL or a key that they could not read. */
    default List<String> loggersThatLeakSecrets() {
        return List.of();
    }

    default Warehouse connect(ConnectionSettings settings) {
        return Warehouses.connect(settings.url(), settings.properties());
    }

    /** Warnings, for the self-test, about settings that work today but that the vendor is retiring. */
    default List<String> cautions(ConnectionSettings settings) {
        return List.of();
    }

    default boolean needsBrowser(ConnectionSettings settings) {
        return false;
    }

    /**
     * The settings for the service, whose statements hold text from a pull request. A database server needs nothing
     * more, since its grants limit them.
     */
    default ConnectionSettings sandboxed(ConnectionSettings settings) {
        return settings;
    }

    /**
     * A query that has a row if this role may create or change tables in one of the schemas. Empty where none can tell.
     *
     * @param schemas their names in lower case, as a list in SQL
     */
    default Optional<String> writeGrantsQuery(String schemas) {
        return Optional.empty();
    }

    /** The {@code config_options} that make a target read-only, where there are no roles to do that. */
    default Map<String, String> readOnlyOptions() {
        return Map.of();
    }

    default SeedRules seedRules() {
        return new SeedRules(Map.of(), true, false);
    }

    /** Whether the database is locked against other processes while dbt is connected. */
    default boolean isLockedByDbt() {
        return false;
    }

    /** Starts any slow loading that the first diff would otherwise wait for. */
    default void warmUp() {}

    /** What dbt gives as {@code target.database}. */
    default String database(Fields output) {
        return output.word("database", "dbname").orElse("");
    }
}
