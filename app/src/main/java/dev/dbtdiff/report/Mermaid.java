package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Status;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Draws the changed part of the DAG. */
final class Mermaid {
    private static final int MAX_NODES = 40;
    private static final int MAX_LABEL_CHARS = 60;

    private Mermaid() {}

    /** Empty when there is no edge to show, or too many nodes to read. */
    static Optional<String> of(Report report) {
        Impact impact = report.impact();
        if (impact.edges().isEmpty() || impact.nodes().size() > MAX_NODES) {
            return Optional.empty();
        }
        Set<String> changed = report.models().stream()
                .filter(model -> model.changedByPr() || model.status() == Status.REMOVED)
                .map(model -> model.subject().uniqueId())
                .collect(Collectors.toSet());
        Set<String> causes = new CauseIndex(report)
                .measuredCauses().stream().map(RootCause::uniqueId).collect(Collectors.toSet());
        Map<String, String> ids = new HashMap<>();
        StringJoiner lines = new StringJoiner("\n  ", "flowchart LR\n  ", "");
        for (Impact.Node node : impact.nodes()) {
            String id = "n" + ids.size();
            ids.put(node.uniqueId(), id);
            boolean cause = causes.contains(node.uniqueId());
            boolean differs = cause || changed.contains(node.uniqueId());
            lines.add(id + shape(node, cause) + (differs ? ":::differs" : ""));
        }
        impact.edges().stream()
                .filter(edge -> ids.containsKey(edge.from()) && ids.containsKey(edge.to()))
                .forEach(edge -> lines.add(ids.get(edge.from()) + " --> " + ids.get(edge.to())));
        lines.add("classDef differs fill:#fff1c2,stroke:#9a6700,color:#1f2328");
        return Optional.of(lines.toString());
    }

    private static String shape(Impact.Node node, boolean cause) {
        String name = node.name().replaceAll("[^\\p{L}\\p{N}_. -]", "?");
        String label = name.substring(0, Math.min(name.length(), MAX_LABEL_CHARS))
                + (cause ? " (root cause)" : node.edited() ? " (edited)" : "");
        return switch (node.type()) {
            case "macro", "function" -> "{{\"" + label + "\"}}";
            case "exposure" -> "([\"" + label + "\"])";
            default -> "[\"" + label + "\"]";
        };
    }
}
