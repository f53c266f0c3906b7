package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import dev.dbtdiff.lineage.internal.text.Digester;
import dev.dbtdiff.lineage.internal.text.VolatileWords;
import dev.dbtdiff.lineage.types.Excerpt;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.Nondeterminism;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes the values of one query, and counts the work, so that no SQL can take long or fill the heap. */
final class ValueFactory {
    static final String COPY = "copy of ";
    static final String PLACED = "placed";

    private static final int MAX_STEPS = 4_000_000;
    private static final int STEPS_PER_VALUE = 12;
    private static final int STEPS_PER_MEMBER = 2;
    private static final int CHARS_PER_STEP = 16;

    private final Tokens tokens;
    private final Digester digester = new Digester();
    private final NavigableMap<Integer, Nondeterminism> nondeterminismAt = new TreeMap<>();
    private long steps;

    ValueFactory(Tokens tokens) {
        this.tokens = tokens;
        VolatileWords.in(tokens.text()).forEach(found -> nondeterminismAt.put(found.offset(), found));
    }

    void countSteps(long more) {
        steps += more;
        if (steps > MAX_STEPS) {
            throw new UntraceableSqlException("it is too large to trace");
        }
    }

    Value input(InputColumn column, String key) {
        countSteps(STEPS_PER_VALUE);
        String hash = digest(List.of("input", column.relation(), key));
        return new Value(hash, Set.of(column), Set.of(), hash, List.of(), null);
    }

    Value copy(Value of, String key, TokenRange at) {
        countSteps(STEPS_PER_VALUE + key.length() / CHARS_PER_STEP);
        return new Value(of.hash, of.inputs, of.nondeterminism, COPY + key, List.of(of), excerpt(at));
    }

    /**
     * Ties a value to the place where it is read. One expression gives different values on the two sides of a
     * self-join, or in a window over other rows.
     */
    Value placed(Value value, String place) {
        countSteps(STEPS_PER_VALUE);
        String hash = digester.add(PLACED).add(place).add(value.hash).finishShort();
        return new Value(hash, value.inputs, value.nondeterminism, PLACED, List.of(value), null);
    }

    Value step(String shape, @Nullable TokenRange at, Value... parts) {
        return step(shape, at, List.of(parts), List.of());
    }

    Value step(String shape, @Nullable TokenRange at, List<Value> parts, Collection<Nondeterminism> own) {
        return create(
                shape, at, parts, own, parts.stream().map(part -> part.hash).toList());
    }

    /** A step for which neither the order of its parts nor their repeats matter. */
    Value set(String shape, @Nullable TokenRange at, List<Value> parts) {
        return create(
                shape,
                at,
                parts,
                List.of(),
                parts.stream().map(part -> part.hash).sorted().distinct().toList());
    }

    Value withInputs(Value value, Set<InputColumn> inputs) {
        countSteps(STEPS_PER_VALUE + (long) STEPS_PER_MEMBER * inputs.size());
        return new Value(value.hash, inputs, value.nondeterminism, value.shape, value.parts, value.excerpt);
    }

    String digest(List<String> texts) {
        countSteps(texts.stream().mapToLong(String::length).sum() / CHARS_PER_STEP);
        texts.forEach(digester::add);
        return digester.finishShort();
    }

    Collection<Nondeterminism> nondeterminismIn(TokenRange at) {
        return at.isEmpty() || nondeterminismAt.isEmpty()
                ? List.of()
                : nondeterminismAt
                        .subMap(
                                tokens.at(at.from()).start(),
                                tokens.at(at.to() - 1).end())
                        .values();
    }

    private Value create(
            String shape,
            @Nullable TokenRange at,
            List<Value> parts,
            Collection<Nondeterminism> own,
            List<String> hashes) {
        countSteps(STEPS_PER_VALUE + parts.size() + shape.length() / CHARS_PER_STEP);
        digester.add("step").add(shape);
        hashes.forEach(digester::add);
        return new Value(
                digester.finishShort(),
                union(parts, part -> part.inputs, List.of()),
                union(parts, part -> part.nondeterminism, own),
                shape,
                parts,
                at == null || at.isEmpty() ? null : excerpt(at));
    }

    /** Shares a part's set when the others add nothing to it, which is the usual case. */
    private <T> Set<T> union(List<Value> parts, Function<Value, Set<T>> members, Collection<T> own) {
        Set<T> all = own.isEmpty() ? Set.of() : new LinkedHashSet<>(own);
        boolean shared = own.isEmpty();
        for (Value part : parts) {
            Set<T> more = members.apply(part);
            if (all.isEmpty()) {
                all = more;
                continue;
            }
            countSteps(more.size());
            if (!all.containsAll(more)) {
                countSteps((long) STEPS_PER_MEMBER * (more.size() + (shared ? all.size() : 0)));
                all = shared ? new LinkedHashSet<>(all) : all;
                shared = false;
                all.addAll(more);
            }
        }
        return all;
    }

    private Excerpt excerpt(TokenRange at) {
        return new Excerpt(tokens.at(at.from()).start(), tokens.at(at.to() - 1).end());
    }
}
