package dev.dbtdiff.config;

import dev.dbtdiff.core.Tolerance;
import dev.dbtdiff.manifest.Node;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * How one model is diffed: its {@code meta.dbt_diff}, over anything that it carries for data-diff or Datafold.
 *
 * @param measures SQL by name
 * @param problems mistakes in the settings; each invalid setting reads as absent
 */
public record ModelConfig(
        OptIn optIn,
        List<String> primaryKeys,
        List<String> includeColumns,
        List<String> excludeColumns,
        @Nullable String where,
        Map<String, Tolerance> tolerances,
        Threshold threshold,
        @Nullable BigDecimal samplePercent,
        @Nullable String overlapColumn,
        List<String> maskColumns,
        Map<String, String> measures,
        @Nullable String timeColumn,
        List<String> problems) {

    private static final String BLOCK = "dbt_diff";
    static final List<String> KEYS = List.of(
            "enabled",
            "primary_keys",
            "include_columns",
            "exclude_columns",
            "where",
            "tolerance",
            "threshold",
            "sample",
            "event_time",
            "mask_columns",
            "measures",
            "time_column");

    public enum OptIn {
        YES,
        NO,
        UNSPECIFIED
    }

    public static ModelConfig of(Node node) {
        List<String> problems = new ArrayList<>();
        Section meta = new Section("meta", node.meta(), problems);
        // Unnoticed, a misspelt block would leave the model out of the gate.
        meta.keys().stream()
                .filter(key -> !key.equals(BLOCK) && Spelling.distance(key, BLOCK) <= 1)
                .forEach(key -> meta.problem(key, "is not a setting. Did you mean `dbt_diff`?"));
        boolean misspelt = !problems.isEmpty();
        Optional<Boolean> shorthand = Section.asFlag(meta.raw(BLOCK));
        Section own = shorthand.isPresent() ? new Section("meta." + BLOCK, null, problems) : meta.section(BLOCK);
        own.allowOnly(KEYS);
        Section datafold = datafold(node, problems);

        OptIn optIn;
        if (meta.keys().contains(BLOCK)) {
            optIn = own.flag("enabled", shorthand.orElse(true)) ? OptIn.YES : OptIn.NO;
        } else if (datafold.flag("never_diff", false)) {
            optIn = OptIn.NO;
        } else {
            optIn = misspelt || !taggedKey(node).isEmpty() ? OptIn.YES : OptIn.UNSPECIFIED;
        }
        return new ModelConfig(
                optIn,
                own.names("primary_keys"),
                (own.keys().contains("include_columns") ? own : datafold).names("include_columns"),
                (own.keys().contains("exclude_columns") ? own : datafold).names("exclude_columns"),
                own.keys().contains("where") ? own.text("where") : datafold.text("filter"),
                tolerances(own.section("tolerance")),
                Objects.requireNonNullElse(own.parsed("threshold", Threshold::parse), Threshold.NONE),
                own.parsed("sample", Percent::parseSample),
                overlapColumn(node, own),
                own.names("mask_columns"),
                measures(own.section("measures")),
                own.text("time_column"),
                List.copyOf(problems));
    }

    public static @Nullable String datafoldFilter(Node node) {
        return datafold(node, new ArrayList<>()).text("filter");
    }

    private static Section datafold(Node node, List<String> problems) {
        Object datadiff = node.meta().get("datafold") instanceof Map<?, ?> map ? map.get("datadiff") : null;
        return new Section("meta.datafold.datadiff", datadiff, problems);
    }

    /** The key as data-diff and Datafold mark it: {@code primary-key} in the model's meta, or on columns. */
    public static List<String> taggedKey(Node node) {
        String tag = "primary-key";
        List<String> ofModel = Section.asFlag(node.meta().get(tag)).isPresent()
                ? List.of()
                : new Section("meta", node.meta(), new ArrayList<>()).names(tag);
        if (!ofModel.isEmpty()) {
            return ofModel;
        }
        List<String> byMeta =
                columns(node, column -> Section.asFlag(column.meta().get(tag)).orElse(false));
        return byMeta.isEmpty() ? columns(node, column -> column.tags().contains(tag)) : byMeta;
    }

    private static List<String> columns(Node node, Predicate<Node.DeclaredColumn> marked) {
        return node.columns().stream()
                .filter(marked)
                .map(Node.DeclaredColumn::name)
                .toList();
    }

    private static Map<String, Tolerance> tolerances(Section section) {
        Map<String, Tolerance> tolerances = new TreeMap<>();
        for (String column : section.keys()) {
            Tolerance tolerance = section.parsed(column, Tolerance::parse);
            if (tolerance != null) {
                tolerances.put(column, tolerance);
            }
        }
        return Collections.unmodifiableMap(tolerances);
    }

    private static Map<String, String> measures(Section section) {
        Map<String, String> measures = new LinkedHashMap<>();
        for (String name : section.keys()) {
            String sql = section.text(name);
            if (sql != null) {
                measures.put(name, sql);
            } else if (!(section.raw(name) instanceof Map<?, ?> || section.raw(name) instanceof List<?>)) {
                section.problem(name, "needs an aggregate, such as `sum(amount)`.");
            }
        }
        return Collections.unmodifiableMap(measures);
    }

    private static @Nullable String overlapColumn(Node node, Section own) {
        if (own.choice("event_time", "overlap") == null) {
            return null;
        }
        String column = node.configText("event_time");
        if (column == null) {
            own.problem("event_time", "needs the model's own `event_time` config to name a column. Add that config.");
        }
        return column;
    }
}
