package dev.dbtdiff.run;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.Ledger;
import dev.dbtdiff.gate.effect.Answer;
import dev.dbtdiff.gate.effect.Question;
import dev.dbtdiff.gate.effect.Rows;
import dev.dbtdiff.gate.plan.ModelReports;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.StorageCheck;
import dev.dbtdiff.gate.totals.TotalsPlan;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.run.explain.BuildFacts;
import dev.dbtdiff.run.explain.InheritedMasks;
import dev.dbtdiff.run.explain.Masks;
import dev.dbtdiff.run.explain.RunExplainer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Answers the gate's questions by querying the warehouse in parallel, with every mask in force. */
final class Runner implements AutoCloseable {
    private static final Duration PREPARATION_LIMIT = Duration.ofSeconds(5);

    private final Warehouse warehouse;
    private final Pipeline.Settings settings;
    private final Progress progress;
    private final DiffPool pool;
    private final Billing billing;
    private final SharedStorageCheck storage;
    private final FilterCheck filters;
    private final WarehouseColumns columns;
    private final RunExplainer explainer;
    private final InheritedMasks masks;
    private final Evaluator evaluator;
    private final boolean preview;
    private final EffectSql effectSql;
    private final Set<String> counted = new HashSet<>();

    /** The plain diffs that have been started and not yet handed over, by their models' unique ids. */
    private final Map<String, Started> plainDiffs = new LinkedHashMap<>();

    private record Started(Question question, DiffPool.Task<Answer> task) {}

    Runner(
            Warehouse warehouse,
            Pipeline.Settings settings,
            Progress progress,
            QueryControl control,
            Ledger ledger,
            BuildFacts build) {
        this.warehouse = warehouse;
        this.settings = settings;
        this.progress = progress;
        pool = new DiffPool(settings.parallelism());
        effectSql = new EffectSql(build);
        preview = ledger.facts().isPreview();
        billing = new Billing(control);
        storage = new SharedStorageCheck(warehouse, StorageCheck.of(ledger.facts()));
        // Production's syntax, since a pull request could name any adapter in its own manifest.
        filters = new FilterCheck(warehouse, ledger.facts().production().syntax());
        columns = new WarehouseColumns(warehouse, pool, control, build::relationsNearChanges);
        explainer = new RunExplainer(build, columns);
        evaluator = new Evaluator(warehouse, settings.tempTables(), control);
        masks = explainer.masks(ledger.queried());
        progress.planned((int) ledger.steps().stream()
                .filter(step -> !(step instanceof PlanStep.Settled))
                .count());
    }

    /**
     * Answers at least one of the questions. The effects are measured one at a time in a session, so the plain diffs
     * run on the other threads meanwhile. Their answers are held back until nothing else is asked, so that no decision
     * depends on which finished first.
     */
    Map<Question.Key, Answer> answer(List<Question> questions) {
        List<Question> effects = new ArrayList<>();
        for (Question question : questions) {
            if (question instanceof Question.Plain) {
                plainDiffs.computeIfAbsent(question.key().uniqueId(), id -> start(question));
            } else {
                effects.add(question);
            }
        }
        // A plain diff that the budget refuses is an error, and an effect is only unproven, so those spend it first.
        if (effects.isEmpty() || (billing.hasBudget() && !plainDiffs.isEmpty())) {
            List<Started> started = List.copyOf(plainDiffs.values());
            plainDiffs.clear();
            return finish(started);
        }
        return answerEffects(effects);
    }

    /**
     * A session sends fewer statements when it does not switch between reading and making tables. So the totals go first, as their
     * sides have just been diffed, then the tables that the other questions need are made, and then those are answered.
     */
    private Map<Question.Key, Answer> answerEffects(List<Question> questions) {
        Map<Boolean, List<Question>> totals =
                questions.stream().collect(Collectors.partitioningBy(Question.Totals.class::isInstance));
        Map<Question.Key, Answer> answers = answerTogether(totals.getOrDefault(true, List.of()));
        List<Question> others = totals.getOrDefault(false, List.of());
        makeTablesFor(others);
        answers.putAll(answerTogether(others));
        return answers;
    }

