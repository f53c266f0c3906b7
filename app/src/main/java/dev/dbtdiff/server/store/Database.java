package dev.dbtdiff.server.store;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.dbtdiff.config.InputException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.jooq.DSLContext;
import org.jooq.SQLDialect;
import org.jooq.conf.Settings;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;

/** The service's own database, migrated and ready. */
public final class Database implements AutoCloseable {
    private static final int POSTGRES_CONNECTIONS = 12;

    static {
        System.setProperty("org.jooq.no-logo", "true");
        System.setProperty("org.jooq.no-tips", "true");
    }

    private record Transaction(DSLContext sql, List<Runnable> afterCommit) {}

    @SuppressWarnings("ThreadLocalUsage") // A transaction belongs to one database, and tests open several.
    private final ThreadLocal<@Nullable Transaction> current = new ThreadLocal<>();

    private final GroupCommit groups = new GroupCommit(this);
    private final HikariDataSource pool;
    private final DSLContext sql;
    private final @Nullable FileChannel lock;

    private Database(HikariDataSource pool, SQLDialect dialect, @Nullable FileChannel lock) {
        this.pool = pool;
        // jOOQ's debug log would hold reports, with their cell values.
        this.sql = DSL.using(pool, dialect, new Settings().withExecuteLogging(false));
        this.lock = lock;
    }

    /** Opens or creates {@code dbt-diff.db} in a folder, for this process alone. */
    public static Database sqlite(Path folder) {
        FileChannel lock = lock(folder);
        SQLiteConfig config = new SQLiteConfig();
        config.setJournalMode(SQLiteConfig.JournalMode.WAL);
        config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
        config.setBusyTimeout(30_000);
        SQLiteDataSource file = new SQLiteDataSource(config);
        file.setUrl("jdbc:sqlite:" + folder.resolve("dbt-diff.db").toUri());
        migrate(file, "integer primary key autoincrement", "blob", "timestamp");

        // SQLite has one writer, and makes others poll for its lock. Queuing for one connection is faster.
        HikariConfig pool = new HikariConfig();
        pool.setDataSource(file);
        pool.setMaximumPoolSize(1);
        return new Database(new HikariDataSource(pool), SQLDialect.SQLITE, lock);
    }

    public static Database postgres(String url, @Nullable String user, @Nullable String password) {
        HikariConfig config = new HikariConfig();
        config.setDriverClassName("org.postgresql.Driver");
        config.setJdbcUrl(url);
        config.setUsername(user);
        config.setPassword(password);
        config.setMaximumPoolSize(POSTGRES_CONNECTIONS);
        // GitHub waits ten seconds for an answer, and a probe less.
        config.setConnectionTimeout(5_000);
        config.addDataSourceProperty("socketTimeout", "120");
        config.addDataSourceProperty("logServerErrorDetail", "false");
        HikariDataSource pool = new HikariDataSource(config);
        migrate(pool, "bigint generated always as identity primary key", "bytea", "timestamp with time zone");
        return new Database(pool, SQLDialect.POSTGRES, null);
    }

    private static void migrate(DataSource source, String serial, String bytes, String instant) {
        Flyway.configure(Database.class.getClassLoader())
                .dataSource(source)
                .locations("classpath:dev/dbtdiff/store")
                .failOnMissingLocations(true)
                .placeholders(Map.of("serial", serial, "bytes", bytes, "instant", instant))
                .load()
                .migrate();
    }

    private static FileChannel lock(Path folder) {
        try {
            FileChannel file = FileChannel.open(
                    folder.resolve("dbt-diff.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (!tryLock(file)) {
                file.close();
                throw new InputException("Another dbt-diff is using " + folder
                        + ". Stop it, or give replicas one PostgreSQL database with `database.url`.");
            }
            return file;
        } catch (IOException e) {
            throw new InputException(folder + " cannot be written to. Check its permissions, or set `data-dir`.", e);
        }
    }

    private static boolean tryLock(FileChannel file) throws IOException {
        try {
            return file.tryLock() != null;
        } catch (OverlappingFileLockException heldByThisProcess) {
            return false;
        }
    }

    public DataSource dataSource() {
        return pool;
    }

    public boolean isSqlite() {
        return lock != null;
    }

    /** Throws if the database does not answer. */
    public void ping() {
        sql.selectOne().fetch();
    }

    /** Runs all of this thread's calls to the store in one transaction. A nested call joins the outer transaction. */
    public void transaction(Runnable work) {
        if (current.get() != null) {
            work.run();
            return;
        }
        List<Runnable> afterCommit = new ArrayList<>();
        try {
            sql.transaction(configuration -> {
                current.set(new Transaction(configuration.dsl(), afterCommit));
                work.run();
            });
        } finally {
            current.remove();
        }
        afterCommit.forEach(Runnable::run);
    }

    /**
     * A small transaction that may be committed together with others, for bursts of webhooks on SQLite. The work may
     * run on another thread, and again after a rollback.
     */
    public void batchedTransaction(Runnable work) {
        if (isSqlite()) {
            groups.run(work);
        } else {
            transaction(work);
        }
    }

    void afterCommit(Runnable action) {
        Transaction transaction = current.get();
        if (transaction == null) {
            action.run();
        } else {
            transaction.afterCommit().add(action);
        }
    }

    DSLContext sql() {
        Transaction transaction = current.get();
        return transaction == null ? sql : transaction.sql();
    }

    @Override
    public void close() throws IOException {
        groups.close();
        pool.close();
        if (lock != null) {
            lock.close();
        }
    }
}
