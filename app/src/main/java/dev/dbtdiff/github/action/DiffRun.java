package dev.dbtdiff.github.action;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Refresh;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.client.Repository.CommitState;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.github.pull.CommandRules;
import dev.dbtdiff.github.pull.PullFiles;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.report.Headline;
import dev.dbtdiff.report.LineAnnotation;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.report.words.SafeText;
import dev.dbtdiff.run.RunFailure;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Diffs a pull request's build, and reports to the job summary, the comment and the gate. */
final class DiffRun {
    /** GitHub drops a step's summary whole once it passes 1 MiB. */
    private static final int SUMMARY_BYTES = 1_000_000;

    private final ActionsJob job;
    private final ActionSettings settings;
    private final PullRequest pull;
    private final PrintWriter log;
    private final Repository repository;
    private final CommentAndStatus commentAndStatus;

    /** Names the production manifest, once one has been downloaded. */
    private @Nullable String productionNote;

    private record Outcome(
            Report report, Policy policy, @Nullable String production) {}

    DiffRun(ActionsJob job, ActionSettings settings, PullRequest pull, PrintWriter log) {
        this.job = job;
        this.settings = settings;
        this.pull = pull;
        this.log = log;
        this.repository = job.repository();
        this.commentAndStatus = new CommentAndStatus(repository, pull, settings.name(), job.url());
    }

    Verdict run(Action.Differ differ) {
        boolean byStatus = settings.gate() == ActionSettings.GateKind.STATUS
                && tryTo(
                        "set the status",
                        "statuses",
                        () -> commentAndStatus.setStatus(CommitState.PENDING, "Comparing the data"));
        Outcome outcome = diff(differ);
        Policy policy = outcome.policy();
        // The log, the summary and the attached report are as widely read as the comment.
        Gate gate =
                decide(policy.showValues() ? outcome.report() : outcome.report().withoutValues(), policy);
        Verdict verdict = policy.reportOnly() ? Verdict.PASS : gate.verdict();

        job.addSummary(markdown(gate, outcome, null, SUMMARY_BYTES));
        job.setOutput("verdict", gate.verdict().name().toLowerCase(Locale.ROOT));
        job.setOutput(
                "deploy-command",
                Optional.ofNullable(gate.report().refresh())
                        .map(Refresh::command)
                        .orElse(""));
        log.println(Headline.of(gate));
        gate.report().notices().forEach(notice -> log.println("- " + SafeText.visible(notice.message())));
        WorkflowCommands.annotations(LineAnnotation.of(gate)).forEach(log::println);

        boolean needsComment =
                !gate.report().models().isEmpty() || gate.report().verdict() != Verdict.PASS;
        String comment = markdown(gate, outcome, job.url(), MarkdownReport.Context.COMMENT_BYTES);
        tryTo("comment", "pull-requests", () -> commentAndStatus.comment(comment, needsComment));
        boolean statusHolds = byStatus
                && tryTo(
                        "set the status",
                        "statuses",
                        () -> commentAndStatus.setStatus(state(verdict), Headline.of(gate)));
        differ.emit(gate, policy, "%s #%d at %.7s".formatted(job.repositoryName(), pull.number(), pull.head()));
        // Where the status could not be set, the job's result is all that is left to carry the verdict.
        return statusHolds ? Verdict.PASS : verdict;
    }

