package dev.dbtdiff.dbt.project;

import dev.dbtdiff.manifest.Node;

/** Writes arguments for dbt's {@code --select}, which cannot select by unique id. */
public final class Selectors {
    private Selectors() {}

    /** Selects a node by its package and file. Its bare name would also select a folder or a package of that name. */
    public static String byFile(Node node) {
        String file = node.path().replaceFirst("(?s).*[/\\\\]", "");
        return "package:" + escape(node.packageName()) + ",file:" + escape(file);
    }

    /** A space or a comma would split the selector, so punctuation becomes {@code ?}, which matches any character. */
    public static String escape(String name) {
        return name.replaceAll("[^\\p{L}\\p{N}_.-]", "?");
    }
}
