package dev.dbtdiff.warehouse.duckdb;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.ProjectContext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds, among the profile's other targets, the files that production's manifest names and this target does not open. */
final class ProductionFiles {
    private static final String ALIAS_PREFIX = "dbt_diff_production_";

    private final ProjectContext context;
    private final List<Opened> own;
    private final List<Opened> others = new ArrayList<>();
    private final List<String> statements = new ArrayList<>();
    private final Map<String, String> aliases = new TreeMap<>();

    /**
     * A database that a target opens.
     *
     * @param file absent if it is not a file here
     * @param schema where that target builds
     */
    private record Opened(
            String catalog, Optional<Path> file, Map<String, String> options, Fields owner, String schema) {}

    ProductionFiles(Fields target, ProjectContext context) {
        this.context = context;
        this.own = openedBy(target);
        for (Fields other : context.otherTargets()) {
            try {
                if (other.word("type").orElse("").equalsIgnoreCase("duckdb")) {
                    others.addAll(openedBy(other));
                }
            } catch (InputException unreadable) {
                // It may name a variable that only its own job sets. If it is needed, the diff says to attach it.
            }
        }
        Stream.concat(context.reads().built().stream(), context.reads().sources().stream())
                .flatMap(name -> name.database().stream())
                .map(ProductionFiles::lowerCase)
                .distinct()
                .forEach(this::makeReadable);
    }

    List<String> attachments() {
        return statements;
    }

    /** The alias of each of production's databases that cannot be attached under its own name. */
    Map<String, String> aliases() {
        return aliases;
    }

    private void makeReadable(String catalog) {
        boolean taken = own.stream().anyMatch(database -> database.catalog().equals(catalog));
        List<Opened> named = Stream.concat(own.stream(), others.stream())
                .filter(database -> database.catalog().equals(catalog))
                .toList();
        Optional<Opened> found = onlyFile(named.stream().filter(this::isBuiltByProduction))
                .or(() -> taken ? Optional.empty() : onlyFile(named.stream()));
        found.ifPresent(production -> {
            String alias = own.stream()
                    .filter(database -> database.file().equals(production.file()))
                    .map(Opened::catalog)
                    .findFirst()
                    .orElseGet(() -> attach(production, taken ? ALIAS_PREFIX + catalog : catalog));
            if (!alias.equals(catalog)) {
                aliases.put(catalog, alias);
            }
        });
    }

    private String attach(Opened database, String alias) {
        DatabasePath path = new DatabasePath(database.file().orElseThrow().toString());
        statements.add(
                new Attachment(database.owner(), path, Optional.of(alias), database.options()).sql(context.files()));
        return alias;
    }

    /** A manifest does not name its target, but its schemas are the target's, some with a suffix. */
    private boolean isBuiltByProduction(Opened database) {
        return context.reads().built().stream()
                .filter(name -> name.database().map(ProductionFiles::lowerCase).equals(Optional.of(database.catalog())))
                .flatMap(name -> name.schema().stream())
                .anyMatch(schema -> (lowerCase(schema) + "_").startsWith(database.schema() + "_"));
    }

    /** The database, if all the candidates are one and the same file. Nothing is guessed where targets disagree. */
    private static Optional<Opened> onlyFile(Stream<Opened> candidates) {
        List<Opened> all = candidates.toList();
        return all.stream().map(Opened::file).distinct().count() == 1
                ? Optional.of(all.get(0)).filter(database -> database.file().isPresent())
                : Optional.empty();
    }

    private List<Opened> openedBy(Fields target) {
        String schema = target.word("schema").orElse("main").toLowerCase(Locale.ROOT);
        Attachment main = new Attachment(target, DatabasePath.main(target), Optional.empty(), Map.of());
        return Stream.concat(Stream.of(main), Attachment.all(target).stream())
                .map(database -> new Opened(
                        database.catalog().toLowerCase(Locale.ROOT),
                        database.path()
                                .plainFile()
                                .filter(path -> database.isStoredInAFile())
                                .map(context.files())
                                .flatMap(ProductionFiles::real),
                        database.options(),
                        target,
                        schema))
                .toList();
    }

    private static Optional<Path> real(Path file) {
        try {
            return Optional.of(file.toRealPath()).filter(Files::isRegularFile);
        } catch (IOException absent) {
            return Optional.empty();
        }
    }

    private static String lowerCase(RelationName.Part name) {
        return name.text().toLowerCase(Locale.ROOT);
    }
}
