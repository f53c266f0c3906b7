package dev.dbtdiff.manifest;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one model, seed, snapshot, source or function. */
final class NodeReader {
    private final Cursor in;
    private final Node.Kind kind;
    private final CodeReader code;
    private final Map<String, @Nullable Object> config = new LinkedHashMap<>();
    private final Map<String, @Nullable Object> unrenderedConfig = new LinkedHashMap<>();
    private final Labels labels = new Labels("");
    private final List<Node.DeclaredColumn> columns = new ArrayList<>();
    private final List<String> keyOfModel = new ArrayList<>();
    private final List<String> keyOfColumns = new ArrayList<>();
    private final List<String> columnTypes = new ArrayList<>();
    private final Map<String, String> functionName = new HashMap<>();
    private List<String> parents = List.of();
    private String name = "";
    private String prefix = "";
    private String version = "";
    private String latestVersion = "";
    private String language = "";
    private boolean checkedByPath;
    private int descriptionsHash;
    private int declaredTypesHash;
    private String packageName = "";
    private String path = "";
    private @Nullable String relationName;
    private @Nullable Instant parsedAt;

    private NodeReader(Cursor in, Node.Kind kind, CodeReader code) {
        this.in = in;
        this.kind = kind;
        this.code = code;
    }

    static Node read(Cursor in, String id, Node.Kind kind, CodeReader code) {
        NodeReader reader = new NodeReader(in, kind, code);
        in.fields(reader::readField);
        return reader.toNode(id);
    }

    private void readField(String field) {
        switch (field) {
            case "name" -> name = in.text();
            case "source_name" -> prefix = in.text() + ".";
            case "version" -> version = in.text();
            case "latest_version" -> latestVersion = in.text();
            case "database", "schema", "alias" -> {
                if (kind == Node.Kind.FUNCTION) {
                    functionName.put(field, in.text());
                }
            }
            case "language" -> language = in.text();
            case "compiled_code" -> code.readCompiled();
            case "package_name" -> packageName = in.text();
            case "original_file_path" -> path = in.keep(in.transientText().replace('\\', '/'));
            case "relation_name" -> relationName = in.textOrNull();
            case "created_at" ->
                parsedAt = in.value() instanceof BigDecimal seconds
                        ? Instant.ofEpochMilli(seconds.movePointRight(3).longValue())
                        : null;
            case "raw_code" -> code.body(in.transientText());
            case "checksum" -> in.fields(this::readChecksum);
            case "depends_on" -> in.fields(this::readDependencies);
            case "config" -> in.fields(this::readConfig);
            case "unrendered_config" -> in.fields(key -> readSetting(key, unrenderedConfig));
            case "columns" -> in.fields(this::readColumn);
            case "constraints" -> in.items(() -> readPrimaryKey().ifPresent(keyOfModel::addAll));
            // The manifest has these outside `config`, but they are settings too.
            case "identifier",
                    "unrendered_schema",
                    "unrendered_database",
                    "freshness",
                    "arguments",
                    "returns",
                    "overloads" -> {
                if (kind == Node.Kind.SOURCE || kind == Node.Kind.FUNCTION) {
                    readSetting(field, config);
                }
            }
            default -> labels.read(field, false);
        }
    }

    private void readChecksum(String field) {
        switch (field) {
            case "checksum" -> code.readChecksum();
            case "name" -> checkedByPath = in.transientText().equals("path");
            default -> {}
        }
    }

    private void readDependencies(String field) {
        switch (field) {
            case "nodes" -> parents = in.texts();
            case "macros" -> code.readMacros();
            default -> {}
        }
    }

    private void readConfig(String key) {
        labels.read(key, true);
        readSetting(key, config);
    }

    private void readSetting(String key, Map<String, @Nullable Object> settings) {
        if (key.equals("meta") || key.equals("tags")) {
            return;
        }
        Object value = in.value();
        boolean unset = value == null
                || (value instanceof Map<?, ?> map && map.isEmpty())
                || (value instanceof List<?> list && list.isEmpty());
        if (!unset) {
            settings.put(in.keep(key), value);
        }
    }

