package dev.dbtdiff.gate.effect;

import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.deploy.NextRunWording;
import dev.dbtdiff.gate.deploy.RefreshCommand;
import dev.dbtdiff.gate.verdict.Notice;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The one place where a reason becomes words. Each names the place, the cause and the remedy. */
final class ReasonWording {
    private static final String EFFECT = "The effect on ";

    private ReasonWording() {}

    /** Merges the reasons into notices: one for each code, and a separate one for each change or failed query. */
    static List<Notice> notices(List<Reason> reasons) {
        Map<List<Object>, List<Reason>> alike = reasons.stream()
                .collect(Collectors.groupingBy(
                        reason -> List.of(
                                reason.code(),
                                reason.about().map(Change::sentence).orElse(""),
                                reason instanceof Reason.OfFailure || reason instanceof Reason.OfNextRun
                                        ? reason.node().uniqueId()
                                        : reason instanceof Reason.OfUnseenChange unseen
                                                ? unseen.why().code()
                                                : ""),
                        LinkedHashMap::new,
                        Collectors.toList()));
        return alike.values().stream()
                .map(same -> {
                    Reason first = same.get(0);
                    List<String> nodes = same.stream()
                            .map(reason -> reason.node().name())
                            .distinct()
                            .sorted()
                            .toList();
                    List<String> names = same.stream()
                            .flatMap(reason -> names(reason).stream())
                            .distinct()
                            .sorted()
                            .toList();
                    return Notice.of(
                                    first.code().level,
                                    first.code().notice,
                                    words(first, Notice.quote(nodes), Notice.quote(names), EFFECT))
                            .identifiedBy(first.about()
                                    .map(change -> List.of(
                                            change.location().path(),
                                            change.input().name()))
                                    .orElseGet(() -> Stream.concat(nodes.stream(), names.stream())
                                            .toList()));
                })
                .toList();
    }

    static String words(Reason reason) {
        return words(reason, Notice.quote(reason.node().name()), Notice.quote(names(reason)), EFFECT);
    }

    /** Why production's next run of a model is not known. */
    static String ofNextRun(Reason reason) {
        return words(reason, Notice.quote(reason.node().name()), Notice.quote(names(reason)), "The next run of ");
    }

    private static List<String> names(Reason reason) {
        return reason instanceof Reason.OfNames of ? of.names() : List.of();
    }

