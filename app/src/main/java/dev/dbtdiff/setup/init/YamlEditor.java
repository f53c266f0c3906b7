package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.setup.init.YamlItem.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.error.YAMLException;

/**
 * Adds values to someone's YAML by splicing text into it, so that comments, layout and line ends stay as they are. The
 * result is read back, and is given only if it holds exactly what it held before and the additions.
 */
final class YamlEditor {
    private static final String BYTE_ORDER_MARK = "\uFEFF";
    private static final Pattern LINE_END = Pattern.compile("\r\n|[\r\n]");

    /** @param path keys, and places in lists. A last step that is a place puts the value into the list there. */
    record Addition(List<Object> path, Object value) {}

    private record Splice(int from, int to, String text) {}

    private final String text;
    private final String lineEnd;
    private final YamlItem root;
    private final Set<String> aliased;
    private final int indent;
    private final List<Splice> splices = new ArrayList<>();

    private YamlEditor(String text) {
        this.text = text;
        Matcher first = LINE_END.matcher(text);
        lineEnd = first.find() ? first.group() : "\n";
        root = YamlItem.parse(text);
        aliased = root.all()
                .filter(item -> item.kind() == Kind.ALIAS)
                .map(YamlItem::anchor)
                .collect(Collectors.toSet());
        indent = root.all()
                .filter(YamlItem::isBlockMapping)
                .flatMap(outer -> outer.children().stream()
                        .filter(YamlItem::isBlockMapping)
                        .map(inner -> inner.margin() - outer.margin()))
                .filter(step -> step >= 2 && step <= 8)
                .findFirst()
                .orElse(2);
    }

    /** Empty if it cannot be done without changing what else the file says. */
    static Optional<String> add(String file, List<Addition> additions) {
        String mark = file.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
        String text = file.substring(mark.length());
        try {
            Object before = UserFiles.parseDbtYaml("", text);
            Object expected = before;
            YamlEditor editor = new YamlEditor(text);
            for (Addition addition : additions) {
                editor.put(editor.root, editor.root, before, addition.path(), addition.value());
                expected = with(expected, addition.path(), addition.value());
            }
            String edited = editor.spliced();
            return UserFiles.parseDbtYaml("", edited).equals(expected) ? Optional.of(mark + edited) : Optional.empty();
        } catch (InputException | YAMLException notYaml) {
            return Optional.empty();
        }
    }

    /** A copy of the data with the value added. */
    private static Object with(@Nullable Object data, List<Object> path, Object value) {
        if (path.isEmpty()) {
            return value;
        }
        List<Object> rest = path.subList(1, path.size());
        if (path.get(0) instanceof Integer index && data instanceof List<?> list) {
            List<Object> copy = new ArrayList<>(list);
            copy.add(index, rest.isEmpty() ? value : with(copy.remove((int) index), rest, value));
            return copy;
        }
        Map<Object, Object> copy = data instanceof Map<?, ?> map ? new LinkedHashMap<>(map) : new LinkedHashMap<>();
        copy.put(path.get(0), with(copy.get(path.get(0)), rest, value));
        return copy;
    }

    private static @Nullable Object at(@Nullable Object data, Object step) {
        if (data instanceof List<?> list && step instanceof Integer index) {
            return index < list.size() ? list.get(index) : null;
        }
        return data instanceof Map<?, ?> map ? map.get(step) : null;
    }

    /** The first step of the path as a mapping of one key, which keeps what a merge or an alias gave that key. */
    private static Map<Object, Object> entry(@Nullable Object data, List<Object> path, Object value) {
        return Map.of(path.get(0), with(at(data, path.get(0)), path.subList(1, path.size()), value));
    }

    /** @param owner the key that the item stands under, or the item itself where it has none */
    private void put(YamlItem owner, YamlItem item, @Nullable Object data, List<Object> path, Object value) {
        Object step = path.get(0);
        List<Object> rest = path.subList(1, path.size());
        int place = item.find(step);
        if (item.kind() == Kind.LIST && step instanceof Integer index && index > 0 && rest.isEmpty()) {
            addItem(item, item.children().get(index - 1), value);
        } else if (place < 0) {
            if (item.kind() == Kind.MAPPING) {
                addEntry(owner, item, entry(data, path, value));
            }
        } else {
            YamlItem child = item.children().get(place);
            Object inner = at(data, step);
            if (item.kind() == Kind.LIST) {
                put(child, child, inner, rest, value);
                return;
            }
            YamlItem key = item.children().get(place - 1);
            if (rest.isEmpty() || inner == null) {
                replace(item, key, child, with(null, rest, value));
            } else if (inner instanceof Map && aliased.contains(child.anchor())) {
                extend(item, key, child, entry(inner, rest, value));
            } else {
                put(key, child, inner, rest, value);
            }
        }
    }

