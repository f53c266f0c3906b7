package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.config.Spelling;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Which models are diffed: those named on the command line, or else those that opt in. */
public final class Selection {
    private final Set<String> named;
    private final boolean all;

    Selection(GateRequest request, Changes changes) {
        List<Node> tables = Stream.of(changes.pr(), changes.production())
                .flatMap(side -> side.nodes().stream())
                .filter(Project::isBuildable)
                .toList();
        named = request.select().stream().flatMap(name -> resolve(name, tables)).collect(Collectors.toSet());
        all = request.policy().selectAll();
    }

    /** A bare name selects every version of a model. */
    private static Stream<String> resolve(String name, List<Node> tables) {
        Pattern versions = Pattern.compile(Pattern.quote(name) + "(\\.v.+)?");
        List<String> found = tables.stream()
                .filter(node -> node.uniqueId().equals(name)
                        || versions.matcher(node.name()).matches())
                .map(Node::uniqueId)
                .toList();
        if (found.isEmpty()) {
            throw new InputException("No model, seed or snapshot is named `" + name + "`."
                    + Spelling.didYouMean(name, tables.stream().map(Node::name).toList()));
        }
        return found.stream();
    }

    public boolean byName() {
        return !named.isEmpty();
    }

    boolean names(Node node) {
        return named.contains(node.uniqueId());
    }

    public boolean selects(Node node) {
        if (byName()) {
            return names(node);
        }
        return switch (ModelConfig.of(node).optIn()) {
            case YES -> true;
            case NO -> false;
            case UNSPECIFIED -> all;
        };
    }
}
