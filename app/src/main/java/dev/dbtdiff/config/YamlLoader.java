package dev.dbtdiff.config;

import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/** Reads one YAML document as plain values. It takes any number of aliases, and limits what they expand to. */
public final class YamlLoader extends SafeConstructor {
    private static final int MAX_VALUES = 2_000_000;
    private static final int MAX_DEPTH = 200;

    // dbt reads `[https://a.test/?b]` and `"a\/b"`, and SnakeYAML reads neither. So these private-use characters stand
    // in for them during parsing.
    private static final String QUESTION_MARK = "\uF8F0";
    private static final String ESCAPED_SLASH = "\uF8F1";

    private final boolean asDbt;
    private final IdentityHashMap<Node, Long> sizes = new IdentityHashMap<>();

    /** PyYAML's rules for numbers. A password such as {@code 12e34} or {@code 0899} is text by them. */
    private static final class DbtResolver extends Resolver {
        private static final Pattern INTEGER =
                Pattern.compile("[-+]?(0b[01_]+|0[0-7_]*|[1-9][0-9_]*(:[0-5]?[0-9])*|0x[0-9a-fA-F_]+)");
        private static final Pattern REAL =
                Pattern.compile("([-+]?[0-9][0-9_]*\\.[0-9_]*|\\.[0-9][0-9_]*)([eE][-+][0-9]+)?"
                        + "|[-+]?[0-9][0-9_]*(:[0-5]?[0-9])+\\.[0-9_]*|[-+]?\\.(inf|Inf|INF)|\\.(nan|NaN|NAN)");

        @Override
        public void addImplicitResolver(Tag tag, Pattern pattern, String first, int limit) {
            if (!tag.equals(Tag.YAML)) {
                super.addImplicitResolver(
                        tag, tag.equals(Tag.INT) ? INTEGER : tag.equals(Tag.FLOAT) ? REAL : pattern, first, limit);
            }
        }
    }

    YamlLoader(boolean asDbt) {
        super(options());
        this.asDbt = asDbt;
        setAllowDuplicateKeys(asDbt);
        setWarnOnDuplicateKeys(false);
    }

    public static LoaderOptions options() {
        LoaderOptions options = new LoaderOptions();
        options.setMaxAliasesForCollections(Integer.MAX_VALUE);
        options.setCodePointLimit(Integer.MAX_VALUE);
        options.setNestingDepthLimit(MAX_DEPTH);
        return options;
    }

    @Nullable
    Object load(String name, String text) {
        Node root = new Composer(
                        new ParserImpl(new StreamReader(YamlTabs.asSpaces(withStandIns(text))), loadingConfig),
                        asDbt ? new DbtResolver() : new Resolver(),
                        loadingConfig)
                .getSingleNode();
        if (root != null && size(root) > MAX_VALUES) {
            throw new InputException(String.format(
                    Locale.ROOT,
                    "%s holds more than %,d values once its aliases are written out. Split the file, or use fewer aliases"
                            + " inside anchors.",
                    name,
                    MAX_VALUES));
        }
        return root == null ? null : constructDocument(root);
    }

    private static String withStandIns(String text) {
        return text.replaceAll("(?<=[^\\s\\[{,])\\?", QUESTION_MARK)
                .replaceAll("(?<!\\\\)((?:\\\\\\\\)*+)\\\\/", "$1" + ESCAPED_SLASH);
    }

    @Override
    protected String constructScalar(ScalarNode node) {
        return node.getValue()
                .replace(QUESTION_MARK, "?")
                .replace(ESCAPED_SLASH, node.getScalarStyle() == ScalarStyle.DOUBLE_QUOTED ? "/" : "\\/");
    }

    /** The number of values, with each alias expanded. A node that contains itself is over the limit. */
    private long size(Node node) {
        Long known = sizes.putIfAbsent(node, MAX_VALUES + 1L);
        if (known != null) {
            return known;
        }
        List<Node> parts = node instanceof MappingNode mapping
                ? mapping.getValue().stream()
                        .flatMap(entry -> Stream.of(entry.getKeyNode(), entry.getValueNode()))
                        .toList()
                : node instanceof SequenceNode sequence ? sequence.getValue() : List.of();
        long size = 1;
        for (Node part : parts) {
            size = Math.min(size + size(part), MAX_VALUES + 1L);
        }
        sizes.put(node, size);
        return size;
    }
}
