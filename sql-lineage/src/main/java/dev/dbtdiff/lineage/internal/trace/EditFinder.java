package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.types.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Walks the old and new computation of one value side by side, and finds the expressions where they differ. */
public final class EditFinder {
    private static final int MAX_STEPS = 2_000_000;
    private static final int MAX_NESTED = 100;

    public record Pair(@Nullable Excerpt before, @Nullable Excerpt after) {
        boolean surrounds(Pair other) {
            return !equals(other)
                    && other.before != null
                    && other.after != null
                    && holds(before, other.before)
                    && holds(after, other.after);
        }

        private static boolean holds(@Nullable Excerpt outer, Excerpt inner) {
            return outer != null && outer.start() <= inner.start() && inner.end() <= outer.end();
        }
    }

    /** @param within the nearest enclosing expressions in the old and new SQL */
    private record Sides(Value before, Value after, Pair within) {}

    private final String oldSql;
    private final String newSql;
    private final boolean sameRows;
    private int steps;

    public EditFinder(String oldSql, String newSql, boolean sameRows) {
        this.sameRows = sameRows;
        this.oldSql = oldSql;
        this.newSql = newSql;
    }

    public Set<Pair> between(Value before, Value after) {
        Set<Pair> edits = new LinkedHashSet<>();
        Set<Sides> seen = new HashSet<>();
        Deque<Sides> pending = new ArrayDeque<>(List.of(new Sides(before, after, new Pair(null, null))));
        while (!pending.isEmpty() && steps++ < MAX_STEPS) {
            Sides sides = pending.removeFirst();
            if (!sides.before().hash.equals(sides.after().hash) && seen.add(sides)) {
                compare(sides, pending, edits);
            }
        }
        edits.removeIf(outer -> edits.size() < MAX_NESTED && edits.stream().anyMatch(outer::surrounds));
        return edits;
    }

    private void compare(Sides sides, Deque<Sides> pending, Set<Pair> edits) {
        Value old = sides.before().unplaced();
        Value now = sides.after().unplaced();
        boolean written = old.excerpt != null && now.excerpt != null;
        Pair here = written ? new Pair(old.excerpt, now.excerpt) : sides.within();
        if (old.hash.equals(now.hash)) {
            // The same expression, read from another table of a join or over other rows. If the rows changed too, that
            // is true of every column, so it is not reported.
            add(sameRows ? sides.within() : new Pair(null, null), edits);
        } else if (isInput(old) || isInput(now)) {
            add(isInput(old) && isInput(now) ? sides.within() : oneSided(old, now, sides), edits);
        } else if (old.shape.equals(now.shape) && old.parts.size() == now.parts.size()) {
            steps += old.parts.size();
            for (int i = 0; i < old.parts.size(); i++) {
                pending.add(new Sides(old.parts.get(i), now.parts.get(i), here));
            }
        } else if (old.isCopy() && !now.isCopy() && onlyForwards(old, now)) {
            pending.add(new Sides(old.parts.get(0), now, sides.within()));
        } else if (now.isCopy() && !old.isCopy() && onlyForwards(now, old)) {
            pending.add(new Sides(old, now.parts.get(0), sides.within()));
        } else if (written) {
            add(here, edits);
        } else {
            unmatched(old, now).forEach(pair -> add(pair, edits));
        }
    }

    /** One side reads an input as it is, and the other has gained or lost a step on the way. */
    private static Pair oneSided(Value old, Value now, Sides sides) {
        Value resolved = isInput(old) ? now : old;
        while (resolved.isCopy() && !isInput(resolved.parts.get(0).unplaced())) {
            resolved = resolved.parts.get(0).unplaced();
        }
        return isInput(old)
                ? new Pair(sides.within().before(), resolved.excerpt)
                : new Pair(resolved.excerpt, sides.within().after());
    }

    /**
     * Whether a copy merely forwards the expression that should be compared with the other side's, as a CTE's {@code
     * select a} does.
     */
    private static boolean onlyForwards(Value copy, Value other) {
        Value source = copy;
        while (source.isCopy()) {
            source = source.parts.get(0).unplaced();
        }
        return !isInput(source) && other.parts.stream().noneMatch(part -> part.hash.equals(copy.hash));
    }

    /** Where the clauses themselves differ: the expressions that only one side has, paired in the order written. */
    private List<Pair> unmatched(Value old, Value now) {
        List<Value> before = expressions(old);
        List<Value> after = expressions(now);
        List<Excerpt> removed = onlyIn(before, after);
        List<Excerpt> added = onlyIn(after, before);
        List<Pair> pairs = new ArrayList<>();
        boolean paired = removed.size() == added.size();
        for (int i = 0; i < removed.size(); i++) {
            pairs.add(new Pair(removed.get(i), paired ? added.get(i) : null));
        }
        added.stream().filter(each -> !paired).forEach(each -> pairs.add(new Pair(null, each)));
        return pairs;
    }

    private List<Value> expressions(Value root) {
        Set<Value> seen = new LinkedHashSet<>(List.of(root));
        Deque<Value> pending = new ArrayDeque<>(seen);
        while (!pending.isEmpty() && steps < MAX_STEPS) {
            List<Value> parts = pending.pop().parts;
            steps += 1 + parts.size();
            parts.stream().filter(seen::add).forEach(pending::push);
        }
        return seen.stream()
                .filter(value -> value.excerpt != null && !value.isCopy())
                .toList();
    }

    /** The outermost of these expressions whose shape none of the others has. */
    private static List<Excerpt> onlyIn(List<Value> these, List<Value> others) {
        Set<String> shapes =
                new HashSet<>(others.stream().map(value -> value.shape).toList());
        List<Excerpt> outermost = new ArrayList<>();
        these.stream()
                .filter(value -> !shapes.contains(value.shape))
                .map(value -> Objects.requireNonNull(value.excerpt))
                .sorted(Comparator.comparingInt(Excerpt::start).thenComparing(Excerpt::end, Comparator.reverseOrder()))
                .forEach(excerpt -> {
                    if (outermost.isEmpty()
                            || outermost.get(outermost.size() - 1).end() < excerpt.end()) {
                        outermost.add(excerpt);
                    }
                });
        return outermost;
    }

    private void add(Pair pair, Set<Pair> edits) {
        String before = pair.before() == null ? "" : pair.before().in(oldSql);
        String after = pair.after() == null ? "" : pair.after().in(newSql);
        steps += (before.length() + after.length()) / 64;
        if (!before.equals(after)) {
            edits.add(pair);
        }
    }

    private static boolean isInput(Value value) {
        return value.excerpt == null && value.parts.isEmpty() && !value.inputs.isEmpty();
    }
}