    /** Slow tables are left until they are needed, so that running out of time costs only the models that come last. */
    private void makeTablesFor(List<Question> questions) {
        long deadline = System.nanoTime() + PREPARATION_LIMIT.toNanos();
        for (Question question : questions) {
            if (question instanceof Question.Measure measure && System.nanoTime() - deadline < 0) {
                progress.measuring(measure.name());
                evaluator.prepare(
                        measure.reads(), billing.ofEffect(measure.key().uniqueId(), measure.name()));
            }
        }
    }

    private Map<Question.Key, Answer> answerTogether(List<Question> questions) {
        List<Started> started = questions.stream().map(this::start).toList();
        // With no session the effects can use every thread, and their one time limit is already running.
        if (!evaluator.hasSession()) {
            pool.prioritize(started.stream().map(Started::task).toList());
        }
        return finish(started);
    }

    private Started start(Question question) {
        Masks inherited = masks.of(question.key().uniqueId());
        boolean first = !preview
                && question instanceof Question.Plain
                && counted.add(question.key().uniqueId());
        return new Started(question, pool.start(() -> {
            Answer answer = answer(question, inherited, first);
            return answer instanceof Answer.Failed failed ? inherited.hide(failed) : answer;
        }));
    }

    private Map<Question.Key, Answer> finish(List<Started> started) {
        pool.await(started.stream().map(Started::task).toList());
        Map<Question.Key, Answer> answers = new HashMap<>();
        for (Started each : started) {
            Answer answer = each.task().result();
            answers.put(each.question().key(), answer);
            if (each.question() instanceof Question.Plain plain && answer instanceof Answer.Compared compared) {
                columns.learn(plain.step(), compared.model());
            }
        }
        return answers;
    }

    private Answer answer(Question question, Masks inherited, boolean showProgress) {
        if (question instanceof Question.Plain plain) {
            return compare(plain, inherited, showProgress);
        }
        if (question instanceof Question.Profile profile) {
            return profile(profile, inherited);
        }
        if (question instanceof Question.Describe describe) {
            return evaluator.describe(
                    describe.rows(), billing.ofEffect(describe.key().uniqueId(), describe.name()));
        }
        if (question instanceof Question.Read read) {
            return read(read, inherited);
        }
        if (question instanceof Question.Totals totals) {
            return new Answer.Totalled(totals(totals, inherited));
        }
        return measure((Question.Measure) question, inherited);
    }

    private Answer compare(Question.Plain question, Masks inherited, boolean showProgress) {
        PlanStep step = question.step().withOptions(inherited::addedTo);
        Progress shown = showProgress ? progress : Progress.NONE;
        shown.started(step.subject().name());
        ModelReport model;
        try {
            QueryControl control =
                    billing.of(step.subject().uniqueId(), step.subject().name());
            List<Notice> refusals = step instanceof PlanStep.Compare
                    ? storage.objections(step.subject().uniqueId(), control)
                    : List.of();
            refusals = refusals.isEmpty()
                    ? filters.objections(question.step().withOptions(inherited::forFilter), control)
                    : refusals;
            model = !refusals.isEmpty()
                    ? ModelReport.of(step.subject(), Status.ERROR, refusals)
                    : preview ? step.initialReport() : query(step, question, control);
        } catch (RuntimeException failure) {
            model = ModelReports.failed(
                    step.subject(), failure, step.initialReport().notices());
        }
        shown.finished(model);
        return new Answer.Compared(inherited.hide(model));
    }

    private ModelReport query(PlanStep step, Question.Plain question, QueryControl control) {
        if (step instanceof PlanStep.Compare compare) {
            DiffOptions options = compare.options().toBuilder()
                    .explain(question.explain() && settings.explain())
                    .sampleRows(settings.sampleRows())
                    .build();
            TableDiff diff = warehouse.diff(
                    new Source.Table(compare.production()), new Source.Table(compare.pr()), options, control);
            List<Notice> notices = new ArrayList<>(compare.notices());
            if (diff.rows().differing() > 0) {
                notices.addAll(compare.ifRowsDiffer());
            }
            Optional<String> misspelling = ModelReports.misspeltMask(
                    ((PlanStep.Compare) question.step()).options().maskColumns(), diff);
            misspelling.ifPresent(
                    words -> notices.add(Notice.warning(NoticeCode.MISSPELT_MASK, words + " No values are shown.")));
            return ModelReports.compared(
                    step.subject(),
                    misspelling.isPresent() ? diff.withoutValues() : diff,
                    compare.threshold(),
                    notices);
        }
        PlanStep.Inspect inspect = (PlanStep.Inspect) step;
        return ModelReports.inspected(
                step.subject(),
                warehouse.profile(new Source.Table(inspect.pr()), inspect.options(), control),
                inspect.notices());
    }

