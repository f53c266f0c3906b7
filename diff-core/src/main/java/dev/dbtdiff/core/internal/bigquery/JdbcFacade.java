package dev.dbtdiff.core.internal.bigquery;

import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** As much of JDBC as the engine uses, over one diff's jobs. */
final class JdbcFacade {
    private JdbcFacade() {}

    private interface Calls {
        @Nullable
        Object answer(String method, Object[] arguments) throws SQLException;
    }

    static Connection over(QueryJobs jobs) {
        return proxy(Connection.class, (method, arguments) -> switch (method) {
            case "createStatement" -> statement(jobs);
            case "unwrap" -> jobs;
            case "abort" -> cancel(jobs);
            default -> ignoreOrRefuse(method);
        });
    }

    private static Statement statement(QueryJobs jobs) {
        AtomicBoolean open = new AtomicBoolean(true);
        return proxy(Statement.class, (method, arguments) -> switch (method) {
            case "executeQuery" -> results(run(jobs, (String) arguments[0]));
            case "cancel" -> open.get() ? cancel(jobs) : null;
            case "close" -> {
                open.set(false);
                jobs.statementEnded();
                yield null;
            }
            default -> ignoreOrRefuse(method);
        });
    }

    /** A statement that asks for no rows is only being checked, which a dry run does at no charge. */
    private static PagedRows run(QueryJobs jobs, String sql) throws SQLException {
        if (sql.endsWith(" LIMIT 0")) {
            jobs.dryRun(sql);
            return PagedRows.none();
        }
        return jobs.query(sql);
    }

    private static ResultSet results(PagedRows rows) {
        return proxy(ResultSet.class, (method, arguments) -> switch (method) {
            case "next" -> rows.next();
            case "getString" -> rows.text((int) arguments[0]);
            case "getLong" -> rows.number((int) arguments[0]);
            case "getInt" -> Math.toIntExact(rows.number((int) arguments[0]));
            default -> ignoreOrRefuse(method);
        });
    }

    private static @Nullable Object cancel(QueryJobs jobs) {
        jobs.cancel();
        return null;
    }

    private static @Nullable Object ignoreOrRefuse(String method) throws SQLException {
        if (!method.matches("close|setFetchSize")) {
            throw new SQLFeatureNotSupportedException(method);
        }
        return null;
    }

    private static <T> T proxy(Class<T> type, Calls calls) {
        return type.cast(Proxy.newProxyInstance(
                JdbcFacade.class.getClassLoader(),
                new Class<?>[] {type},
                (proxy, method, arguments) -> method.getDeclaringClass() == Object.class
                        ? method.invoke(calls, arguments)
                        : calls.answer(method.getName(), arguments)));
    }
}
