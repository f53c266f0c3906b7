package dev.dbtdiff.server.review;

import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.github.client.Check;
import dev.dbtdiff.github.client.StickyComment;
import dev.dbtdiff.report.Headline;
import dev.dbtdiff.report.LineAnnotation;
import dev.dbtdiff.report.Markdown;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.server.events.Events;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.Run;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What to tell GitHub about a pull request. Building one is pure.
 *
 * @param comment absent where there is nothing worth a comment
 */
record PullOutcome(Check check, @Nullable String comment) {
    static final Check.Button APPROVE =
            new Check.Button("Approve", "These data changes are intended", Events.APPROVE_BUTTON);
    static final String WAITING = "Waiting for dbt";

    /**
     * A finished run, as it may be shown.
     *
     * @param deferredTo the production commit that its CI built against, where that is known
     */
    record Result(
            Run run,
            Gate gate,
            @Nullable String url,
            @Nullable String deferredTo) {}

    static PullOutcome finished(PullContext context, Result result) {
        String text = render(context, result);
        Verdict verdict = result.gate().verdict();
        Check.State state = switch (verdict) {
            case PASS -> Check.State.SUCCESS;
            case REVIEW -> blocking(context, Check.State.ACTION_REQUIRED);
            case ERROR -> blocking(context, Check.State.FAILURE);
        };
        Check check = new Check(
                state,
                Headline.of(result.gate()),
                text,
                Long.toString(result.run().id()),
                result.url() == null ? pullUrl(context) : result.url(),
                state == Check.State.ACTION_REQUIRED ? APPROVE : null,
                LineAnnotation.of(shown(context, result)).stream()
                        .map(note -> new Check.Annotation(
                                note.path(), note.line(), note.blocks(), note.title(), note.message()))
                        .toList());
        return new PullOutcome(check, text);
    }

    /** @param earlier stays in the comment meanwhile, marked as out of date */
    static PullOutcome pending(PullContext context, boolean comparing, Optional<Result> earlier) {
        String commit = Words.shortCommit(context.pull().head());
        Check check = new Check(
                blocking(context, Check.State.IN_PROGRESS),
                comparing ? "Comparing data" : WAITING,
                comparing
                        ? "Comparing the tables built from " + commit + " with production."
                        : "The diff starts when CI has built " + commit + " and uploaded its artifacts.",
                "",
                pullUrl(context),
                null);
        String banner = "> ⏳ A new result for " + commit + " is on its way. Below is the previous one.\n\n";
        return new PullOutcome(
                check, earlier.map(result -> banner + render(context, result)).orElse(null));
    }

    /** @param commented whether an earlier result has to be taken out of the comment */
    static PullOutcome untouched(PullContext context, boolean commented) {
        String title = "No dbt changes";
        String text = "This PR changes no file of the dbt project, so there is nothing to compare.";
        return new PullOutcome(
                new Check(Check.State.SUCCESS, title, text, "", pullUrl(context), null),
                commented ? "### ✅ " + title + "\n\n" + text : null);
    }

    /**
     * Adds why the last command was refused. That goes in the one sticky comment, so that nobody can make the App post
     * more comments.
     */
    PullOutcome after(List<Command.Handled> commands) {
        Command.Handled last = commands.isEmpty() ? null : commands.get(commands.size() - 1);
        if (last == null || last.refusal() == null) {
            return this;
        }
        String what = switch (last.command().kind()) {
            case APPROVE -> "approval";
            case OVERRIDE -> "override";
            case RERUN -> "rerun";
            case UNKNOWN -> "command";
        };
        String note = "> 🚫 The " + what + " by " + Markdown.code(last.command().user()) + " was refused, because "
                + Markdown.text(last.refusal());
        return new PullOutcome(check, (comment == null ? "### " + check.title() : comment) + "\n\n" + note);
    }

    /** Names the project, where a repository has several and so several comments. */
    PullOutcome in(ProjectSettings project) {
        return comment == null || project.name().isEmpty()
                ? this
                : new PullOutcome(check, "dbt project " + Markdown.code(project.name()) + "\n\n" + comment);
    }

    private static Gate shown(PullContext context, Result result) {
        return context.policy().showValues() ? result.gate() : result.gate().withoutValues();
    }

    private static String render(PullContext context, Result result) {
        return MarkdownReport.render(
                shown(context, result),
                new MarkdownReport.Context(
                        result.run().commit(),
                        productionNote(result.run(), result.deferredTo()),
                        result.url(),
                        MarkdownReport.Context.APPROVE_BY_COMMENT,
                        "To try again, comment `/dbt-diff rerun`. To merge anyway, comment `/dbt-diff override REASON`.",
                        context.policy().reportOnly(),
                        // Leaves room for the banner and a refusal.
                        StickyComment.MAX_BYTES - 2_000,
                        context.pull().repositoryUrl()));
    }

    private static @Nullable String productionNote(Run run, @Nullable String deferredTo) {
        Run.Diff diff = run.diff();
        if (diff == null) {
            return null;
        }
        return "production " + Words.shortCommit(diff.productionCommit())
                + (diff.productionCommit().equals(run.baseCommit())
                        ? ", the base commit"
                        : diff.productionCommit().equals(deferredTo)
                                ? ", which CI built against"
                                : ", the newest manifest (none is stored for the base commit "
                                        + Words.shortCommit(run.baseCommit()) + ")");
    }

    /** An unfinished check blocks too, so under {@code mode: report} even a wait is neutral. */
    private static Check.State blocking(PullContext context, Check.State state) {
        return context.policy().reportOnly() ? Check.State.NEUTRAL : state;
    }

    private static @Nullable String pullUrl(PullContext context) {
        return context.pull().url().isEmpty() ? null : context.pull().url();
    }
}
