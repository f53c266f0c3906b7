package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.files.FileInput;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.gate.verdict.Notice;
import java.util.List;

/** An input of a node that differs between the base and the pull request. */
public record Change(Input input, Visibility visibility, Location location) {
    public boolean is(Input.Kind... kinds) {
        return List.of(kinds).contains(input.kind());
    }

    /**
     * Whether dbt-diff can still get the node's rows as they were before this change, by running the base's SQL or
     * reading the seed's table. It cannot bring back an old function or an old materialization.
     */
    public boolean isMeasurable() {
        return switch (input.kind()) {
            case FUNCTION, BUILD_MACRO, FILE, PROJECT, STALE_FILE, UNBUILT_FILE -> false;
            case PLACE -> visibility == Visibility.IN_SQL;
            // event_time leaves this model's rows alone, but filters what the microbatch models below it read.
            case SETTING -> !input.name().equals("event_time");
            case TEXT, TEMPLATE, MACRO, VAR, ENV_VAR, PARENT, PROPERTY, CONTRACT, HOOK, BRANCH, COMPILED_SQL -> true;
        };
    }

    /** Describes the change for the report, as in "`dbt_project.yml`, line 4, changes the var `rate`". */
    public String sentence() {
        String name = Notice.quote(input.name());
        String shortName = Notice.quote(input.name().substring(input.name().lastIndexOf('.') + 1));
        return Notice.quote(location.path())
                + (location.line() == null ? " " : ", line " + location.line() + ", ")
                + switch (input.kind()) {
                    case TEXT, TEMPLATE, PARENT, FILE -> "is changed";
                    case MACRO -> "changes the macro " + shortName;
                    case BUILD_MACRO -> "changes the macro " + shortName + ", which dbt runs to build models";
                    case VAR ->
                        input.name().equals(FileInput.ANY_VAR)
                                ? "changes the `--vars` that dbt is given"
                                : "changes the var " + name;
                    case ENV_VAR -> "changes the env_var " + name;
                    case PROPERTY -> "changes " + input.name() + ", which Jinja reads";
                    case SETTING -> "has the setting " + name + " changed";
                    case CONTRACT -> "has changed column types in its contract";
                    case HOOK -> "has a changed hook that can alter data";
                    case BRANCH -> "changes a branch on `is_incremental()`, the target, the command or the environment";
                    case PLACE -> "is stored under another name";
                    case FUNCTION -> "changes a function";
                    case PROJECT -> "changes " + input.name();
                    case STALE_FILE ->
                        "changes " + input.name()
                                + ", but `state:modified` misses that because production's manifest is out of date";
                    case UNBUILT_FILE -> "changes " + input.name() + ", but CI built its old code";
                    case COMPILED_SQL -> "compiles to other SQL than production's";
                };
    }
}
