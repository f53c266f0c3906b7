package dev.dbtdiff.dbt.project;

import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The relations and functions that two projects name, for telling which of them some SQL reads. */
public final class Relations {
    private static final Pattern DATABASE = Pattern.compile("^(\"[^\"]*+\"|`[^`]*+`|[\\w$]++)\\.(?=.*\\.)");

    private final Syntax syntax;
    private final Map<String, List<Named>> named = new LinkedHashMap<>();
    private final RelationIndex index;

    /** @param inProduction whether it is production's manifest that gives the node this name */
    public record Named(Node node, boolean inProduction) {}

    public Relations(Project production, Project pr) {
        syntax = pr.syntax();
        for (Project side : List.of(production, pr)) {
            for (Node node : side.nodes()) {
                for (String name : spellings(node)) {
                    named.computeIfAbsent(name, key -> new ArrayList<>()).add(new Named(node, side.equals(production)));
                }
            }
        }
        index = RelationIndex.of(named.keySet(), syntax);
    }

    /**
     * The ways in which SQL may name the node. dbt's own comes first. People who write a name by hand often leave out
     * the database.
     */
    public static List<String> spellings(Node node) {
        List<String> parts = node.details().functionName();
        if (!parts.isEmpty()) {
            String quoted = parts.stream()
                    .map(part -> '"' + part.replace("\"", "\"\"") + '"')
                    .collect(Collectors.joining("."));
            return List.of(quoted, String.join(".", parts), "`" + String.join("`.`", parts) + "`");
        }
        String name = node.relationName();
        if (name == null || node.ephemeral()) {
            return List.of();
        }
        String shorter = DATABASE.matcher(name).replaceFirst("");
        return shorter.equals(name) ? List.of(name) : List.of(name, shorter);
    }

    public RelationIndex index() {
        return index;
    }

    /** Empty for text that the warehouse's rules cannot split into tokens. */
    public Optional<SqlText> lex(String sql) {
        try {
            return Optional.of(SqlText.of(sql, syntax));
        } catch (UnreadableSqlException e) {
            return Optional.empty();
        }
    }

    /** SQL that cannot be split into tokens is taken to read each name that it holds. */
    public List<Named> readBy(String sql) {
        Stream<String> names = lex(sql).map(text -> text.reads(index).stream())
                .orElseGet(() -> named.keySet().stream().filter(sql::contains));
        // Two spellings can name one node, and hashing a whole node is slow.
        Set<List<Object>> seen = new HashSet<>();
        return names.flatMap(name -> named(name).stream())
                .filter(read -> seen.add(List.of(read.node().uniqueId(), read.inProduction())))
                .toList();
    }

    public List<Named> named(String spelling) {
        return named.getOrDefault(spelling, List.of());
    }
}
