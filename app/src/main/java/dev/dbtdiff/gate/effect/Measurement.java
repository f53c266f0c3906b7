package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.plan.PartitionTimes;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Diffs one node's before with its after, a question at a time. */
final class Measurement {
    /**
     * @param judged the effect under the model's own settings; absent where no query was needed
     * @param doubt why those differences need not be the PR's
     * @param ownEffect what the node's own change does by itself, where that is known and is something
     * @param isRoot whether its own change is, or may be, behind a difference
     */
    record Result(
            Evidence evidence,
            @Nullable TableDiff judged,
            @Nullable Reason doubt,
            @Nullable TableDiff ownEffect,
            boolean isRoot) {
        static Result of(Evidence evidence, boolean isRoot) {
            return new Result(evidence, null, null, null, isRoot);
        }
    }

    /**
     * The node's place in the run.
     *
     * @param step present if it is diffed, and its settings have been found fit to run
     * @param tiesBelow whether a model downstream can depend on the order of its rows
     */
    record Scope(Optional<PlanStep.Compare> step, boolean hasReaders, boolean tiesBelow) {}

    private final Versions versions;
    private final Scope scope;
    private final Map<Question.Key, Answer> answers;
    private final RunFacts facts;
    private final Node node;
    private final boolean edited;
    private final Rows before;
    private final Rows after;
    private final List<String> leftOut;
    private Question.@Nullable Measure question;

    Measurement(Versions versions, Scope scope, Map<Question.Key, Answer> answers) {
        this.versions = versions;
        this.scope = scope;
        this.answers = answers;
        facts = versions.facts;
        node = versions.node;
        edited = versions.edited;
        before = versions.before;
        after = versions.after;
        leftOut = new ArrayList<>(versions.unsteady.names(false));
    }

    Versions versions() {
        return versions;
    }

    /** What to ask next, once {@link #result} has come back empty. */
    Question.Measure question() {
        return Objects.requireNonNull(question);
    }

    /** Empty while it waits for an answer. */
    Optional<Result> result() throws Unprovable {
        // What a model's settings leave out still flows into the models that read it.
        boolean narrowed = scope.step().filter(step -> narrows(step.options())).isPresent();
        boolean twoDiffs = narrowed && (scope.hasReaders() || node.kind() == Node.Kind.SNAPSHOT);
        boolean explain =
                (edited && versions.differentInputs.isEmpty()) || (scope.step().isPresent() && !twoDiffs);
        TableDiff diff = ask(
                Purpose.EFFECT, before, after, options(narrowed && !twoDiffs).explain(explain));
        Reason doubt = null;
        if (diff != null
                && diff.rows().differing() > 0
                && before instanceof Rows.Query query
                && versions.mayBeNoisy()) {
            TableDiff noise = ask(
                    Purpose.REPEAT,
                    query,
                    query.again(),
                    options(narrowed && !twoDiffs).findRespelled(false));
            if (noise == null) {
                return Optional.empty();
            }
            List<String> noisy =
                    noise.changedColumns().stream().map(ColumnDiff::name).toList();
            if (noise.rows().added() + noise.rows().removed() > 0
                    || !noisy.stream().allMatch(versions::isUntouched)) {
                doubt = new Reason.OfNode(Code.NONDETERMINISTIC, node);
            } else if (!noisy.isEmpty()) {
                leftOut.addAll(noisy);
                diff = ask(
                        Purpose.EFFECT_WITHOUT_NOISE,
                        before,
                        after,
                        options(narrowed && !twoDiffs).explain(explain));
            }
        }
        if (diff == null) {
            return Optional.empty();
        }
        if (diff.identical()) {
            return Optional.of(withoutDifferences(diff));
        }
        if (node.kind() == Node.Kind.SNAPSHOT) {
            return Optional.of(new Result(
                    new Evidence.Unproven(new Reason.OfNode(Code.SNAPSHOT, node)), diff, null, null, edited));
        }
        TableDiff judged = twoDiffs
                ? ask(
                        Purpose.EFFECT_AS_CONFIGURED,
                        before,
                        after,
                        options(true).explain(true).findRespelled(false))
                : diff;
        return judged == null
                ? Optional.empty()
                : withDifferences(
                        diff, judged, doubt != null ? doubt : versions.doubtAbout(diff), narrowed && !twoDiffs);
    }

    private Result withoutDifferences(TableDiff diff) throws Unprovable {
        versions.requireGoodTest(diff);
        Evidence.Different different = different(diff, versions.inheritedDoubt().orElse(null));
        if (different.uncounted().isPresent() && scope.hasReaders() && node.kind() != Node.Kind.SNAPSHOT) {
            return new Result(different, diff, null, null, edited);
        }
        // In a preview, production's table serves both sides just as well, unless there is none yet.
        boolean inProduction = facts.isPreview()
                && Project.hasTable(
                        Objects.requireNonNull(facts.changes().pairing().predecessor(node)));
        return new Result(
                new Evidence.Same(after instanceof Rows.Query && !inProduction ? after : null),
                diff,
                null,
                null,
                false);
    }

