package dev.dbtdiff.report.html;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** One entry of a list: a single item, or a group of similar items that is collapsed until it is clicked. */
record ItemGroup<T>(List<T> items) {
    private static final int MIN_TO_COLLAPSE = 5;

    /**
     * Groups the items with equal keys, where there are enough of them. The order is kept, with each group at the
     * position of its first item.
     */
    static <T> List<ItemGroup<T>> of(List<T> items, Function<T, ?> groupKey) {
        Map<Object, List<T>> alike = new HashMap<>();
        List<List<T>> groups = new ArrayList<>();
        for (T item : items) {
            List<T> group = alike.computeIfAbsent(groupKey.apply(item), key -> new ArrayList<>());
            group.add(item);
            groups.add(group);
        }
        Set<List<T>> placed = Collections.newSetFromMap(new IdentityHashMap<>());
        List<ItemGroup<T>> lines = new ArrayList<>();
        for (int i = 0; i < items.size(); i++) {
            if (groups.get(i).size() < MIN_TO_COLLAPSE) {
                lines.add(new ItemGroup<>(List.of(items.get(i))));
            } else if (placed.add(groups.get(i))) {
                lines.add(new ItemGroup<>(groups.get(i)));
            }
        }
        return lines;
    }

    boolean isCollapsed() {
        return items.size() > 1;
    }

    T first() {
        return items.get(0);
    }
}
