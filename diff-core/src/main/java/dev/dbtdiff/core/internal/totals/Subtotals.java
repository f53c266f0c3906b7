package dev.dbtdiff.core.internal.totals;

import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.totals.TableTotals.Grain;
import dev.dbtdiff.core.totals.TableTotals.Period;
import dev.dbtdiff.core.totals.TableTotals.Series;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows of a {@link TotalsQuery}'s answer: for each side and group, one subtotal of each sum and measure. */
final class Subtotals {
    /**
     * @param grain absent for all the rows
     * @param start absent also for the rows with no time
     */
    record Group(@Nullable Grain grain, @Nullable LocalDate start) {
        static final Group ALL = new Group(null, null);
    }

    private record Key(DiffSide side, Group group) {}

    private final Map<Key, List<Subtotal>> rows = new HashMap<>();

    void add(DiffSide side, Group group, List<Subtotal> row) {
        rows.merge(
                new Key(side, group),
                row,
                (known, more) -> IntStream.range(0, known.size())
                        .mapToObj(i -> known.get(i).plus(more.get(i)))
                        .toList());
    }

    Set<LocalDate> days() {
        return groups(Grain.DAY).stream()
                .flatMap(group -> Stream.ofNullable(group.start()))
                .collect(Collectors.toSet());
    }

    private List<Group> groups(Grain grain) {
        return rows.keySet().stream()
                .map(Key::group)
                .filter(group -> group.grain() == grain)
                .distinct()
                .sorted(Comparator.comparing(group -> Objects.requireNonNullElse(group.start(), LocalDate.MAX)))
                .toList();
    }

    /** Derives the grand total and the periods of the grain from an answer that holds only days. */
    void addUpDays(Optional<Grain> grain) {
        Map.copyOf(rows).forEach((key, row) -> {
            LocalDate day = key.group().start();
            add(key.side(), Group.ALL, row);
            grain.filter(coarser -> coarser != Grain.DAY)
                    .ifPresent(coarser ->
                            add(key.side(), new Group(coarser, day == null ? null : Grains.start(coarser, day)), row));
        });
    }

    /** @param names in the order of each row's subtotals */
    List<Series> series(List<String> names, Optional<Grain> grain) {
        List<Group> groups = grain.map(this::groups).orElse(List.of());
        return IntStream.range(0, names.size())
                .mapToObj(i -> {
                    Period all = period(Group.ALL, i);
                    return new Series(
                            names.get(i),
                            all.production(),
                            all.pr(),
                            groups.stream().map(group -> period(group, i)).toList());
                })
                .toList();
    }

    private Period period(Group group, int index) {
        Subtotal production = subtotal(DiffSide.PRODUCTION, group, index);
        Subtotal pr = subtotal(DiffSide.PR, group, index);
        return new Period(group.start(), production.roundedAgainst(pr), pr.roundedAgainst(production));
    }

    private Subtotal subtotal(DiffSide side, Group group, int index) {
        List<Subtotal> row = rows.get(new Key(side, group));
        return row == null ? Subtotal.NULL : row.get(index);
    }
}
