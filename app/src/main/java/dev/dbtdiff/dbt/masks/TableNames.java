package dev.dbtdiff.dbt.masks;

import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The nodes that a name may stand for. It errs towards too many: case and the database are ignored, and a name in a
 * schema that no node has stands for every table of that name.
 */
final class TableNames {
    /** Stands for all the tables and files that no node declares. */
    static final String UNDECLARED = "undeclared";

    private static final Pattern STRING = Pattern.compile("'([^']*+)'");
    private static final Pattern DOTTED_NAME = Pattern.compile("[\\p{L}\\p{N}_$][\\p{L}\\p{N}_$.-]*+");
    private static final Pattern FILE = Pattern.compile("(?s).*(/.*|\\.([ct]sv|parquet|(nd)?jsonl?|xlsx)(\\.\\w+)?)");
    private static final Set<String> BEFORE_A_TABLE = Set.of("from", "join", "pivot", "unpivot", "table", ",", "(");

    private final Syntax syntax;
    private final Map<String, List<Named>> byTable = new HashMap<>();
    private final Map<String, Set<Name>> byNode = new HashMap<>();

    /** In lower case. A file goes by its name without folder or extension, and has no schema. */
    record Name(String schema, String table) {
        static Name of(String written) {
            String text = written.toLowerCase(Locale.ROOT).replaceAll("[\"`]", "");
            if (FILE.matcher(text).matches()) {
                return new Name("", text.substring(text.lastIndexOf('/') + 1).split("\\.", -1)[0]);
            }
            String[] parts = text.split("\\.", -1);
            return new Name(parts.length > 1 ? parts[parts.length - 2] : "", parts[parts.length - 1]);
        }

        /** A relation is a dotted name, a path in quotes, or a call such as {@code read_csv('a.csv', delim=';')}. */
        static Stream<Name> ofRelation(String relation) {
            return relation.contains("'")
                    ? STRING.matcher(relation)
                            .results()
                            .map(string -> of(string.group(1)))
                            .filter(name -> DOTTED_NAME.matcher(name.table).lookingAt())
                    : Stream.of(of(relation));
        }
    }

    private record Named(String schema, String uniqueId) {}

    TableNames(Syntax syntax, List<Project> sides) {
        this.syntax = syntax;
        sides.stream().flatMap(side -> side.nodes().stream()).forEach(this::add);
    }

    private void add(Node node) {
        Set<Name> names = byNode.computeIfAbsent(node.uniqueId(), id -> new LinkedHashSet<>());
        Stream<String> relations = node.kind() == Node.Kind.FUNCTION
                ? Stream.of(String.join(".", node.details().functionName()))
                : Stream.ofNullable(node.ephemeral() ? null : node.relationName());
        relations
                .flatMap(Name::ofRelation)
                .filter(names::add)
                .forEach(name -> byTable.computeIfAbsent(name.table, key -> new ArrayList<>())
                        .add(new Named(name.schema, node.uniqueId())));
    }

    Set<Name> of(String uniqueId) {
        return byNode.getOrDefault(uniqueId, Set.of());
    }

    /** @param relation a node's unique id, which gives all the nodes on its table, or else a name as SQL spells it */
    Set<String> resolve(String relation) {
        Set<String> ids = new LinkedHashSet<>();
        if (byNode.containsKey(relation)) {
            ids.add(relation);
            of(relation)
                    .forEach(name -> named(name)
                            .filter(other ->
                                    other.schema.equals(name.schema) || other.schema.isEmpty() || name.schema.isEmpty())
                            .forEach(other -> ids.add(other.uniqueId)));
        } else {
            List<Name> names = Name.ofRelation(relation).toList();
            names.forEach(name -> ids.addAll(candidates(name)));
            if (names.stream().noneMatch(this::isDeclared)) {
                ids.add(UNDECLARED);
            }
        }
        return ids;
    }

    boolean isDeclared(Name name) {
        return !inSchema(name).isEmpty();
    }

    boolean isSource(Name name) {
        return isDeclared(name) && inSchema(name).stream().allMatch(id -> id.startsWith("source."));
    }

    private Stream<Named> named(Name name) {
        return byTable.getOrDefault(name.table, List.of()).stream();
    }

    private List<String> inSchema(Name name) {
        return named(name)
                .filter(other -> other.schema.equals(name.schema))
                .map(Named::uniqueId)
                .toList();
    }

    List<String> candidates(Name name) {
        List<String> exact = inSchema(name);
        return exact.isEmpty() ? named(name).map(Named::uniqueId).toList() : exact;
    }

    /** Every word of some text that is not SQL, or not only SQL, as a possible name. */
    static Stream<Name> inText(String text) {
        return DOTTED_NAME
                .matcher(text.replaceAll("(?<=\\.)[\"`]|[\"`](?=\\.)", ""))
                .results()
                .map(MatchResult::group)
                .map(Name::of);
    }

    /** The names that stand where a table could, and those in strings, which {@code query_table()} and its like read. */
    Stream<Name> inSql(String sql) {
        SqlText text;
        try {
            text = SqlText.of(sql, syntax);
        } catch (UnreadableSqlException e) {
            return inText(sql);
        }
        List<Name> names = new ArrayList<>();
        Set<String> ctes = new HashSet<>();
        // A CTE hides a table of its name only once it has ended. This holds the one that each open bracket defines.
        List<String> open = new ArrayList<>();
        for (int i = 0; i < text.tokens().size(); i++) {
            Token token = text.token(i);
            Token before = text.token(i - 1);
            if (token.is("(")) {
                open.add(before.is("as") ? Name.of(text.token(i - 2).name()).table : "");
            } else if (token.is(")") && !open.isEmpty()) {
                ctes.add(open.remove(open.size() - 1));
            } else if (token.kind() == Token.Kind.STRING) {
                inText(token.text()).forEach(names::add);
            } else if (token.isName() && !text.token(i + 1).is(".")) {
                Name name = Name.of((before.is(".") ? text.token(i - 2).name() + "." : "") + token.name());
                boolean defined =
                        text.token(i + 1).is("as") && text.token(i + 2).is("(");
                boolean placed =
                        before.isAny(BEFORE_A_TABLE) || text.token(i + 1).is("(");
                if (!name.schema.isEmpty() || (placed && !defined && !ctes.contains(name.table))) {
                    names.add(name);
                }
            }
        }
        return names.stream();
    }

    /** Whether it reads a file, or a table that no node declares. */
    boolean readsUndeclared(String sql) {
        try {
            SqlText text = SqlText.of(sql, syntax);
            for (int i = 0; i < text.tokens().size(); i++) {
                Token next = text.token(i + 1);
                if ((text.token(i).is("from") || text.token(i).is("join"))
                        && (next.kind() == Token.Kind.STRING || next.value().matches("read_.*|.*_scan"))) {
                    return true;
                }
            }
            return text.unknownTables(RelationIndex.of(List.of(), syntax)).stream()
                    .anyMatch(table -> resolve(table).contains(UNDECLARED));
        } catch (UnreadableSqlException e) {
            return true;
        }
    }
}
