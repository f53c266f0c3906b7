package dev.dbtdiff.manifest;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.temporal.TemporalAccessor;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads an artifact's header and checks that the file is of the expected kind. */
final class MetadataReader {
    private static final Pattern SCHEMA = Pattern.compile("/dbt/([a-z_-]{1,30})/v(\\d{1,6})(?:\\.json)?$");

    private MetadataReader() {}

    /** @param kind as in the schema's URL: manifest, run-results or catalog */
    static Metadata read(Cursor in, String kind, int oldestVersion) {
        Map<String, String> fields = new HashMap<>();
        in.fields(name -> fields.put(in.keep(name), in.text()));
        Matcher schema = SCHEMA.matcher(fields.getOrDefault("dbt_schema_version", ""));
        if (!schema.find()) {
            throw wrongKind(in, kind);
        }
        if (!schema.group(1).equals(kind)) {
            throw in.problem("is dbt's " + fileName(schema.group(1)) + ", not its " + fileName(kind) + ". Use "
                    + fileName(kind) + " from dbt's target folder.");
        }
        if (Integer.parseInt(schema.group(2)) < oldestVersion) {
            throw in.problem(
                    "has schema v" + schema.group(2) + ", from a dbt older than 1.3. Upgrade dbt and run it again.");
        }
        return new Metadata(
                fields.getOrDefault("dbt_version", ""),
                fields.getOrDefault("adapter_type", ""),
                fields.getOrDefault("project_name", ""),
                fields.getOrDefault("invocation_id", ""),
                instant(fields.getOrDefault("generated_at", "")));
    }

    static ArtifactException wrongKind(Cursor in, String kind) {
        return in.problem("is not dbt's " + fileName(kind) + ". Use the file of that name from dbt's target folder.");
    }

    private static String fileName(String kind) {
        return kind.replace('-', '_') + ".json";
    }

    private static Instant instant(String text) {
        try {
            TemporalAccessor time =
                    DateTimeFormatter.ISO_DATE_TIME.parseBest(text, OffsetDateTime::from, LocalDateTime::from);
            return time instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC) : Instant.from(time);
        } catch (DateTimeParseException e) {
            return Instant.EPOCH;
        }
    }
}
