package dev.dbtdiff.core;

import static dev.dbtdiff.core.Stopwatch.agree;
import static dev.dbtdiff.core.Stopwatch.query;
import static dev.dbtdiff.core.Stopwatch.ratio;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.core.BenchmarkTables.KeyShape;
import dev.dbtdiff.core.internal.Adapters;
import dev.dbtdiff.core.internal.JdbcWarehouse;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Proxies;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** Times the engine against hand-written SQL and other tools, and fails if any count disagrees. Run by bench/engine. */
final class EngineBenchmark {
    private static final int ROUNDS = 5;
    private static final int COLD_ROUNDS = 3;
    private static final int WIDTH = 16;
    private static final QueryControl CONTROL = QueryControl.within(Duration.ofMinutes(10));
    private static final List<Long> NONE = List.of(0L, 0L, 0L);
    private static final String EXPLAINING = ", of which explaining";

    /** @param expected the rows added, removed and modified */
    private record Shape(String name, BenchmarkTables tables, String pr, List<String> key, List<Long> expected) {
        static Shape changed(String name, BenchmarkTables tables) {
            return new Shape(name, tables, tables.pr, tables.key.names(), tables.expected());
        }

        /** A modified row is then one removed and one added. */
        static Shape keyless(String name, BenchmarkTables tables) {
            long lone = tables.expected().get(0) + tables.expected().get(2);
            return new Shape(name, tables, tables.pr, List.of(), List.of(lone, lone, 0L));
        }

        static Shape everyRow(String name, BenchmarkTables tables, String pr) {
            return new Shape(name, tables, pr, tables.key.names(), List.of(0L, 0L, (long) tables.rows));
        }

        DiffOptions options() {
            return DiffOptions.builder().key(key).build();
        }
    }

    private final boolean duckDb;
    private final String url;
    private final int rows;
    private final Stopwatch watch = new Stopwatch();

    private EngineBenchmark(boolean duckDb, Path folder) {
        this.duckDb = duckDb;
        url = duckDb ? "jdbc:duckdb:" + folder.resolve("bench.duckdb") : TestPostgres.url("postgres");
        rows = duckDb ? 5_000_000 : 1_000_000;
    }

    /** Takes the database, the part to run, an empty folder, and the command of the other process, if the part has one. */
    public static void main(String[] args) throws Exception {
        if (args[1].equals("cold")) {
            TestPostgres.SETTINGS.putAll(Map.of("shared_buffers", "2GB", "work_mem", "256MB"));
        }
        EngineBenchmark benchmark = new EngineBenchmark(args[0].equals("duckdb"), Path.of(args[2]));
        System.out.printf("%n## %s, %s%n", args[0], args[1]);
        switch (args[1]) {
            case "start" -> benchmark.connect().close();
            case "shapes" -> benchmark.shapes();
            case "baselines" -> benchmark.baselines();
            case "scaling" -> benchmark.scaling();
            case "cold" -> benchmark.cold(args[3]);
            case "peers" -> benchmark.peers(List.of(args).subList(3, args.length));
            default -> throw new IllegalArgumentException("Unknown part: " + args[1]);
        }
    }

    private void shapes() throws SQLException {
        BenchmarkTables hashed = tables("hashed", KeyShape.HASHED, rows, WIDTH);
        BenchmarkTables composite = tables("composite", KeyShape.COMPOSITE, rows, WIDTH);
        BenchmarkTables wide = tables("wide", KeyShape.HASHED, rows / 10, WIDTH * 10);
        List<String> statements =
                new ArrayList<>(List.of(hashed.reordered("same"), hashed.everyRowChanged("every_row")));
        List.of(hashed, composite, wide).forEach(tables -> statements.addAll(tables.create()));
        create(statements);
        List<Shape> shapes = List.of(
                Shape.changed("changed", hashed),
                new Shape("identical, in another order", hashed, "same", hashed.key.names(), NONE),
                Shape.keyless("changed, no key declared", hashed),
                Shape.everyRow("every row changed", hashed, "every_row"),
                Shape.changed("composite key", composite),
                Shape.keyless("composite key, not declared", composite),
                Shape.changed("wide", wide));
        try (Warehouse warehouse = Warehouses.connect(url, Map.of());
                Connection connection = connect()) {
            // Each round runs everything once, so that a slow spell of the machine falls on all alike.
            for (int round = 0; round < ROUNDS; round++) {
                for (Shape shape : shapes) {
                    String floor = shape.tables().hashBoth(shape.pr());
                    query(connection, floor);
                    watch.time(shape.name() + ", one scan", connection, floor);
                    diff(warehouse, shape);
                }
            }
        }
        watch.printTimes();
        shapes.forEach(shape -> ratio(
                shape.name() + " / one scan", watch.median(shape.name()) / watch.median(shape.name() + ", one scan")));
    }

