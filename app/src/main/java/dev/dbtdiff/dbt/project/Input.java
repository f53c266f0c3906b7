package dev.dbtdiff.dbt.project;

import dev.dbtdiff.dbt.jinja.Template;

/**
 * One thing that a node's rows depend on.
 *
 * @param name tells it from the others of its kind: a var's name, a setting's key, a macro's unique id
 */
public record Input(Kind kind, String name) {
    public enum Kind {
        /**
         * The exact text of a file or a macro. {@code state:modified} compares it, but a change to it alone, such as a
         * comment, alters no row.
         */
        TEXT,
        /** The node's own code, or a seed's file. */
        TEMPLATE,
        MACRO,
        VAR,
        ENV_VAR,
        PARENT,
        /** What Jinja reads about a node through {@code model}, {@code config} or {@code graph}. */
        PROPERTY,
        SETTING,
        /** The column types of an enforced contract. */
        CONTRACT,
        /** A hook, of any node or of the project, that writes to this node's table. */
        HOOK,
        /** Jinja that may take another branch in production than in CI. */
        BRANCH,
        /** The name that a table is stored under. */
        PLACE,
        FUNCTION,
        /** A materialization, or another macro that dbt runs around the node's query. */
        BUILD_MACRO,
        /** A data file, a Python module or a list of Python packages. */
        FILE,
        /** What holds for every node, such as quoting, the profile or dbt's version. */
        PROJECT,
        /** An edit to a file that the manifests do not show, because production's is out of date. */
        STALE_FILE,
        /** An edit to a file that CI's manifest does not hold. */
        UNBUILT_FILE,
        /** Stands for an input that was missed: the compiled SQL differs, and nothing else accounts for that. */
        COMPILED_SQL
    }

    public static Input of(Template.Variable variable) {
        return new Input(variable.function().equals("var") ? Kind.VAR : Kind.ENV_VAR, variable.name());
    }

    /** For a var or an environment variable. */
    public Template.Variable variable() {
        return new Template.Variable(kind == Kind.VAR ? "var" : "env_var", name);
    }
}