    private void readColumn(String key) {
        String column = in.keep(key);
        Labels own = new Labels(column);
        in.fields(field -> {
            switch (field) {
                case "config" -> in.fields(setting -> own.read(setting, true));
                case "constraints" -> in.items(() -> readPrimaryKey().ifPresent(unused -> keyOfColumns.add(column)));
                case "data_type" -> {
                    String type = in.transientText();
                    columnTypes.add(column + " " + type);
                    declaredTypesHash =
                            type.isEmpty() ? declaredTypesHash : Objects.hash(declaredTypesHash, column, type);
                }
                default -> own.read(field, false);
            }
        });
        columns.add(in.share(new Node.DeclaredColumn(column, own.described, own.meta(), own.tags()), 0));
    }

    /** The constraint's columns, if it is a primary key. */
    private Optional<List<String>> readPrimaryKey() {
        Map<String, List<String>> constraint = new HashMap<>();
        in.fields(field -> {
            if (field.equals("type") || field.equals("columns")) {
                constraint.put(field, in.texts());
            }
        });
        return List.of("primary_key").equals(constraint.get("type"))
                ? Optional.of(constraint.getOrDefault("columns", List.of()))
                : Optional.empty();
    }

    private Node toNode(String id) {
        String fullName = prefix + (name.isEmpty() ? id : name) + (version.isEmpty() ? "" : ".v" + version);
        boolean enforced =
                config.get("contract") instanceof Map<?, ?> contract && Boolean.TRUE.equals(contract.get("enforced"));
        List<String> contractTypes =
                enforced ? columnTypes.stream().map(in::keep).toList() : List.of();
        List<String> function = Stream.of("database", "schema", "alias")
                .map(part -> functionName.getOrDefault(part, ""))
                .filter(part -> !part.isEmpty())
                .toList();
        return new Node(
                id,
                kind,
                in.keep(fullName),
                packageName,
                path,
                relationName,
                code.code(),
                parents,
                in.keep(config),
                in.keep(unrenderedConfig),
                labels.meta(),
                labels.tags(),
                labels.described,
                List.copyOf(columns),
                List.copyOf(keyOfModel.isEmpty() ? keyOfColumns : keyOfModel),
                parsedAt,
                in.share(
                        new Node.Details(
                                language,
                                version,
                                latestVersion,
                                contractTypes,
                                checkedByPath,
                                function,
                                descriptionsHash,
                                declaredTypesHash),
                        0));
    }

    /** Meta and tags stand on a node or column, in its config, or both. The config wins. */
    private final class Labels {
        private Map<String, @Nullable Object> ownMeta = Collections.emptyMap();
        private Map<String, @Nullable Object> configMeta = Collections.emptyMap();
        private List<String> tags = List.of();
        private boolean described;
        private final String owner;

        Labels(String owner) {
            this.owner = owner;
        }

        void read(String field, boolean inConfig) {
            if (field.equals("meta") && inConfig) {
                configMeta = in.map();
            } else if (field.equals("meta")) {
                ownMeta = in.map();
            } else if (field.equals("tags")) {
                List<String> more = in.texts();
                if (!tags.containsAll(more)) {
                    tags = in.keep(Stream.concat(tags.stream(), more.stream())
                            .distinct()
                            .toList());
                }
            } else if (field.equals("description") && !inConfig) {
                described = in.hasText();
                // A sum, since dbt's engines write the fields in different orders.
                descriptionsHash += described ? in.transientText().hashCode() ^ owner.hashCode() : 0;
            }
        }

        Map<String, @Nullable Object> meta() {
            if (configMeta.isEmpty() || configMeta.equals(ownMeta)) {
                return ownMeta;
            }
            Map<String, @Nullable Object> merged = new LinkedHashMap<>(ownMeta);
            merged.putAll(configMeta);
            return in.keep(merged);
        }

        List<String> tags() {
            return tags;
        }
    }
}
