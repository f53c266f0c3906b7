package dev.dbtdiff.report.html;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.report.words.SafeText;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The link for each name in a sentence: a model's name leads to its card, and {@code model.column} to that column's
 * path in the graph.
 */
final class Links {
    private final Map<String, String> byName = new HashMap<>();

    /** @param card gives the link to a node's card, or null */
    Links(ChangeGraph graph, List<ModelView> models, Function<String, @Nullable String> card) {
        Set<String> ambiguous = new HashSet<>();
        BiConsumer<String, String> add = (name, link) -> {
            if (byName.put(name.toLowerCase(Locale.ROOT), link) != null) {
                ambiguous.add(name.toLowerCase(Locale.ROOT));
            }
        };
        for (Impact.Node node : graph.nodes()) {
            String link = card.apply(node.uniqueId());
            if (link == null && !graph.isExposure(node.uniqueId())) {
                link = graph.link(node.uniqueId(), "");
            }
            if (link != null) {
                add.accept(SafeText.visible(node.name()), link);
            }
        }
        graph.steps().stream()
                .filter(step -> !step.isWhole())
                .forEach(step -> add.accept(graph.title(step), "#" + step.anchor()));
        // A column with no path, such as one that is removed, leads to its model.
        for (ModelView model : models) {
            model.primaryDiff().map(DiffView::diff).stream()
                    .flatMap(diff -> Stream.concat(
                            Diffs.changedOrNewColumns(diff).stream(),
                            diff.schema().removed().stream().map(Column::name)))
                    .map(column -> (model.name() + "." + SafeText.visible(column)).toLowerCase(Locale.ROOT))
                    .forEach(name -> byName.putIfAbsent(name, "#" + model.anchor()));
        }
        byName.keySet().removeAll(ambiguous);
    }

    @Nullable
    String to(String name) {
        return byName.get(name.toLowerCase(Locale.ROOT));
    }
}
