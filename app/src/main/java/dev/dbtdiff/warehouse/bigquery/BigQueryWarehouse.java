package dev.dbtdiff.warehouse.bigquery;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.project.PartitionTime;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Syntax.Rule;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import dev.dbtdiff.warehouse.SeedRules;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

public final class BigQueryWarehouse implements SupportedWarehouse {
    static final String URL_PREFIX = "jdbc:bigquery:";

    /** The project may start with a domain, and the {@code bq} tool puts a colon after it. */
    private static final Pattern TABLE =
            Pattern.compile("(?:(?:((?:[\\w.-]+:)?[\\w-]+)[.:])?(\\w+)\\.)?([\\p{L}\\p{M}\\p{N}_ *-]+)");

    @Override
    public String type() {
        return "bigquery";
    }

    /** Even in a raw string, a quote after a backslash does not end it. */
    @Override
    public Syntax syntax() {
        return Syntax.of(
                Syntax.Casing.RELATIONS_EXACT,
                Rule.BACKTICK_NAMES,
                Rule.DOTS_SPLIT_QUOTED_NAMES,
                Rule.DASHED_NAMES,
                Rule.DOUBLE_QUOTED_STRINGS,
                Rule.BACKSLASH_ESCAPES,
                Rule.BACKSLASH_IN_NAMES,
                Rule.TRIPLE_QUOTED_STRINGS,
                Rule.HASH_COMMENTS,
                Rule.ALIASES_HIDE_COLUMNS);
    }

    /** Quotes change nothing here: a dot parts names inside them too, and case always counts. */
    @Override
    public RelationName relation(String text) {
        boolean quoted = text.contains("`") || text.contains("\"");
        Matcher name = TABLE.matcher(text.strip().replaceAll("[`\"]", ""));
        if (!name.matches() || (!quoted && name.group().matches(".*[ *].*"))) {
            throw new IllegalArgumentException("'" + text + "' is not a relation name. Write project.dataset.table,"
                    + " with backticks around a name that holds spaces.");
        }
        return new RelationName(Stream.of(name.group(1), name.group(2), name.group(3))
                .filter(Objects::nonNull)
                .map(part -> new RelationName.Part(part, true))
                .toList());
    }

    @Override
    public SeedRules seedRules() {
        return new SeedRules(
                Map.of(
                        SeedRules.Type.TEXT,
                        "string",
                        SeedRules.Type.INTEGER,
                        "int64",
                        SeedRules.Type.FLOAT,
                        "float64",
                        SeedRules.Type.BOOLEAN,
                        "bool",
                        SeedRules.Type.TIMESTAMP,
                        "datetime"),
                false,
                true);
    }

    @Override
    public CiProfile ciProfile() {
        return BigQueryCiProfile.PROFILE;
    }

    @Override
    public String urlPrefix() {
        return URL_PREFIX;
    }

    @Override
    public String database(Fields output) {
        return output.word("project", "database").orElse("");
    }

    @Override
    public Set<String> cosmeticConfig() {
        return Set.of(
                "labels",
                "labels_from_meta",
                "resource_tags",
                "cluster_by",
                "kms_key_name",
                "grant_access_to",
                "require_partition_filter",
                "reservation");
    }

    /** Only the incremental materialization fills such a table. dbt ignores the case of these values. */
    @Override
    public Optional<PartitionTime> partitionTime(Map<String, @Nullable Object> config) {
        if (!"incremental".equals(config.get("materialized"))
                || !(config.get("partition_by") instanceof Map<?, ?> partition)
                || !Boolean.TRUE.equals(partition.get("time_ingestion_partitioning"))) {
            return Optional.empty();
        }
        PartitionTime.Grain grain = Stream.of(PartitionTime.Grain.values())
                .filter(each -> each.name().equalsIgnoreCase(String.valueOf(partition.get("granularity"))))
                .findFirst()
                .orElse(PartitionTime.Grain.DAY);
        boolean date = Objects.toString(partition.get("data_type"), "date").equalsIgnoreCase("date");
        return Optional.of(new PartitionTime(
                String.valueOf(partition.get("field")).replace("`", "").strip(),
                grain,
                date && grain != PartitionTime.Grain.HOUR));
    }

    @Override
    public ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return BigQueryProxy.addTo(BigQueryProfile.settings(output, files), output::variable);
    }

    @Override
    public Warehouse connect(ConnectionSettings settings) {
        return SupportedWarehouse.super.connect(BigQueryProxy.addTo(settings, Variables.OF_THIS_PROCESS));
    }

    @Override
    public List<String> loggersThatLeakSecrets() {
        return List.of("com.google.api.client", "com.google.auth");
    }

    @Override
    public String columnType(String declared) {
        return Map.of("text", "STRING", "float", "FLOAT64").getOrDefault(declared.toLowerCase(Locale.ROOT), declared);
    }

    @Override
    public String defaultStrategy() {
        return "merge";
    }

    /** Ranges of integers and partitions by the time of ingestion are not followed. */
    @Override
    public Optional<List<String>> overwrittenPartition(Map<String, @Nullable Object> config) {
        if (!(config.get("partition_by") instanceof Map<?, ?> partition)
                || Boolean.TRUE.equals(partition.get("time_ingestion_partitioning"))) {
            return Optional.empty();
        }
        String type = Objects.toString(partition.get("data_type"), "date").toUpperCase(Locale.ROOT);
        return Optional.of(List.of(type + "_TRUNC(" + partition.get("field") + ", "
                        + Objects.toString(partition.get("granularity"), "day") + ")"))
                .filter(sql -> type.matches("DATE|DATETIME|TIMESTAMP"));
    }
}
