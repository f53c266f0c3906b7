package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Query.Joined;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Puts the tables of a FROM clause in scope, and works out the rows that joining them gives. */
final class FromClause {
    private static final Set<String> NOISE_WORDS = Set.of("from", "join", "inner", "outer", "cross", ",");

    private record Join(Joined written, Set<String> kind, Value rows, List<Value> keys, List<TokenRange> conditions) {}

    private final NameScope scope;
    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final List<Join> links = new ArrayList<>();
    private final List<Value> order = new ArrayList<>();

    FromClause(List<Joined> from, NameScope scope, Resolver resolver) {
        this.scope = scope;
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        for (Joined joined : from) {
            FromItem.Read item = new FromItem(joined, scope, resolver).read();
            // A lone table's columns keep their hashes, so that wrapping it in a CTE changes nothing.
            add(joined, from.size() == 1 ? item : item.placed("table " + links.size(), values));
        }
    }

    List<Value> order() {
        return order.size() < 2 ? order : List.of(values.step("orders", null, order, List.of()));
    }

    Value rows() {
        if (links.isEmpty()) {
            return values.step("one row", null);
        }
        List<Value> joins = new ArrayList<>(List.of(links.get(0).rows()));
        for (Join link : links.subList(1, links.size())) {
            List<Value> parts = new ArrayList<>(List.of(link.rows()));
            parts.addAll(link.keys());
            link.conditions()
                    .forEach(on -> parts.add(Expression.of(on, scope, ClauseKind.FILTER, resolver)
                            .value()));
            TokenRange lead = link.written().lead();
            String shape = "join " + link.kind() + link.conditions().size();
            joins.add(values.step(
                    shape, lead.endingAt(link.written().item().to()), parts, values.nondeterminismIn(lead)));
        }
        return joins.size() == 1 ? joins.get(0) : values.step("joins", null, joins, List.of());
    }

    private void add(Joined joined, FromItem.Read item) {
        Set<String> kind = new TreeSet<>();
        List<Token> lead = tokens.in(joined.lead());
        boolean outerIsNoise = lead.stream().anyMatch(word -> word.is("join"));
        lead.stream()
                .map(Token::value)
                .filter(word -> !NOISE_WORDS.contains(word) || (word.equals("outer") && !outerIsNoise))
                .forEach(kind::add);
        // A comma binds more loosely than a join, which only a later outer join can show.
        if (lead.size() == 1 && lead.get(0).is(",")) {
            kind.add("comma");
        }
        FieldList left = scope.visible;
        FieldList right = item.rowset().fields();
        List<Value> keys = new ArrayList<>();
        Map<String, Field> merged = new LinkedHashMap<>();
        TokenRange using = joined.using();
        for (Map.Entry<Field, Field> pair : shared(joined, kind, left, right)) {
            Value both = values.step(
                    "using",
                    using == null ? null : using.startingAt(using.from() - 1),
                    pair.getKey().value(),
                    pair.getValue().value());
            keys.add(both);
            Value value =
                    kind.contains("full") ? both : (kind.contains("right") ? pair.getValue() : pair.getKey()).value();
            merged.put(pair.getKey().key(), pair.getKey().with(value));
        }
        if (!kind.contains("semi") && !kind.contains("anti")) {
            scope.visible = together(left, right, merged);
        } else if (kind.contains("right")) {
            scope.visible = right;
        }
        scope.tables.addAll(item.tables());
        order.addAll(item.rowset().order());
        List<TokenRange> conditions = new ArrayList<>(joined.on());
        conditions.addAll(item.conditions());
        links.add(new Join(joined, kind, item.rowset().rows(), keys, conditions));
    }

    private List<Map.Entry<Field, Field>> shared(Joined joined, Set<String> kind, FieldList left, FieldList right) {
        if (joined.using() != null) {
            if (tokens.after(joined.using().from()) != joined.using().to()) {
                throw tokens.unsupported("a join", joined.using().from());
            }
            return tokens.names(joined.using().from()).stream()
                    .map(name -> Map.entry(resolver.names.in(left, name), resolver.names.in(right, name)))
                    .toList();
        }
        if (!kind.contains("natural")) {
            return List.of();
        }
        FieldList known = new FieldList(right.all(), List.of());
        return left.all().stream()
                .filter(field -> !known.find(field.key()).isEmpty())
                .map(field -> Map.entry(field, known.find(field.key()).get(0)))
                .toList();
    }

    private FieldList together(FieldList left, FieldList right, Map<String, Field> merged) {
        if (links.isEmpty()) {
            return right;
        }
        values.countSteps((long) left.listed.size() + right.listed.size() + left.unknown.size());
        boolean inPlace = tokens.syntax().has(Syntax.Rule.USING_KEEPS_PLACE);
        Map<String, Field> toPlace = new LinkedHashMap<>(merged);
        List<Field> fields = new ArrayList<>();
        for (Field field : left.listed) {
            if (!merged.containsKey(field.key())) {
                fields.add(field);
            } else if (inPlace && toPlace.containsKey(field.key())) {
                fields.add(toPlace.remove(field.key()));
            }
        }
        fields.addAll(0, toPlace.values());
        right.listed.stream().filter(field -> !merged.containsKey(field.key())).forEach(fields::add);
        List<UnknownColumns> unknown = new ArrayList<>(left.unknown);
        unknown.addAll(right.unknown);
        unknown.replaceAll(each -> each.without(merged.keySet(), values));
        return new FieldList(fields, unknown);
    }
}
