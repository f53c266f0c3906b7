package dev.dbtdiff.warehouse.duckdb;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.ProjectContext;
import dev.dbtdiff.warehouse.SeedRules;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TimeZone;
import java.util.function.Function;
import java.util.regex.Pattern;

public final class DuckDbWarehouse implements SupportedWarehouse {
    private static final String DUCKDB = "jdbc:duckdb:";

    /** Starts the name of a property that gives the alias of one of production's databases. */
    private static final String ALIAS_OF = "production_alias.";

    private static final Pattern LOCAL_DUCKDB = Pattern.compile(DUCKDB + "(?!\\w{2,}:)[^;]*");
    private static final Map<String, String> SANDBOX = Map.of(
            "enable_external_access", "false",
            "autoinstall_known_extensions", "false",
            "allow_community_extensions", "false",
            "allow_persistent_secrets", "false",
            "lock_configuration", "true");

    @Override
    public String type() {
        return "duckdb";
    }

    @Override
    public Syntax syntax() {
        return Syntax.of(
                Syntax.Casing.IGNORED,
                Syntax.Rule.E_STRINGS,
                Syntax.Rule.DOLLAR_STRINGS,
                Syntax.Rule.DOLLAR_TAGS,
                Syntax.Rule.NESTED_COMMENTS,
                Syntax.Rule.UNICODE_SPACES,
                Syntax.Rule.PREFIX_ALIASES,
                Syntax.Rule.USING_KEEPS_PLACE);
    }

    /** A hook's SET reaches every model, since dbt's connections all belong to one database in its own process. */
    @Override
    public Set<String> globalSettings() {
        return Set.of(
                "timezone",
                "calendar",
                "default_collation",
                "default_null_order",
                "null_order",
                "default_order",
                "integer_division",
                "ieee_floating_point_ops",
                "old_implicit_casting",
                "binary_as_string",
                "file_search_path");
    }

    /** An external model is a view, and the first string in it is its location. The profile decides that, so only the view tells. */
    @Override
    public Optional<String> sharedStorageQuery(String materialization, RelationName one, RelationName other) {
        return materialization.equals("external")
                ? Optional.of(location(one) + " INTERSECT " + location(other))
                : Optional.empty();
    }

    private static String location(RelationName view) {
        return "SELECT regexp_replace(regexp_extract(sql, '''([^'']+)''', 1), '(^|/)(\\./|/)+', '\\1', 'g') AS location"
                + " FROM duckdb_views() WHERE sql LIKE '%''%' AND " + is("view_name", view.table())
                + view.schema()
                        .map(schema -> " AND " + is("schema_name", schema))
                        .orElse("")
                + view.database()
                        .map(database -> " AND " + is("database_name", database))
                        .orElse("");
    }

    private static String is(String column, RelationName.Part name) {
        return "lower(" + column + ") = lower(" + DuckDbQuoting.literal(name.text()) + ")";
    }

    @Override
    public SeedRules seedRules() {
        return new SeedRules(Map.of(), true, true);
    }

    @Override
    public CiProfile ciProfile() {
        return CiProfile.of("{path: }")
                .withAdvice(
                        "A DuckDB file does not outlive its job, and a pull request's job needs production's tables. Unless the database is in MotherDuck, store the file wherever production is built, and add a step that fetches it to the pull request's workflow.");
    }

    @Override
    public Map<String, String> readOnlyOptions() {
        return Map.of("access_mode", "read_only");
    }

    @Override
    public String urlPrefix() {
        return DUCKDB;
    }

    @Override
    public ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return DuckDbProfile.settings(output, files);
    }

    @Override
    public ConnectionSettings forProject(ConnectionSettings settings, ProjectContext context) {
        Map<String, String> properties = new HashMap<>(settings.properties());
        if (!settings.mentions("\\bTimeZone=")) {
            properties.put("TimeZone", timeZone(context.environment()));
        }
        if (!settings.mentions("\\bfile_search_path\\b")) {
            DataFiles.searchPath(context).ifPresent(folders -> properties.put("file_search_path", folders));
        }
        context.target().map(target -> new ProductionFiles(target, context)).ifPresent(production -> {
            // The attachments go first, since the profile's settings may end by forbidding access to files.
            production
                    .attachments()
                    .forEach(attach ->
                            properties.merge(Warehouses.SESSION_SQL, attach, (rest, first) -> first + ";\n" + rest));
            production.aliases().forEach((catalog, alias) -> properties.put(ALIAS_OF + catalog, alias));
        });
        return new ConnectionSettings(settings.url(), properties);
    }

    /** The machine's time zone, which dbt's DuckDB uses. */
    private static String timeZone(DbtEnvironment environment) {
        String named = environment.variables().getOrDefault("TZ", "").replaceFirst("^:?(.*/zoneinfo/)?", "");
        return ZoneId.getAvailableZoneIds().contains(named)
                ? named
                : TimeZone.getDefault().getID();
    }

    @Override
    public Warehouse connect(ConnectionSettings settings) {
        Map<String, String> properties = new HashMap<>();
        Map<String, String> aliases = new HashMap<>();
        settings.properties().forEach((name, value) -> {
            if (name.startsWith(ALIAS_OF)) {
                aliases.put(name.substring(ALIAS_OF.length()), value);
            } else {
                properties.put(name, value);
            }
        });
        Warehouse warehouse = Warehouses.connect(settings.url(), properties);
        return aliases.isEmpty() ? warehouse : new AliasedProduction(warehouse, aliases);
    }

    /** A file's database is called after it. */
    @Override
    public String database(Fields output) {
        return output.word("database").orElseGet(() -> DatabasePath.main(output).catalog());
    }

    @Override
    public String defaultSchema() {
        return "main";
    }

    @Override
    public List<String> secretValues(Fields output) {
        return DuckDbProfile.secretValues(output);
    }

    /** DuckDB runs inside this process, so it is cut off from every file but its own and from the network. */
    @Override
    public ConnectionSettings sandboxed(ConnectionSettings settings) {
        if (!LOCAL_DUCKDB.matcher(settings.url()).matches()) {
            throw new InputException("The service opens DuckDB with no file or network access, so the URL must be"
                    + " jdbc:duckdb: and a local file's path. Give any settings under `properties`.");
        }
        Map<String, String> properties = new HashMap<>();
        settings.properties().forEach((name, value) -> properties.put(name.toLowerCase(Locale.ROOT), value));
        properties.putAll(SANDBOX);
        return new ConnectionSettings(settings.url(), properties);
    }

    @Override
    public boolean isLockedByDbt() {
        return true;
    }

    /** Unpacking DuckDB's native library takes about a second. */
    @Override
    public void warmUp() {
        new Thread(DuckDbWarehouse::load, "load-duckdb").start();
    }

    private static void load() {
        try (Warehouse empty = Warehouses.connect(DUCKDB, Map.of())) {
            empty.profile(
                    new Source.Query("SELECT 1"),
                    DiffOptions.builder().build(),
                    QueryControl.within(Duration.ofMinutes(1)));
        } catch (DiffException e) {
            System.getLogger(DuckDbWarehouse.class.getName())
                    .log(System.Logger.Level.WARNING, "DuckDB cannot be loaded: " + e.getMessage());
        }
    }

    @Override
    public boolean mergesByName() {
        return true;
    }
}
