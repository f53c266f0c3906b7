package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.internal.sql.WithClause;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The SQL that pairs rows by sorting both sides together. Unlike a join, it reads each side once whatever the keys hold, and
 * cannot multiply rows. Every row keeps its {@code side}, and the PR's row of a pair has the pair's change mask.
 */
public final class AlignedRows {

    /** Holds for the rows of {@link #all} whose key is on each side once. */
    public static final String PAIRED = "n0 = 1 AND n1 = 1";

    /** Holds once for each added, removed and modified row of {@link #differing}. */
    public static final String EACH_DIFFERENCE = "(kind IN (1, 2) OR (kind = 0 AND side = 1))";

    /** Values of {@code kind}, after those of {@link KeyedPairs#code}. */
    static final int UNCHANGED = 3;

    static final int REPEATED = 4;

    /** Beyond this width, the masks would not fit a select list beside the values. */
    static final int MAX_WITH_MASKS = 1300;

    private final WithClause with;
    private final KeyedRows rows;
    private final Comparison comparison;
    private final WantedColumns wanted;
    private final boolean repeats;
    private final ChangeMask mask;

    /** @param repeats whether to compare rows whose key repeats, or which have none; else their kind is REPEATED */
    public AlignedRows(WithClause with, KeyedRows rows, WantedColumns wanted, boolean repeats) {
        this.with = with;
        this.rows = rows;
        this.comparison = rows.comparison();
        this.wanted = wanted;
        this.repeats = repeats;
        mask = comparison.mask();
    }

    /** The condition on {@link #differing} that picks the rows of one kind. */
    public static String is(SampleRow.Kind kind) {
        return "kind = " + KeyedPairs.code(kind);
    }

    /**
     * Names a CTE that holds every row of both sides.
     *
     * @param more other columns to give, by name
     */
    public String all(Map<String, Function<DiffSide, String>> more) {
        String sides = with.next(rows.bothSides(wanted.all(), repeats ? hashes() : more));
        // A second set of values must fit a select list beside the first, and a value can take two columns.
        boolean roomy = wanted.all().size() <= comparison.dialect().maxColumns() * 3 / 8;
        List<ComparedColumn> named = wanted.all().stream()
                .filter(column -> wanted.before().contains(column)
                        || (column.tolerant() && (roomy || !column.type().is(Family.FLOAT))))
                .toList();
        List<String> partners = new ArrayList<>(
                List.of("SUM(1 - side)" + overPair("") + " AS n0", "SUM(side)" + overPair("") + " AS n1"));
        names(named).forEach(name -> partners.add(previous(name) + " AS " + CarriedColumn.BEFORE + name));
        String paired = with.next("SELECT s.*, " + String.join(", ", partners) + " FROM "
                + (repeats ? alignRepeats(sides) : sides) + " s");

        List<String> items = new ArrayList<>(pair());
        items.addAll(repeats ? List.of("lone", "side", "n0", "n1") : List.of("side", "n0", "n1"));
        items.addAll(names(Stream.concat(wanted.shown().stream(), wanted.before().stream())
                .distinct()
                .toList()));
        names(wanted.before()).forEach(name -> items.add(CarriedColumn.BEFORE + name));
        items.addAll(more.keySet());
        List<String> words = mask.words(wanted.tested(), "NOT (side = 1 AND " + PAIRED + ")", column -> {
            CarriedColumn carried = comparison.carried(column);
            String name = carried.identityName();
            String before = named.contains(column) ? CarriedColumn.BEFORE + name : previous(name);
            return new ChangeMask.Versions(before, name, carried.identityType());
        });
        items.addAll(packed() ? List.of(mask.asText(words) + " AS changes") : mask.named(words));
        return with.next("SELECT " + String.join(", ", items) + " FROM " + paired + " s");
    }

    /** The rows that differ, if only within tolerance, with their {@code kind}; and any with a NULL in the key. */
    public String differing() {
        String changed = packed() ? "changes <> " + mask.noChangeAsText() : mask.anyChange();
        String kinds = with.next("SELECT s.*, CASE WHEN n0 > 1 OR n1 > 1 THEN " + REPEATED
                + " WHEN n0 + n1 = 1 THEN 1 + side WHEN MAX(" + Sql.flag(changed) + ")" + overPair("") + " = 0 THEN "
                + UNCHANGED + (repeats ? " WHEN lone = 0 THEN 1 + side" : "") + " ELSE 0 END AS kind FROM "
                + all(Map.of()) + " s");
        return with.next("SELECT * FROM " + kinds + " s WHERE kind <> " + UNCHANGED
                + (packed() ? "" : " OR " + mask.anyDifference() + " OR " + rows.keyHasNull("")));
    }

    /** The columns that the two rows of a pair share. They sort by the key first. */
    List<String> pair() {
        return Stream.concat(rows.keyNames().stream(), repeats ? Stream.of("bag", "slot") : Stream.empty())
                .toList();
    }

    /** The change mask as {@link ChangeMask#changedNames} reads it. */
    String changes() {
        return packed() ? "changes" : mask.asText(mask.wordNames());
    }

    private boolean packed() {
        return wanted.shown().size() > MAX_WITH_MASKS;
    }

    private Map<String, Function<DiffSide, String>> hashes() {
        List<ComparedColumn> exact = comparison.varying().stream()
                .filter(column -> !column.tolerant())
                .toList();
        Map<String, Function<DiffSide, String>> hashes = new LinkedHashMap<>();
        hashes.put("h", side -> comparison.hash(side, comparison.varying()));
        hashes.put("g", side -> comparison.hash(side, exact));
        return hashes;
    }

    /**
     * Pairs rows that have no unique key. Equal rows cancel out and are dropped. Where a key repeats, the remaining
     * rows are grouped into a {@code bag} for each set of exactly compared values, and numbered within it in the order
     * of the other columns. Two rows with the same number, or {@code slot}, are a pair if they are within tolerance.
     */
    private String alignRepeats(String sides) {
        String key = rows.keyList();
        String overKey = " OVER (PARTITION BY " + key + ")";
        String lone = comparison.key().isEmpty()
                ? "0"
                : Sql.flag("SUM(1 - side)" + overKey + " <= 1 AND SUM(side)" + overKey + " <= 1");
        String counted = with.next("SELECT s.*, " + lone + " AS lone, SUM(2 * side - 1) OVER (PARTITION BY " + key
                + ", h) AS surplus, ROW_NUMBER() OVER (PARTITION BY " + key + ", h, side ORDER BY side) AS nth FROM "
                + sides + " s");
        String spare = with.next("SELECT s.*, CASE WHEN lone = 1 THEN 0 ELSE g END AS bag FROM " + counted
                + " s WHERE nth <= surplus * (2 * side - 1)");
        String order = Sql.join(
                "",
                wanted.tested().stream().filter(ComparedColumn::tolerant).toList(),
                column -> comparison.dialect().ordered(column.alias(), column.type()) + ", ");
        return with.next("SELECT s.*, ROW_NUMBER() OVER (PARTITION BY " + key + ", bag, side ORDER BY " + order
                + "h) AS slot FROM " + spare + " s");
    }

    private List<String> names(List<ComparedColumn> columns) {
        return columns.stream()
                .flatMap(column -> comparison.carried(column).names().stream())
                .toList();
    }

    private String previous(String name) {
        return "LAG(" + name + ")" + overPair(" ORDER BY side");
    }

    private String overPair(String order) {
        return " OVER (PARTITION BY " + String.join(", ", pair()) + order + ")";
    }
}
