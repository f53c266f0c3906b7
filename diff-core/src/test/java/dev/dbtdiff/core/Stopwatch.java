package dev.dbtdiff.core;

import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigInteger;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Keeps a benchmark's times by name, and prints their medians. */
final class Stopwatch {
    private final Map<String, List<Double>> seconds = new LinkedHashMap<>();

    List<Long> time(String name, Connection connection, String sql) throws SQLException {
        long start = System.nanoTime();
        List<Long> cells = query(connection, sql);
        note(name, (System.nanoTime() - start) / 1e9);
        return cells;
    }

    static List<Long> query(Connection connection, String sql) throws SQLException {
        List<Long> cells = new ArrayList<>();
        try (Statement statement = connection.createStatement();
                ResultSet results = statement.executeQuery(sql)) {
            while (results.next()) {
                for (int i = 1; i <= results.getMetaData().getColumnCount(); i++) {
                    cells.add(new BigInteger(results.getString(i)).longValue());
                }
            }
        }
        return cells;
    }

    static void agree(String name, List<Long> found, List<Long> expected) {
        if (!found.equals(expected)) {
            throw new IllegalStateException(name + " counted " + found + ", not " + expected + ".");
        }
    }

    void note(String name, double time) {
        seconds.computeIfAbsent(name, unused -> new ArrayList<>()).add(time);
    }

    /** Of an even number of runs, the faster of the middle two. */
    double median(String name) {
        List<Double> times = seconds.get(name).stream().sorted().toList();
        return times.get((times.size() - 1) / 2);
    }

    void printTimes() {
        seconds.forEach((name, times) -> System.out.printf(
                "%-56s %6.2f s  (%s)%n", name, median(name), Sql.list(times, time -> "%.2f".formatted(time))));
    }

    static void ratio(String name, double value) {
        System.out.printf("%-56s %6.2fx%n", name, value);
    }
}
