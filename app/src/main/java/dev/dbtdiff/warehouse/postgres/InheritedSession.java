package dev.dbtdiff.warehouse.postgres;

import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.warehouse.ConnectionSettings;
import java.util.HashMap;
import java.util.Map;

/**
 * Gives a session the time zone and the order of dates that dbt's has. The driver sends its own at start-up, and those
 * outrank the role's, the database's and the server's.
 */
final class InheritedSession {
    /** Where the user's own {@code sslfactory} goes, since ours takes its place. */
    static final String GIVEN_TLS_FACTORY = "given_sslfactory";

    private static final String PACKAGE = InheritedSession.class.getPackageName();

    /** The DateStyle that ALTER ROLE or ALTER DATABASE gave, the narrowest first. */
    private static final String STORED_DATE_STYLE = """
            (SELECT setting FROM pg_catalog.pg_db_role_setting, unnest(setconfig) setting
            WHERE setting ILIKE 'DateStyle=%'
            AND setrole IN (0, (SELECT oid FROM pg_catalog.pg_roles WHERE rolname = session_user))
            AND setdatabase IN (0, (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()))
            ORDER BY setrole DESC, setdatabase DESC LIMIT 1)""";

    private InheritedSession() {}

    /**
     * Installs the socket factories that remove the driver's time zone, and restores the stored date order. It does
     * nothing where the user's own socket factory or Kerberos would hide the start-up message.
     */
    static ConnectionSettings of(ConnectionSettings settings) {
        if (settings.mentions("\\bsocketFactory=|\\bgssEncMode=(prefer|require)")) {
            return settings;
        }
        Map<String, String> properties = new HashMap<>(settings.properties());
        // By name, so that no class of the driver's is loaded here.
        properties.put("socketFactory", PACKAGE + ".PostgresSockets");
        String given = properties.put("sslfactory", PACKAGE + ".PostgresTls");
        if (given != null) {
            properties.put(GIVEN_TLS_FACTORY, given);
        }
        String stored = settings.mentions("datestyle(=|%3D)") ? "" : orderOf(STORED_DATE_STYLE) + ";\n";
        properties.put(Warehouses.TRANSACTION_SQL, stored + properties.getOrDefault(Warehouses.TRANSACTION_SQL, ""));
        return new ConnectionSettings(
                settings.url().replaceAll("(?<=[?&])sslfactory=", GIVEN_TLS_FACTORY + "="), properties);
    }

    static String timeZone(String zone) {
        return "SET LOCAL TimeZone = " + literal(zone);
    }

    static String dateOrder(String dateStyle) {
        return orderOf(literal(dateStyle));
    }

    /** dbt's driver and ours both insist on ISO output, so of a DateStyle only the order of day and month counts. */
    private static String orderOf(String dateStyle) {
        return "SELECT set_config('DateStyle', CASE WHEN style ~* 'ymd' THEN 'YMD'"
                + " WHEN style ~* 'mdy|us|noneuro' THEN 'MDY' WHEN style ~* 'dmy|euro|german' THEN 'DMY' ELSE 'ISO' END, true)"
                + " FROM (SELECT CAST(" + dateStyle + " AS text) AS style) given";
    }

    private static String literal(String text) {
        return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'";
    }
}
