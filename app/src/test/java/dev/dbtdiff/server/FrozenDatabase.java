package dev.dbtdiff.server;

import dev.dbtdiff.testing.FakeGitHub;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * A database that an earlier build wrote. None is ever written again. A change to what is stored adds its own: {@code
 * mvn test -Dtest='Stored*Test' -Dfreeze=NAME -Dsurefire.failIfNoSpecifiedTests=false}.
 */
record FrozenDatabase(Path file) {
    static final Path FOLDER = Path.of(System.getProperty("project.root"), "app/src/test/resources/stored");

    static List<FrozenDatabase> in(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(".db.gz"))
                    .sorted()
                    .map(FrozenDatabase::new)
                    .toList();
        }
    }

    /** @param service the folder of a service that has stopped */
    static void freeze(Path service, Path folder) throws IOException {
        Path file = Files.createDirectories(folder).resolve(System.getProperty("freeze") + ".db.gz");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file, StandardOpenOption.CREATE_NEW))) {
            Files.copy(service.resolve("data/dbt-diff.db"), out);
        }
    }

    /** Puts a copy where a service in this folder will open it. */
    Path thaw(Path service) throws IOException {
        Path database = Files.createDirectory(service.resolve("data")).resolve("dbt-diff.db");
        try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
            Files.copy(in, database);
        }
        return database;
    }

    /** Opens the same pull requests at the same commits. */
    static void reopenPulls(Path database, FakeGitHub github) throws SQLException {
        for (String head : column(database, "select head from pull order by number")) {
            github.editPull(
                    github.openPull("models/orders.sql"),
                    pull -> pull.withObject("/head").put("sha", head));
        }
    }

    static List<String> column(Path database, String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + database);
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            List<String> values = new ArrayList<>();
            while (rows.next()) {
                values.add(rows.getString(1));
            }
            return values;
        }
    }

    @Override
    public String toString() {
        return FOLDER.relativize(file).toString();
    }
}
