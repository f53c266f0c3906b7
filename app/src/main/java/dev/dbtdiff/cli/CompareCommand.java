package dev.dbtdiff.cli;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Threshold;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.project.DbtAdapter;
import dev.dbtdiff.dbt.project.DbtAdapters;
import dev.dbtdiff.gate.plan.ModelReports;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.run.Billing;
import dev.dbtdiff.run.explain.QueryMasks;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "compare",
        description = "Diffs two relations or two queries inside the warehouse. Needs no dbt artifacts.",
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  dbt-diff compare analytics.orders dbt_dev.orders --key order_id",
            "  dbt-diff compare old.payments new.payments --key order_id,line \\",
            "    --exclude-columns loaded_at --tolerance amount=0.01 --csv rows.csv",
            "  dbt-diff compare --production-query @legacy.sql --pr-query @new.sql \\",
            "    --url jdbc:duckdb:shop.duckdb",
            "",
            "Exit codes: 0 identical, 1 different, 2 error."
        })
final class CompareCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "PRODUCTION PR",
            arity = "0..2",
            hideParamSyntax = true,
            description = "The two tables or views, each as [[database.]schema.]name.")
    private List<String> relations = new ArrayList<>();

    @Option(
            names = "--production-query",
            paramLabel = "SQL",
            description = "A SELECT in place of PRODUCTION, or @FILE to read one.")
    private @Nullable String productionQuery;

    @Option(names = "--pr-query", paramLabel = "SQL", description = "The same in place of PR.")
    private @Nullable String prQuery;

    @Mixin
    private final CompareOptions comparing = new CompareOptions();

    @Mixin
    private final EngineOptions engine = new EngineOptions();

    @Option(names = "--csv", paramLabel = "FILE", description = "Also write every differing row to this file.")
    private @Nullable Path csv;

    @Mixin
    private final OutputOptions output = new OutputOptions();

    @Mixin
    private final ConnectionOptions connection = new ConnectionOptions();

    @Override
    public Integer call() {
        long start = System.nanoTime();
        if (relations.size() + (productionQuery == null ? 0 : 1) + (prQuery == null ? 0 : 1) != 2) {
            throw new InputException("Give exactly two sides: PRODUCTION or --production-query, and PR or --pr-query.");
        }
        DiffOptions options = comparing.diffOptions(engine);
        Deque<String> names = new ArrayDeque<>(relations);
        Source production = productionQuery == null ? table(names.pop()) : query(productionQuery);
        Source pr = prQuery == null ? table(names.pop()) : query(prQuery);
        Subject subject = subject(production, pr, options);

        Billing billing;
        ModelReport result;
        try (CancelOnExit cancelOnExit = new CancelOnExit()) {
            billing =
                    new Billing(cancelOnExit.control(engine.timeout(), Map.of()).withMeter(engine.meter()));
            result = compare(subject, production, pr, options, billing.of(subject.uniqueId(), subject.name()));
        }
        long elapsedMs = Duration.ofNanos(System.nanoTime() - start).toMillis();
        return output.emit(billing.addTo(new Report(null, List.of(), List.of(result), Impact.NONE, elapsedMs)));
    }

    private ModelReport compare(
            Subject subject, Source production, Source pr, DiffOptions given, QueryControl control) {
        try (Warehouse warehouse = connection.open()) {
            QueryMasks masks = new QueryMasks(
                    given.maskColumns(), List.of(production, pr), syntax(), side -> columns(warehouse, side, control));
            DiffOptions options = masks.addedTo(given);
            try {
                TableDiff diff = warehouse.diff(production, pr, options, control);
                ModelReports.misspeltMask(given.maskColumns(), diff).ifPresent(slip -> {
                    throw new InputException(slip);
                });
                List<Notice> notices = notices(production, pr, options);
                if (csv != null) {
                    notices.add(export(
                            csv, sink -> warehouse.differingRows(production, pr, options, control, masks.hide(sink))));
                }
                return masks.hide(ModelReports.compared(subject, diff, Threshold.NONE, notices));
            } catch (DiffException failure) {
                return masks.hide(ModelReports.failed(subject, failure, List.of()));
            }
        } catch (DiffException failure) {
            return ModelReports.failed(subject, failure, List.of());
        }
    }

    private Syntax syntax() {
        return SupportedWarehouses.forUrl(connection.target().settings().url())
                .map(DbtAdapter::syntax)
                .orElseGet(() -> DbtAdapters.of("").syntax());
    }

    /** None for a side that cannot be read, which the diff itself then reports. */
    private static List<String> columns(Warehouse warehouse, Source side, QueryControl control) {
        try {
            return warehouse.columns(side, DiffOptions.builder().build(), control).stream()
                    .map(Column::name)
                    .toList();
        } catch (DiffException failure) {
            if (failure.kind() != DiffException.Kind.UNREADABLE) {
                throw failure;
            }
            return List.of();
        }
    }

    /** The counts may have taken a long time, so they are still reported when the file cannot be written. */
    private static Notice export(Path file, Consumer<RowSink> rows) {
        String name = Notice.quote(file.toString());
        try {
            return Notice.info(
                    NoticeCode.CSV,
                    "Wrote " + Words.count(RowsCsv.write(file, rows), "differing row") + " to " + name + ".");
        } catch (DiffException | InputException failure) {
            return Notice.error(NoticeCode.CSV, "The rows did not reach " + name + ". " + failure.getMessage());
        }
    }

    private static List<Notice> notices(Source production, Source pr, DiffOptions options) {
        List<Notice> notices = new ArrayList<>();
        if (production.equals(pr)) {
            notices.add(Notice.warning(
                    NoticeCode.SAME_RELATION, "Both sides are the same, so it was compared with itself."));
        }
        if (options.key().isEmpty()) {
            notices.add(Notice.info(
                    NoticeCode.NO_KEY, "With no `--key`, a changed row counts as one removed and one added."));
        }
        return notices;
    }

    /** A name on its own is looked for where dbt builds. */
    private Source table(String text) {
        try {
            Optional<SupportedWarehouse> kind =
                    SupportedWarehouses.forUrl(connection.target().settings().url());
            RelationName name = kind.map(known -> known.relation(text)).orElseGet(() -> RelationName.parse(text));
            String schema = name.schema().isEmpty() ? connection.target().schema() : null;
            if (schema == null) {
                return new Source.Table(name);
            }
            boolean quoted = kind.map(DbtAdapter::quotesNames).orElse(true);
            return new Source.Table(new RelationName(List.of(new RelationName.Part(schema, quoted), name.table())));
        } catch (IllegalArgumentException e) {
            throw new InputException(e.getMessage() + " For a query, use --production-query and --pr-query.", e);
        }
    }

    private static Source query(String text) {
        String sql = text.startsWith("@") ? UserFiles.readText(Path.of(text.substring(1))) : text;
        if (sql.isBlank()) {
            throw new InputException("A query is empty. Give a SELECT statement, or @FILE to read one.");
        }
        return new Source.Query(sql);
    }

    private static Subject subject(Source production, Source pr, DiffOptions options) {
        Source named = pr instanceof Source.Table ? pr : production;
        String name = named instanceof Source.Table table ? table.name().table().text() : "query";
        return new Subject(
                "compare." + name,
                name,
                label(production),
                label(pr),
                options.key(),
                options.key().isEmpty() ? "none" : "option",
                Cause.NONE,
                List.of(),
                null,
                null,
                "");
    }

    private static String label(Source source) {
        return source instanceof Source.Table table ? table.name().toString() : "(query)";
    }
}