    private Outcome diff(Action.Differ differ) {
        Policy policy = Policy.DEFAULT;
        try {
            BasePolicy base = Retries.ofGitHub(() -> BasePolicy.read(repository, pull));
            policy = base.policy();
            String directory = job.pathInRepository(differ.projectDir());
            PullFiles files = Retries.ofGitHub(() -> PullFiles.list(repository, pull, directory));
            // A broken policy blocks only pull requests that touch dbt, so that the one which fixes the policy can be
            // merged.
            if (base.problem() != null && Retries.ofGitHub(() -> files.mayTouchDbt(List.of()))) {
                return new Outcome(Report.of(base.unusable(pull, "re-run this job")), policy, null);
            }
            Map<String, String> tags =
                    Map.of("repository", job.repositoryName(), "pull_request", String.valueOf(pull.number()));
            Report report = differ.diff(new Action.Inputs(
                    pull,
                    this::published,
                    policy,
                    AllowedSchemas.matching(settings.prSchemas()),
                    new RetriedFiles(files),
                    tags));
            return new Outcome(report, policy, productionNote);
        } catch (GitHubException e) {
            String remedy = e.isTransient() ? "Re-run the job." : "The job needs `contents: read` and `actions: read`.";
            return new Outcome(
                    Report.of(Notice.error(NoticeCode.GITHUB, Words.sentence(e.getMessage()) + " " + remedy)),
                    policy,
                    productionNote);
        } catch (RuntimeException e) {
            Notice failure = RunFailure.notice(e, NoticeCode.NOT_COMPARED);
            boolean fork = pull.fromFork() && failure.is(NoticeCode.NOT_COMPARED);
            return new Outcome(
                    Report.of(
                            fork
                                    ? Notice.error(
                                            NoticeCode.NOT_COMPARED,
                                            failure.message()
                                                    + " A fork's job gets no secrets, so it cannot reach a warehouse that needs them.")
                                    : failure),
                    policy,
                    productionNote);
        }
    }

    private Manifest published() {
        ProductionArtifact found =
                Retries.ofGitHub(() -> ProductionArtifact.find(repository, pull, settings.artifact()));
        productionNote = "production %.7s".formatted(found.commit());
        return found.manifest();
    }

    private Gate decide(Report found, Policy policy) {
        if (found.verdict() == Verdict.PASS) {
            return Gate.of(found);
        }
        try {
            return Retries.ofGitHub(() -> withApprovals(found, policy));
        } catch (GitHubException e) {
            return Gate.of(found.with(Notice.warning(
                    NoticeCode.APPROVALS_UNREAD, "Approvals could not be read. " + Words.sentence(e.getMessage()))));
        }
    }

    private Gate withApprovals(Report found, Policy policy) {
        Report report = found;
        List<Decision> decisions = new ArrayList<>();
        CommandRules rules = new CommandRules(repository, policy, pull, true);
        List<CommandComment> approvals = repository
                .comments(pull.number())
                .flatMap(comment -> CommandComment.in(comment).stream())
                .filter(comment -> comment.concerns(pull.head()))
                .toList();
        for (CommandComment approval : approvals) {
            Optional<String> refusal = approval.refusal(rules)
                    .or(() -> rules.refusal(approval.command(), pull.head(), found)
                            .map(approval::refused));
            if (refusal.isEmpty()) {
                decisions.add(approval.on(pull.head(), found));
            } else {
                report = report.with(Notice.info(NoticeCode.APPROVAL_REFUSED, refusal.get()));
            }
        }
        Gate decided = new Gate(found, decisions);
        return decided.verdict() == Verdict.PASS ? decided : new Gate(report, decisions);
    }

    private String markdown(Gate gate, Outcome outcome, @Nullable String detailsUrl, int maxBytes) {
        return MarkdownReport.render(
                gate,
                new MarkdownReport.Context(
                        pull.head(),
                        outcome.production(),
                        detailsUrl,
                        CommandComment.hint(Decision.Kind.APPROVE, pull.head(), settings.gate()),
                        CommandComment.hint(Decision.Kind.OVERRIDE, pull.head(), settings.gate()),
                        outcome.policy().reportOnly(),
                        maxBytes,
                        pull.repositoryUrl()));
    }

    private boolean tryTo(String what, String permission, Runnable write) {
        try {
            write.run();
            return true;
        } catch (GitHubException e) {
            String why = e.isTransient()
                    ? "Re-run the job."
                    : pull.fromFork() ? "A fork's token can only read." : "Grant the job `" + permission + ": write`.";
            log.println(WorkflowCommands.warning("dbt-diff could not " + what + ". " + Words.sentence(e.getMessage())
                    + " " + why + " The result is in the job summary."));
            return false;
        }
    }

    private static CommitState state(Verdict verdict) {
        return switch (verdict) {
            case PASS -> CommitState.SUCCESS;
            case REVIEW -> CommitState.FAILURE;
            case ERROR -> CommitState.ERROR;
        };
    }
}
