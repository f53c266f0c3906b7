package dev.dbtdiff.core.internal;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;

/** What each of a session's temporary tables was made from, so that any of them can be made again. */
final class TempTableGraph {
    private static final String PREFIX = "dbt_diff_";
    private static final Pattern NAME = Pattern.compile(PREFIX + "[0-9a-f]{32}", Pattern.CASE_INSENSITIVE);

    /** @param sql the table as it stands in a FROM clause */
    record Definition(String id, String sql, Source.Query query, List<String> parents) {}

    /** In order of creation, which puts parents first. */
    private final Map<String, Definition> definitions = new LinkedHashMap<>();

    private final Set<String> dropped = new HashSet<>();

    /** A bare table name that no one else has. */
    static String newId() {
        return PREFIX + UUID.randomUUID().toString().replace("-", "");
    }

    synchronized void add(String id, TempTable table, Source.Query query) {
        definitions.put(id, new Definition(id, table.sql(), query, namedIn(query)));
    }

    synchronized void drop(TempTable table) {
        dropped.addAll(namedIn(new Source.Table(table.name())));
    }

    /**
     * The tables to make, parents first, before these sources can be read.
     *
     * @throws DiffException if a source names a table that has been dropped
     */
    synchronized List<Definition> missing(Collection<Source> sources, Set<String> present) {
        List<String> named =
                sources.stream().flatMap(source -> namedIn(source).stream()).toList();
        if (named.stream().anyMatch(dropped::contains)) {
            throw new DiffException(
                    DiffException.Kind.UNREADABLE, "Cannot read a temporary table that has been dropped.");
        }
        return inOrder(inputs(named, present).stream()
                .filter(id -> !present.contains(id))
                .toList());
    }

    /**
     * The tables that the caller has dropped and the connection still has, except those that are needed to make a lost
     * table again.
     */
    synchronized List<Definition> unneeded(Set<String> present) {
        Set<String> needed = inputs(
                definitions.keySet().stream()
                        .filter(id -> !dropped.contains(id))
                        .toList(),
                present);
        return inOrder(present.stream().filter(id -> !needed.contains(id)).toList());
    }

    /** These tables and their ancestors, going no further up than a table that is present. */
    private Set<String> inputs(List<String> tables, Set<String> present) {
        Set<String> found = new HashSet<>();
        Deque<String> waiting = new ArrayDeque<>(tables);
        while (!waiting.isEmpty()) {
            Definition table = definitions.get(waiting.pop());
            if (table != null && found.add(table.id()) && !present.contains(table.id())) {
                waiting.addAll(table.parents());
            }
        }
        return found;
    }

    private List<Definition> inOrder(List<String> ids) {
        Set<String> wanted = Set.copyOf(ids);
        return definitions.values().stream()
                .filter(table -> wanted.contains(table.id()))
                .toList();
    }

    private List<String> namedIn(Source source) {
        String text = source instanceof Source.Query query
                ? query.sql()
                : ((Source.Table) source).name().toString();
        return NAME.matcher(text)
                .results()
                .map(name -> name.group().toLowerCase(Locale.ROOT))
                .filter(definitions::containsKey)
                .distinct()
                .toList();
    }
}