    private Answer profile(Question.Profile question, Masks inherited) {
        PlanStep.Inspect step = question.step();
        progress.measuring(step.subject().name());
        try {
            // There is no table whose columns a new filter could be checked against, so the filter is dropped and the
            // key is checked in all the rows.
            DiffOptions options =
                    inherited.addedTo(step.options()).toBuilder().where(null).build();
            TableProfile profile = evaluator.profile(
                    question.rows(),
                    options,
                    billing.of(step.subject().uniqueId(), step.subject().name()));
            return new Answer.Compared(inherited.hide(ModelReports.inspected(
                    step.subject(),
                    profile,
                    step.notices().stream()
                            .filter(notice -> !notice.is(NoticeCode.PARTIAL))
                            .toList())));
        } catch (RuntimeException failure) {
            return new Answer.Compared(inherited
                    .hide(ModelReports.failed(step.subject(), failure, step.notices()))
                    .withoutValues());
        }
    }

    private Answer measure(Question.Measure question, Masks inherited) {
        boolean showsValues = question.showsValues() && inherited.whyAll().isEmpty();
        DiffOptions options = inherited.addedTo(question.options()).toBuilder()
                .explain(question.options().explain() && settings.explain())
                .sampleRows(showsValues ? settings.sampleRows() : 0)
                .build();
        progress.measuring(question.name());
        Answer answer = evaluator.diff(
                question.before(),
                question.after(),
                options,
                billing.ofEffect(question.key().uniqueId(), question.name()));
        if (answer instanceof Answer.Measured measured) {
            TableDiff diff = measured.diff();
            boolean shown = showsValues
                    && ModelReports.misspeltMask(question.options().maskColumns(), diff)
                            .isEmpty();
            return new Answer.Measured(effectSql.addTo(shown ? diff : diff.withoutValues(), question));
        }
        return answer;
    }

    private Answer read(Question.Read question, Masks inherited) {
        boolean masked = question.revealed().stream()
                .anyMatch(column -> inherited.whyAll().isPresent()
                        || inherited.columns().stream().anyMatch(column::equalsIgnoreCase));
        return masked
                ? new Answer.Values(List.of())
                : evaluator.read(
                        question.query(), billing.ofEffect(question.key().uniqueId(), question.name()));
    }

    /** Totals only describe an effect, so a failure here leaves the verdict alone. */
    private TotalsPlan.Outcome totals(Question.Totals question, Masks inherited) {
        if (!settings.explain() || inherited.whyAll().isPresent()) {
            return TotalsPlan.Outcome.NONE;
        }
        List<String> masked = inherited
                .addedTo(DiffOptions.builder().maskColumns(question.masks()).build())
                .maskColumns();
        QueryControl control = billing.ofEffect(question.key().uniqueId(), question.name());
        try {
            return question.plan()
                    .measure(
                            masked,
                            (options, request) ->
                                    evaluator.totals(question.before(), question.after(), options, request, control));
        } catch (RuntimeException failure) {
            return inherited.errors() == Masks.Errors.ALL
                    ? TotalsPlan.Outcome.NONE
                    : TotalsPlan.Outcome.failed(ModelReports.notice(failure).message());
        }
    }

    /** Frees the temporary tables that no later question can need. */
    void keepOnly(List<Rows.Query> needed) {
        evaluator.keepOnly(needed);
    }

    Report explain(Report judged, Map<String, List<String>> ignoredColumns) {
        evaluator.close();
        progress.measuring("");
        Report report = explainer.withIgnoredColumns(preview ? judged : effectSql.shortened(judged), ignoredColumns);
        return masks.hideNames(billing.addTo(settings.explain() ? explainer.explain(report) : report));
    }

    @Override
    public void close() {
        evaluator.close();
        pool.close();
    }
}
