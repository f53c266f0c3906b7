package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.internal.sql.Dialect;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * Applies the properties named {@code SSP_name}, as Databricks' drivers have long called a session's settings. A SQL
 * warehouse takes a few parameters as the session opens. A cluster ignores those, and takes Spark's settings by SET.
 */
final class SessionSettings {
    private static final String PREFIX = "ssp_";
    private static final Pattern WAREHOUSE = Pattern.compile("/(warehouses|endpoints)/");
    private static final Pattern ANSI_IN_URL = Pattern.compile("(?i);ansi_mode=");

    /** A SQL warehouse's names for the settings that can change what a query gives. */
    private static final Map<String, String> PARAMETERS = Map.of(
            "spark.sql.session.timezone", "TIMEZONE", "spark.sql.legacy.timeparserpolicy", "LEGACY_TIME_PARSER_POLICY");

    private SessionSettings() {}

    /** The settings as connection properties. The driver passes on only those that a SQL warehouse knows. */
    static Map<String, String> parameters(Map<String, String> properties) {
        Map<String, String> parameters = new TreeMap<>();
        given(properties)
                .forEach((name, value) ->
                        parameters.put(PARAMETERS.getOrDefault(name.toLowerCase(Locale.ROOT), name), value));
        return parameters;
    }

    /**
     * The SET statements for a new session. ANSI mode comes last, and so wins. Without it, a cast that overflows gives
     * NULL, and two values look alike.
     */
    static List<String> statements(String url, Map<String, String> properties) {
        Map<String, String> byName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        byName.putAll(properties);
        if (WAREHOUSE.matcher(url + byName.getOrDefault("httpPath", "")).find()) {
            // For the driver, the URL outranks a property.
            return ANSI_IN_URL.matcher(url).find() ? List.of("SET ANSI_MODE = true") : List.of();
        }
        Dialect dialect = new DatabricksDialect();
        List<String> statements = new ArrayList<>();
        given(properties)
                .forEach((name, value) ->
                        statements.add("SET " + dialect.quote(name) + " = `" + value.replace("`", "``") + "`"));
        statements.add("SET spark.sql.ansi.enabled = true");
        return statements;
    }

    private static Map<String, String> given(Map<String, String> properties) {
        Map<String, String> given = new TreeMap<>();
        properties.forEach((name, value) -> {
            if (name.regionMatches(true, 0, PREFIX, 0, PREFIX.length())) {
                given.put(name.substring(PREFIX.length()), value);
            }
        });
        return given;
    }
}