    private void baselines() throws SQLException {
        BenchmarkTables tables = tables("orders", KeyShape.INTEGER, rows, WIDTH);
        create(tables.create());
        try (Warehouse warehouse = Warehouses.connect(url, Map.of());
                Connection connection = connect()) {
            query(connection, tables.hashBoth(tables.pr));
            for (int round = 0; round < ROUNDS; round++) {
                agree(
                        "one join",
                        watch.time("one join", connection, tables.oneJoin()).subList(0, 3),
                        tables.expected());
                Timing timing = diff(warehouse, Shape.changed("dbt-diff", tables));
                watch.note("dbt-diff, counts and samples", timing.diffMs() / 1e3);
                watch.time("join per column", connection, tables.joinPerColumn());
                watch.time("join per column, as audit_helper", connection, tables.unionPerColumn());
            }
        }
        watch.printTimes();
        for (String baseline : List.of("join per column", "join per column, as audit_helper")) {
            ratio(
                    baseline + " / counts and samples",
                    watch.median(baseline) / watch.median("dbt-diff, counts and samples"));
        }
    }

    private void cold(String launcher) throws SQLException, IOException, InterruptedException {
        BenchmarkTables hashed = tables("hashed", KeyShape.HASHED, rows, WIDTH);
        BenchmarkTables integer = tables("orders", KeyShape.INTEGER, rows, WIDTH);
        create(Stream.of(hashed.create(), List.of(hashed.reordered("same")), integer.create())
                .flatMap(List::stream)
                .toList());
        ColdCompare compare = new ColdCompare(launcher, url);
        List<Shape> shapes = List.of(
                Shape.changed("changed", hashed),
                new Shape("identical", hashed, "same", hashed.key.names(), NONE),
                Shape.changed("integer key", integer));
        for (int round = 0; round < COLD_ROUNDS; round++) {
            for (Shape shape : shapes) {
                ColdCompare.Result result = compare.run(shape.tables().production, shape.pr());
                agree(shape.name(), result.rows(), shape.expected());
                watch.note(shape.name(), result.diffSeconds() + result.explainSeconds());
                watch.note(shape.name() + ", counts and samples", result.diffSeconds());
                watch.note(shape.name() + ", whole process", result.processSeconds());
                // DuckDB's cache goes with its last connection.
                try (Connection connection = connect()) {
                    String scan = shape.tables().hashBoth(shape.pr());
                    watch.time(shape.name() + ", first scan", connection, scan);
                    watch.time(shape.name() + ", one scan", connection, scan);
                    if (shape.name().equals("changed")) {
                        watch.time("changed, one join", connection, hashed.oneJoin());
                    } else if (shape.name().equals("integer key")) {
                        watch.time("join per column", connection, integer.joinPerColumn());
                        watch.time("join per column, as audit_helper", connection, integer.unionPerColumn());
                    }
                }
            }
        }
        watch.printTimes();
        for (String name : List.of("changed", "identical")) {
            ratio(name + " / one scan", watch.median(name) / watch.median(name + ", one scan"));
        }
        for (String baseline : List.of("join per column", "join per column, as audit_helper")) {
            ratio(
                    baseline + " / counts and samples",
                    watch.median(baseline) / watch.median("integer key, counts and samples"));
        }
        shapes.subList(0, 2).forEach(this::profile);
    }

    /** Prints how long each of a diff's statements takes, on a database that has just been opened. */
    private void profile(Shape shape) {
        System.out.println("The statements of: " + shape.name());
        Adapter adapter = Adapters.forUrl(url);
        try (ConnectionSource real = adapter.connections(url, Map::of)) {
            ConnectionSource timed = control -> Proxies.around(Connection.class, real.open(control), (method, call) -> {
                Object result = call.proceed();
                return result instanceof Statement statement ? timed(statement) : result;
            });
            diff(new JdbcWarehouse(adapter, timed, null), shape);
        }
    }

    private static Statement timed(Statement statement) {
        return (Statement) Proxy.newProxyInstance(
                Statement.class.getClassLoader(), new Class<?>[] {Statement.class}, (proxy, method, arguments) -> {
                    long start = System.nanoTime();
                    Object result = method.invoke(statement, arguments);
                    double seconds = (System.nanoTime() - start) / 1e9;
                    if (method.getName().equals("executeQuery") && seconds >= 0.02) {
                        System.out.printf(
                                "%6.2f s  %.90s%n",
                                seconds, arguments[0].toString().replace('\n', ' '));
                    }
                    return result;
                });
    }