    /** @param measured the start of a sentence on what was to be measured */
    private static String words(Reason reason, String node, String names, String measured) {
        String change = reason.about().map(Change::sentence).orElse("");
        String failure = reason instanceof Reason.OfFailure of ? of.message() : "";
        String notMeasured = measured + node + " was not measured";
        String differs = "The old and new SQL of " + node + " give different rows, but ";
        String agrees = "The edit to " + node + " is not proven harmless, because ";
        return switch (reason.code()) {
            case OVERWROTE_PRODUCTION ->
                "CI overwrote production's table for " + node
                        + ", so both sides now hold the PR's version. Build the PR into a schema of its own, and rebuild production.";
            case PARSED_AGAIN ->
                "dbt parsed " + node + " again after the build, so its table may come from older code. Build again.";
            case BUILT_FROM_OLDER_CODE -> change + ". Check out the PR's latest commit, and build again.";
            case SQL_REFUSED -> "The warehouse refuses the SQL of " + node + " as this PR leaves it. " + failure;
            case COMPILE_FAILED -> "dbt could not compile " + node + ". Run `dbt compile` on it to see why.";
            case ASKS_ABOUT_PARENT ->
                notMeasured + ", because its Jinja asks the warehouse about " + names
                        + ", which the PR changes, and a compile sees only one version of that. Build the PR, and use `dbt-diff run`.";
            case BRANCH_ON_COMMAND ->
                notMeasured
                        + ", because it branches on `flags.WHICH`, so a compile does not give the SQL that a build runs.";
            case SEED_NOT_READ ->
                notMeasured
                        + ", because its file is too large to be read into a query. Build the PR, and use `dbt-diff run`.";
            case NOT_BUILT ->
                "dbt did not build " + node
                        + ", which the PR's change reaches, so a diff may miss that change. Add it to the build's `--select`, as in `state:modified+ NAME+`.";
            case BRANCH_NOT_RUN ->
                change + ". Only production's runs of " + node
                        + (reason instanceof Reason.OfUnseenChange unseen
                                ? " use that. " + ofNextRun(unseen.why())
                                : " use that, so it was not run here and no diff shows its effect.")
                        + " Review it yourself, then approve.";
            case NEXT_RUN_CHANGED ->
                NextRunWording.changed(node, ((Reason.OfNextRun) reason).run()) + " " + change + ".";
            case NEXT_RUN_REFUSED ->
                "Production's next run will fail, because the warehouse refuses the SQL of " + node
                        + " in an incremental run. " + failure;
            case NEXT_RUN_NOT_COMPILED ->
                notMeasured
                        + ", because its SQL is not at hand. `dbt-diff preview` and `run --compile-base` compile it.";
            case NEXT_RUN_ON_OTHER_TABLE ->
                notMeasured
                        + ", because its Jinja asks the warehouse, and this compile did not see production's table. Use `dbt-diff preview`.";
            case NEXT_RUN_SAME_VARS ->
                notMeasured + ", because both versions compile alike. Check that each was compiled with its own vars.";
            case NEXT_RUN_EMPTY ->
                "The next run of " + node
                        + " selects no rows under either version, so nothing is proven until its sources have new rows.";
            case NEXT_RUN_CLOCK ->
                "The next run of " + node
                        + " selects the same rows today, but the edit changes how it uses the current time, so other days may differ.";
            case STRATEGY -> notMeasured + ", because no query can stand in for what dbt does with " + names + ".";
            case OWN_MERGE -> notMeasured + ", because the project has its own macros for writing its rows.";
            case REPEATED_KEY ->
                "The next run of " + node
                        + " selects several rows with one `unique_key`, and a merge then fails or keeps any one of them. Make the key unique.";
            case RAN_INCREMENTALLY ->
                node
                        + " ran incrementally, so the rows that were already there do not show the PR's change. Build with `--full-refresh`.";
            case NOT_REPLACED ->
                "dbt may not have rebuilt " + node
                        + " from scratch, so it may still hold the rows or the definition of an earlier build. Build with `--full-refresh`.";
            case NEVER_REPLACED ->
                node
                        + " can keep the rows of an earlier build even under `--full-refresh`, as a snapshot or a model with `full_refresh: false` does."
                        + " Drop the PR's schema, build again, and approve what the diff then shows.";
            case REUSED ->
                "dbt State reused " + node
                        + " in place of building it, so it may hold rows that earlier code wrote. Build with dbt State off, and with `--full-refresh`.";
            case SOME_BATCHES -> "dbt built only some batches of " + node + ". Build without `--event-time-start`.";
            case READ_PRODUCTION ->
                "The PR changes " + names + ", but the compiled SQL of " + node
                        + " reads production's copy, so the diff misses that change."
                        + " Refer to it with `ref()` or `function()`, and build it and the models that use it without `--defer`.";
            case READ_LEFTOVER ->
                "The build read " + names
                        + " from the PR's schema without building it, so that table may be left from an earlier push."
                        + " Build with `--defer --favor-state`, or keep the run results of every dbt command.";
            case NO_SNAPSHOT_HISTORY ->
                "CI built " + node + " on a new copy of the snapshot " + names
                        + ", which has no history, so its table does not show what the PR does to old versions of rows."
                        + " Build with `--exclude resource_type:snapshot`, or review that yourself.";
            case NOT_MEASURABLE -> change + ", and the effect of that on " + node + " cannot be measured.";
            case NOT_A_QUERY -> notMeasured + ", because its table is not just the result of one SQL query.";
            case READS_PARTITION_TIME ->
                notMeasured
                        + ", because it reads `_PARTITIONTIME` or `_PARTITIONDATE`, which no query can stand in for.";
            case SNAPSHOT ->
                "The PR changes the snapshot " + node
                        + ", or the rows that it takes in. What that does to its history is not measured.";
            case HOOK -> notMeasured + ", because a hook or its `sql_header` can alter its rows.";
            case START_HOOK ->
                notMeasured + ", because an `on-run-start` hook sets " + names
                        + ", and dbt-diff runs no hook. Move that to `settings` in profiles.yml.";
            case NO_COMPILED_SQL ->
                "Production's manifest has no compiled SQL for " + node
                        + ". Publish the manifest of `dbt compile --full-refresh`.";
            case INCREMENTAL_SQL ->
                RefreshCommand.forbidsFullRefresh(reason.node())
                        ? notMeasured
                                + ", because with `full_refresh: false` dbt compiles only the SQL of an incremental run."
                        : "Production's manifest holds the SQL of an incremental run of " + node
                                + ". Publish that of `dbt compile --full-refresh`.";
            case NEEDS_PR_SQL ->
                "CI built " + node + " on other rows of " + names
                        + " than production has, such as an incremental model without its history, and the PR's SQL for it cannot be run here.";
            case BAD_NAME ->
                "The PR's manifest gives " + node
                        + " a name that is outside `pr-schemas` or is not a valid table name.";
            case OPTED_OUT -> notMeasured + ", because its diff is switched off.";
            case RUN_CONTEXT ->
                differs + "its Jinja depends on the target, the clock or a query, so the PR may not be the cause.";
            case CLOCK ->
                differs + "it uses the current time, random values or the session, so the PR may not be the cause.";
            case NONDETERMINISTIC ->
                differs
                        + "so do two runs of the old SQL, through ties or random values. Order by a unique column, or list such columns in `exclude_columns`.";
            case INPUTS_OF_DIFFERENT_AGES ->
                differs + "only one of them reads production's last build of " + names
                        + ", which is older than the sources. Add that to the build's `--select`.";
            case NO_ROWS -> agrees + "there were no rows to test it on.";
            case OTHER_SOURCE -> agrees + "CI reads the source " + names + " from another table than production does.";
            case NEW_CLOCK -> agrees + "it changes how the model uses the current time, random values or the session.";
            case VAR_NOT_IN_SQL ->
                change + ", but " + node
                        + " compiles as it does in production's manifest. Check that both were compiled with their own vars.";
            case FILES_UNKNOWN ->
                "The PR's effect cannot be told from newer source data, because its changed files are not known. Run in a git checkout.";
            case SWITCHED_OFF ->
                notMeasured + ": running production's SQL is switched off, by `--no-replay` or `diff.replay`.";
            case MAX_EVALUATIONS ->
                notMeasured
                        + ", because the run reached its limit of models to evaluate. Raise `--max-evaluations` (in the service, `diff.max-evaluations`).";
            case TIME_LIMIT ->
                notMeasured
                        + ", because the run reached its time limit. Raise `--timeout` (in the service, `diff.timeout`).";
            case BYTES_BUDGET ->
                notMeasured
                        + ", because that would bill too much. Raise `--bytes-budget` (in the service, `diff.bytes-budget`), or the target's `maximum_bytes_billed`.";
            case TOO_LARGE ->
                notMeasured
                        + ", because its SQL and that of the models above it are too long for one query. Allow temporary tables.";
            case QUERY_FAILED -> notMeasured + ". " + failure;
            case REPLACES_ANOTHER ->
                node + " takes the place of another model, so the two tables are compared as they are.";
            case NOT_COMPARED -> node + " could not be compared.";
        };
    }
}
