package dev.dbtdiff.dbt.project;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Answers, for one node after another, what lies upstream of it. The DAG is held as arrays of numbers, since a large
 * project has millions of pairs of a node and an ancestor. It is not thread-safe. It tolerates cycles.
 */
public final class Ancestry {
    private static final int NONE = -1;
    private static final int SEVERAL = -2;

    private final Project project;
    private final List<String> ids;
    private final Map<String, Integer> numbers = new HashMap<>();
    private final int[][] parents;

    /** The nodes that the last walk met, in that order. */
    private final int[] visited;

    Ancestry(Project project) {
        this.project = project;
        ids = project.nodes().stream()
                .flatMap(node -> Stream.concat(Stream.of(node.uniqueId()), node.parents().stream()))
                .distinct()
                .sorted()
                .toList();
        ids.forEach(id -> numbers.put(id, numbers.size()));
        parents = ids.stream()
                .map(id -> project.parents(id).stream().mapToInt(this::number).toArray())
                .toArray(int[][]::new);
        visited = new int[ids.size()];
    }

    /** The unique ids of all nodes and parents, sorted. A node's number is its place here. */
    public List<String> ids() {
        return ids;
    }

    /** The numbers of a node and all its ancestors. Empty for one that the project lacks. */
    public BitSet withAncestors(String uniqueId) {
        BitSet seen = new BitSet(ids.size());
        if (numbers.containsKey(uniqueId)) {
            walk(number(uniqueId), node -> true, seen);
        }
        return seen;
    }

    /** A function from a node to the wanted nodes among itself and its ancestors, the nearest first. */
    public Function<String, List<String>> all(Predicate<String> wanted) {
        return new Search(wanted, true)::from;
    }

    /** As {@link #all}, but the search stops at the first wanted node on each path. */
    public Function<String, List<String>> nearest(Predicate<String> wanted) {
        return new Search(wanted, false)::from;
    }

    private int number(String uniqueId) {
        return Objects.requireNonNull(numbers.get(uniqueId));
    }

    /** Goes breadth first, and returns how many nodes it met. */
    private int walk(int start, IntPredicate expands, BitSet seen) {
        int count = 0;
        visited[count++] = start;
        seen.set(start);
        for (int next = 0; next < count; next++) {
            if (expands.test(visited[next])) {
                for (int parent : parents[visited[next]]) {
                    if (!seen.get(parent)) {
                        seen.set(parent);
                        visited[count++] = parent;
                    }
                }
            }
        }
        return count;
    }

    private final class Search {
        private final BitSet wanted = new BitSet();
        private final boolean passesMatches;

        /** For each node, the number of its only result, or NONE, or SEVERAL. Only SEVERAL needs a walk. */
        private final int[] answer = new int[ids.size()];

        Search(Predicate<String> isWanted, boolean passesMatches) {
            this.passesMatches = passesMatches;
            Arrays.fill(answer, NONE);
            Deque<Integer> changed = new ArrayDeque<>();
            for (int node = 0; node < ids.size(); node++) {
                if (isWanted.test(ids.get(node))) {
                    wanted.set(node);
                    answer[node] = node;
                    changed.add(node);
                }
            }
            // An answer goes from NONE to one node to SEVERAL, so it changes twice at most.
            while (!changed.isEmpty()) {
                int parent = changed.remove();
                for (String id : project.children(ids.get(parent))) {
                    int child = number(id);
                    int merged = answer[child] == NONE || answer[child] == answer[parent] ? answer[parent] : SEVERAL;
                    if (searchesAbove(child) && merged != answer[child]) {
                        answer[child] = merged;
                        changed.add(child);
                    }
                }
            }
        }

        private boolean searchesAbove(int node) {
            return passesMatches || !wanted.get(node);
        }

        List<String> from(String uniqueId) {
            int known = numbers.containsKey(uniqueId) ? answer[number(uniqueId)] : NONE;
            if (known != SEVERAL) {
                return known == NONE ? List.of() : List.of(ids.get(known));
            }
            int count =
                    walk(number(uniqueId), node -> answer[node] != NONE && searchesAbove(node), new BitSet(ids.size()));
            List<String> found = new ArrayList<>();
            for (int i = 0; i < count; i++) {
                if (wanted.get(visited[i])) {
                    found.add(ids.get(visited[i]));
                }
            }
            return found;
        }
    }
}