    private Optional<Result> withDifferences(
            TableDiff diff, TableDiff judged, @Nullable Reason doubt, boolean narrowed) {
        Reason judgedDoubt =
                doubt == null && versions.followsClock(judged) ? new Reason.OfNode(Code.CLOCK, node) : doubt;
        TableDiff own = edited && versions.differentInputs.isEmpty() ? diff : null;
        if (edited && own == null && doubt == null) {
            try {
                own = ask(
                        Purpose.OWN_EFFECT,
                        versions.withoutOwnEdit(),
                        after,
                        options(narrowed).explain(true).findRespelled(false));
                if (own == null) {
                    return Optional.empty();
                }
            } catch (Unprovable cannotRun) {
                // As when the base's SQL reads a column that the PR renames upstream. The whole effect stands all the
                // same.
                own = null;
            }
        }
        boolean known = own != null && !own.identical() && doubt == null && !versions.followsClock(own);
        return Optional.of(new Result(
                different(diff, doubt),
                judged,
                judgedDoubt,
                known ? own : null,
                edited && (own == null || !own.identical())));
    }

    private Evidence.Different different(TableDiff diff, @Nullable Reason doubt) {
        SortedMap<String, Unsteadiness.Column> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        columns.putAll(versions.unsteady.columns());
        leftOut.forEach(
                name -> columns.putIfAbsent(name, new Unsteadiness.Column(Nondeterminism.Cause.CHANCE, true, false)));
        return new Evidence.Different(
                before,
                after,
                diff,
                new Unsteadiness.Found(
                        columns,
                        versions.unsteady.rows()
                                && Project.materialization(node).equals("view")),
                versions.isAtOneInstant(),
                versions.traits(scope.tiesBelow()),
                doubt);
    }

    private static boolean narrows(DiffOptions options) {
        return options.where() != null
                || options.samplePercent() != null
                || !options.includeColumns().isEmpty()
                || !options.excludeColumns().isEmpty()
                || !options.tolerances().isEmpty();
    }

    /** {@code event_time: overlap} never applies: it is there to leave out drift, and would hide the rows that an edit loses at either end. */
    private DiffOptions.Builder options(boolean asConfigured) {
        DiffOptions configured = scope.step()
                .filter(step -> asConfigured)
                .map(PlanStep.Compare::options)
                .orElse(DiffOptions.builder().build());
        ModelConfig config = ModelConfig.of(node);
        List<String> key = node.kind() == Node.Kind.SNAPSHOT
                ? List.of()
                : Keys.of(facts.pr(), node, config).columns();
        return configured.toBuilder()
                .overlapColumn(null)
                .ingestionTime(new PartitionTimes(facts.production())
                        .compared(facts.changes().pairing().predecessor(node), node))
                .explain(false)
                .key(
                        key.stream().anyMatch(column -> leftOut.stream().anyMatch(column::equalsIgnoreCase))
                                ? List.of()
                                : key)
                .findKey(edited && scope.step().isEmpty())
                .findRespelled(scope.hasReaders())
                .excludeColumns(Stream.concat(configured.excludeColumns().stream(), leftOut.stream())
                        .distinct()
                        .toList())
                .maskColumns(Stream.concat(
                                Stream.ofNullable(facts.changes().pairing().predecessor(node)), Stream.of(node))
                        .flatMap(side -> ModelConfig.of(side).maskColumns().stream())
                        .distinct()
                        .toList());
    }

    /** Null, with the question noted, if there is no answer yet. */
    private @Nullable TableDiff ask(Purpose purpose, Rows one, Rows other, DiffOptions.Builder options)
            throws Unprovable {
        Question.Key key = new Question.Key(node.uniqueId(), purpose);
        Answer answer = answers.get(key);
        if (answer instanceof Answer.Failed failed) {
            // In a run, dbt has built the PR's SQL, so a failure here is ours.
            Code code = failed.code() == Code.SQL_REFUSED && !(facts.isPreview() && purpose == Purpose.EFFECT)
                    ? Code.QUERY_FAILED
                    : failed.code();
            throw new Unprovable(new Reason.OfFailure(code, node, failed.message()));
        }
        question = new Question.Measure(
                key, node.name(), one, other, options.build(), scope.step().isPresent() && purpose != Purpose.REPEAT);
        return answer instanceof Answer.Measured measured ? measured.diff() : null;
    }
}