    private void addItem(YamlItem list, YamlItem previous, Object value) {
        if (list.flow()) {
            insert(end(previous), ", " + YamlText.flow(value));
            return;
        }
        int dash = text.lastIndexOf('-', start(previous));
        int margin = dash - Math.max(text.lastIndexOf('\n', dash), text.lastIndexOf('\r', dash)) - 1;
        insertBelow(end(previous), YamlText.block(List.of(value), margin, 2));
    }

    /**
     * Adds an entry at the top of a mapping. If the mapping is a list's item, which starts on the line of its dash, the
     * entry follows its {@code name} instead.
     */
    private void addEntry(YamlItem owner, YamlItem mapping, Map<Object, Object> entry) {
        if (mapping.children().isEmpty()) {
            insert(end(mapping) - 1, unbraced(entry));
            return;
        }
        boolean inList = owner.equals(mapping);
        YamlItem name = mapping.children().get(Math.max(1, mapping.find("name")));
        if (!mapping.flow()) {
            insertBelow(end(inList ? name : owner), YamlText.block(entry, mapping.margin(), indent));
        } else if (inList) {
            insert(end(name), ", " + unbraced(entry));
        } else {
            insert(start(mapping.children().get(0)), unbraced(entry) + ", ");
        }
    }

    private void replace(YamlItem parent, YamlItem key, YamlItem old, Object value) {
        if (old.kind() != Kind.SCALAR) {
            return;
        }
        boolean blank = old.start() == old.end();
        if (blank && value instanceof Map && !parent.flow()) {
            insertBelow(end(old), YamlText.block(value, key.column() + indent, indent));
        } else {
            splices.add(new Splice(start(old), end(old), (blank ? " " : "") + YamlText.flow(value)));
        }
    }

    /** Others share this mapping through an anchor, so it is left as it is, and merged into a new one. */
    private void extend(YamlItem parent, YamlItem key, YamlItem shared, Map<Object, Object> entry) {
        if (parent.flow()) {
            insert(start(shared), "{" + unbraced(entry) + ", <<: ");
            insert(end(shared), "}");
            return;
        }
        if (!text.substring(end(key), start(shared)).matches("\\s*:\\s*")) {
            return;
        }
        int margin = key.column() + indent;
        String opening = ":\n" + YamlText.block(entry, margin, indent) + " ".repeat(margin) + "<<: ";
        splices.add(new Splice(end(key), start(shared), opening.replace("\n", lineEnd)));
        Matcher lines = LINE_END.matcher(text).region(start(shared), end(shared));
        while (lines.find()) {
            if (lines.end() < end(shared) && text.charAt(lines.end()) == ' ') {
                insert(lines.end(), " ".repeat(indent));
            }
        }
    }

    private static String unbraced(Map<Object, Object> entry) {
        String mapping = YamlText.flow(entry);
        return mapping.substring(1, mapping.length() - 1);
    }

    /** Puts whole lines after the line in which something ends. A block of text ends with its last line's break. */
    private void insertBelow(int end, String lines) {
        Matcher next = LINE_END.matcher(text);
        if (next.find(end - 1)) {
            insert(next.end(), lines.replace("\n", next.group()));
        } else {
            insert(text.length(), ("\n" + lines.stripTrailing()).replace("\n", lineEnd));
        }
    }

    private void insert(int at, String addition) {
        splices.add(new Splice(at, at, addition));
    }

    private int start(YamlItem item) {
        return text.offsetByCodePoints(0, item.start());
    }

    private int end(YamlItem item) {
        return text.offsetByCodePoints(0, item.end());
    }

    private String spliced() {
        StringBuilder edited = new StringBuilder();
        int done = 0;
        splices.sort(Comparator.comparingInt(Splice::from));
        for (Splice splice : splices) {
            edited.append(text, done, Math.max(done, splice.from())).append(splice.text());
            done = Math.max(done, splice.to());
        }
        return edited.append(text, done, text.length()).toString();
    }
}
