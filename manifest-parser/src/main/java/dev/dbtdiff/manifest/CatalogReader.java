package dev.dbtdiff.manifest;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads the column names in catalog.json. */
final class CatalogReader {
    private static final String KIND = "catalog";

    private CatalogReader() {}

    static Map<String, List<String>> read(Cursor in) {
        Map<String, List<String>> tables = new LinkedHashMap<>();
        List<Metadata> headers = new ArrayList<>();
        in.fields(section -> {
            switch (section) {
                case "metadata" -> headers.add(MetadataReader.read(in, KIND, 1));
                case "nodes", "sources" ->
                    in.fields(id -> in.field("columns", () -> tables.put(in.keep(id), columns(in))));
                default -> {}
            }
        });
        if (headers.isEmpty()) {
            throw MetadataReader.wrongKind(in, KIND);
        }
        return Collections.unmodifiableMap(tables);
    }

    private static List<String> columns(Cursor in) {
        Map<String, BigDecimal> positions = new HashMap<>();
        List<String> names = new ArrayList<>();
        in.fields(name -> {
            names.add(in.keep(name));
            in.field("index", () -> {
                if (in.value() instanceof BigDecimal index) {
                    positions.put(name, index);
                }
            });
        });
        // Some adapters also list each field of a struct, as `column.field`.
        names.removeIf(name -> name.indexOf('.') > 0 && positions.containsKey(name.substring(0, name.indexOf('.'))));
        names.sort(Comparator.comparing(name -> positions.getOrDefault(name, BigDecimal.ZERO)));
        return in.keep(List.copyOf(names));
    }
}
