package dev.dbtdiff.manifest;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads manifest.json. */
final class ManifestReader {
    private static final String KIND = "manifest";
    private static final int OLDEST_VERSION = 7;

    private final Cursor in;
    private final Map<String, Node> nodes = new LinkedHashMap<>();
    private final Map<String, DbtTest> tests = new LinkedHashMap<>();
    private final Map<String, Macro> macros = new LinkedHashMap<>();
    private final Map<String, Exposure> exposures = new LinkedHashMap<>();
    private final Map<String, String> groupOwners = new LinkedHashMap<>();
    private final Map<String, Node> disabled = new LinkedHashMap<>();
    private final Map<String, CodeTexts> texts = new HashMap<>();
    private final SemanticReader semantics;
    private @Nullable Metadata metadata;
    private boolean hasNodes;

    private ManifestReader(Cursor in) {
        this.in = in;
        this.semantics = new SemanticReader(in);
    }

    static Manifest read(Cursor in) {
        ManifestReader reader = new ManifestReader(in);
        in.fields(reader::readSection);
        if (reader.metadata == null || !reader.hasNodes) {
            throw MetadataReader.wrongKind(in, KIND);
        }
        return new Manifest(
                reader.metadata,
                reader.nodes,
                reader.tests,
                reader.macros,
                reader.exposures,
                reader.groupOwners,
                reader.disabled,
                reader.texts,
                reader.semantics.models());
    }

    private void readSection(String name) {
        hasNodes |= name.equals("nodes") && in.atObject();
        switch (name) {
            case "metadata" -> metadata = MetadataReader.read(in, KIND, OLDEST_VERSION);
            case "nodes", "sources", "functions", "macros", "exposures", "groups", "unit_tests" ->
                in.fields(this::readEntry);
            case "semantic_models" -> in.fields(id -> semantics.readModel());
            case "metrics" -> in.fields(id -> semantics.readMetric());
            case "disabled" -> in.fields(this::readDisabled);
            default -> {}
        }
    }

    private void readEntry(String key) {
        String id = in.keep(key);
        String type = typeOf(id);
        switch (type) {
            case "model", "seed", "snapshot", "source", "function" -> {
                CodeReader code = new CodeReader(in);
                nodes.put(id, readNode(id, type, code));
                texts.put(id, code.texts());
            }
            case "test", "unit_test" -> tests.put(id, TestReader.read(in, id));
            case "macro", "operation" -> macros.put(id, readMacro(id));
            case "exposure" -> exposures.put(id, readExposure(id));
            case "group" -> {
                Map<String, @Nullable Object> group = in.map();
                String owner = owner(group);
                if (owner != null) {
                    groupOwners.put(text(group, "name", id), owner);
                }
            }
            default -> {}
        }
    }

    private void readDisabled(String key) {
        String type = typeOf(key);
        if (Set.of("model", "seed", "snapshot").contains(type)) {
            String id = in.keep(key);
            in.items(() -> disabled.put(id, readNode(id, type, new CodeReader(in))));
        }
    }

    private Node readNode(String id, String type, CodeReader code) {
        return NodeReader.read(in, id, Node.Kind.valueOf(type.toUpperCase(Locale.ROOT)), code);
    }

    /** The id tells the type before any field has been read. */
    private static String typeOf(String id) {
        return id.substring(0, Math.max(0, id.indexOf('.')));
    }

    private Macro readMacro(String id) {
        CodeReader code = new CodeReader(in);
        Map<String, @Nullable Object> names = new HashMap<>();
        List<String> creates = new ArrayList<>();
        in.fields(name -> {
            switch (name) {
                case "name", "package_name" -> names.put(name, in.text());
                case "original_file_path" ->
                    names.put(name, in.keep(in.transientText().replace('\\', '/')));
                case "macro_sql", "raw_code" -> {
                    String body = in.transientText();
                    code.body(body);
                    SqlScan.createdFunctions(body).forEach(function -> creates.add(in.keep(function)));
                }
                case "depends_on" -> in.field("macros", code::readMacros);
                default -> {}
            }
        });
        texts.put(id, code.texts());
        return new Macro(
                id,
                text(names, "name", id),
                text(names, "package_name", ""),
                code.code(),
                List.copyOf(creates),
                text(names, "original_file_path", ""));
    }

    private Exposure readExposure(String id) {
        Map<String, @Nullable Object> fields = new HashMap<>();
        List<String> parents = new ArrayList<>();
        in.fields(name -> {
            switch (name) {
                case "name", "label", "type", "url", "owner" -> fields.put(name, in.value());
                case "depends_on" -> in.field("nodes", () -> parents.addAll(in.texts()));
                default -> {}
            }
        });
        return new Exposure(
                id,
                text(fields, "label", text(fields, "name", id)),
                text(fields, "type", "exposure"),
                owner(fields),
                fields.get("url") instanceof String url && !url.isBlank() ? url : null,
                List.copyOf(parents));
    }

    private static @Nullable String owner(Map<String, @Nullable Object> holder) {
        if (!(holder.get("owner") instanceof Map<?, ?> owner)) {
            return null;
        }
        Object best = owner.get("name") instanceof String name && !name.isBlank() ? name : owner.get("email");
        if (best instanceof List<?> emails) {
            best = emails.stream().map(String::valueOf).collect(Collectors.joining(", "));
        }
        return best instanceof String text && !text.isBlank() ? text : null;
    }

    private static String text(Map<String, @Nullable Object> fields, String key, String otherwise) {
        return fields.get(key) instanceof String text && !text.isBlank() ? text : otherwise;
    }
}