    private void scaling() throws SQLException {
        BenchmarkTables small = tables("small", KeyShape.HASHED, rows / 10, WIDTH);
        List<Shape> sizes = List.of(
                Shape.changed("a tenth of the rows", small),
                Shape.changed("ten times those rows", tables("tall", KeyShape.HASHED, rows, WIDTH)),
                Shape.changed("ten times the columns", tables("wide", KeyShape.HASHED, rows / 10, WIDTH * 10)));
        List<String> statements = new ArrayList<>(List.of(small.everyRowChanged("every_row")));
        sizes.forEach(size -> statements.addAll(size.tables().create()));
        create(statements);
        try (Warehouse warehouse = Warehouses.connect(url, Map.of())) {
            for (int round = 0; round < ROUNDS; round++) {
                for (Shape size : sizes) {
                    int queries = diff(warehouse, size).queries();
                    if (round == 0) {
                        System.out.println(size.name() + ": " + queries + " queries");
                    }
                }
            }
            export(warehouse, Shape.everyRow("every row", small, "every_row"));
        }
        watch.printTimes();
        ratio(
                "ten times the rows (at most 12)",
                watch.median("ten times those rows") / watch.median("a tenth of the rows"));
        ratio(
                "ten times the columns (at most 12)",
                watch.median("ten times the columns") / watch.median("a tenth of the rows"));
    }

    private BenchmarkTables tables(String name, KeyShape key, int size, int width) {
        return new BenchmarkTables(name, key, size, width, duckDb);
    }

    private Connection connect() throws SQLException {
        Properties properties = new Properties();
        properties.putAll(Adapters.forUrl(url).connectionProperties(url, Map.of(), CONTROL));
        Connection connection = DriverManager.getConnection(url, properties);
        if (!duckDb) {
            // The baselines get the setting that helps the engine.
            query(connection, "SELECT length(set_config('jit', 'off', false))");
        }
        return connection;
    }

    private void export(Warehouse warehouse, Shape shape) {
        long expected = shape.tables().rows;
        AtomicLong listed = new AtomicLong();
        long start = System.nanoTime();
        warehouse.differingRows(
                table(shape.tables().production), table(shape.pr()), shape.options(), CONTROL, new RowSink() {
                    @Override
                    public void columns(List<String> names) {}

                    @Override
                    public void row(SampleRow row) {
                        listed.incrementAndGet();
                    }
                });
        watch.note("listing " + expected + " modified rows", (System.nanoTime() - start) / 1e9);
        agree("the listing", List.of(listed.get()), List.of(expected));
    }

    private void peers(List<String> command) throws SQLException, IOException, InterruptedException {
        BenchmarkTables tables = tables("orders", KeyShape.HASHED, rows, WIDTH);
        create(tables.create());
        for (int round = 0; round < 2; round++) {
            // Each tool opens the database anew, so none finds the tables in DuckDB's cache.
            try (Warehouse warehouse = Warehouses.connect(url, Map.of())) {
                diff(warehouse, Shape.changed("dbt-diff", tables));
            }
            for (String tool : List.of("reladiff", "sqlmesh")) {
                List<String> arguments = new ArrayList<>(command);
                arguments.addAll(List.of(tool, url, tables.production, tables.pr));
                Process process = new ProcessBuilder(arguments)
                        .redirectError(ProcessBuilder.Redirect.INHERIT)
                        .start();
                List<String> lines = new String(process.getInputStream().readAllBytes(), UTF_8)
                        .lines()
                        .toList();
                if (process.waitFor() != 0) {
                    throw new IllegalStateException(tool + " failed.");
                }
                List<String> answer = List.of(lines.get(lines.size() - 1).split(" ", -1));
                watch.note(tool, Double.parseDouble(answer.get(0)));
                agree(tool, answer.stream().skip(1).map(Long::valueOf).toList(), tables.expected());
            }
        }
        watch.printTimes();
        ratio("reladiff / dbt-diff", watch.median("reladiff") / watch.median("dbt-diff"));
        ratio("sqlmesh / dbt-diff", watch.median("sqlmesh") / watch.median("dbt-diff"));
    }

    private void create(List<String> statements) throws SQLException {
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement()) {
            System.out.println("version " + connection.getMetaData().getDatabaseProductVersion());
            for (String sql : statements) {
                statement.execute(sql);
            }
            if (!duckDb) {
                statement.execute("VACUUM ANALYZE");
            }
            statement.execute("CHECKPOINT");
        }
    }

    private Timing diff(Warehouse warehouse, Shape shape) {
        String name = shape.name();
        TableDiff diff = warehouse.diff(table(shape.tables().production), table(shape.pr()), shape.options(), CONTROL);
        agree(
                name,
                List.of(diff.rows().added(), diff.rows().removed(), diff.rows().modified()),
                shape.expected());
        if (diff.explainFailure() != null) {
            throw new IllegalStateException(diff.explainFailure());
        }
        watch.note(name, (diff.timing().diffMs() + diff.timing().explainMs()) / 1e3);
        watch.note(name + EXPLAINING, diff.timing().explainMs() / 1e3);
        return diff.timing();
    }

    private static Source table(String name) {
        return new Source.Table(RelationName.parse(name));
    }
}
