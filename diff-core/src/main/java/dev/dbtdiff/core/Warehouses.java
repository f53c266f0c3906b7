package dev.dbtdiff.core;

import java.util.Map;
import java.util.ServiceLoader;
import java.util.function.Supplier;

/** The way in to the diff engine. */
public final class Warehouses {
    /** A connection property of our own: statements to run on each new connection, such as DuckDB's ATTACH. */
    public static final String SESSION_SQL = "session_sql";

    /**
     * A connection property of our own, for PostgreSQL: statements to run at the start of each transaction, such as SET
     * LOCAL ROLE. Unlike {@link #SESSION_SQL}, they work behind a pooler. They replace the default, which sets the time
     * zone to UTC.
     */
    public static final String TRANSACTION_SQL = "transaction_sql";

    /** A connection property of our own: how often to try again when the warehouse is out of reach or busy. */
    public static final String CONNECT_RETRIES = "connect_retries";

    private Warehouses() {}

    /**
     * A warehouse that connects when it is first used. Its JDBC driver must be on the class path.
     *
     * @throws DiffException if the URL is not that of a supported warehouse
     */
    public static Warehouse connect(String jdbcUrl, Map<String, String> properties) {
        Map<String, String> fixed = Map.copyOf(properties);
        return connect(jdbcUrl, () -> fixed);
    }

    /** The same, for credentials that expire: the properties are asked for at each sign-in. */
    public static Warehouse connect(String jdbcUrl, Supplier<Map<String, String>> properties) {
        return engine().connect(jdbcUrl, properties);
    }

    static DiffEngine engine() {
        return ServiceLoader.load(DiffEngine.class, DiffEngine.class.getClassLoader())
                .findFirst()
                .orElseThrow();
    }
}
