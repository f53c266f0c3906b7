package dev.dbtdiff.server.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.report.html.HtmlReport;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.PullState;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;

/**
 * One run's page, for somebody who can read its repository.
 *
 * @param webUrl GitHub's
 */
record RunPage(Store store, GitHubAccess access, String webUrl, ProjectSettings project, Run run) {
    private static final Logger LOG = LoggerFactory.getLogger(RunPage.class);

    ResponseEntity<String> shownTo(SignIn.User user) {
        List<Run> runs = store.runs().of(run.pull());
        String pullRequest =
                webUrl + "/" + project.repository() + "/pull/" + run.pull().number();
        Optional<HtmlReport.Outdated> outdated = outdated(runs);
        Optional<Report> report = store.runs().report(run.id());
        if (report.isEmpty()) {
            Message message = new Message(
                            "This run has no result",
                            outdated.map(HtmlReport.Outdated::why)
                                    .orElse("It is still going. Reload this page shortly."))
                    .linking("Open the pull request", pullRequest)
                    .to(user);
            return outdated.map(HtmlReport.Outdated::latest)
                    .map(latest -> message.linking("Open the latest report", latest.link()))
                    .orElse(message)
                    .page(HttpStatus.OK);
        }
        String name = project.name().isEmpty() ? "" : " (" + project.name() + ")";
        HtmlReport.Context context = new HtmlReport.Context(
                "%s%s #%d at %.7s"
                        .formatted(project.repository(), name, run.pull().number(), run.commit()),
                runs.stream()
                        .filter(Run::finished)
                        .map(each -> listed(each, Objects.requireNonNull(each.verdict())))
                        .toList(),
                new HtmlReport.Served(pullRequest, user.login(), outdated.orElse(null)));
        return Page.of(
                HttpStatus.OK, HtmlReport.render(store.decisions().gate(run, visible(report.get(), user)), context));
    }

    /** @param runs the newest first */
    private Optional<HtmlReport.Outdated> outdated(List<Run> runs) {
        Run newest = runs.isEmpty() ? run : runs.get(0);
        Optional<PullState> pull = store.pulls().find(run.pull());
        String head = pull.map(PullState::head).orElse(newest.commit());
        String commit = "`%.7s`".formatted(head);
        if (!head.equals(newest.commit())) {
            return Optional.of(new HtmlReport.Outdated(
                    "The pull request has moved on to " + commit + ", which has no report so far.", null));
        }
        if (pull.filter(state -> state.open() && state.runId() == null).isPresent()) {
            return Optional.of(
                    new HtmlReport.Outdated("The pull request is waiting for a new result at " + commit + ".", null));
        }
        if (newest.id() == run.id()) {
            return Optional.empty();
        }
        String newer = "A newer run, at " + commit + ", ";
        return Optional.of(store.runs()
                .report(newest.id())
                .map(report -> store.decisions().gate(newest, report).verdict())
                .map(verdict -> new HtmlReport.Outdated(newer + outcome(verdict), listed(newest, verdict)))
                .orElseGet(() -> new HtmlReport.Outdated(newer + "is under way.", null)));
    }

    private static String outcome(Verdict verdict) {
        return switch (verdict) {
            case PASS -> "has passed.";
            case REVIEW -> "needs review.";
            case ERROR -> "has failed.";
        };
    }

    private HtmlReport.Run listed(Run other, Verdict verdict) {
        return new HtmlReport.Run(
                other.createdAt(), other.commit(), verdict, Long.toString(other.id()), other.id() == run.id());
    }

    /**
     * Shows cell values only to people with write access, unless the policy shows them to all. Anybody can read a
     * public repository, whereas a writer can already query the warehouse through its CI.
     */
    private Report visible(Report report, SignIn.User user) {
        Run.Diff diff = run.diff();
        if (diff != null
                && Policy.parse(Policy.PATH, diff.policy().getBytes(UTF_8)).showValues()) {
            return report;
        }
        try {
            return access.repository(project).canWrite(user.login())
                    ? report
                    : withheld(
                            report,
                            "Cell values show only to people with write access, unless the policy sets `show_values`.");
        } catch (GitHubException e) {
            LOG.warn("Could not check that {} may write to {}. {}", user.login(), project.repository(), e.getMessage());
            return withheld(
                    report,
                    e.isTransient()
                            ? "Cell values are hidden, because your write access could not be checked. Reload this page shortly."
                            : "Cell values are hidden, because GitHub refused to tell the App whether you have write"
                                    + " access. Tell whoever runs this service: its log has GitHub's answer.");
        }
    }

    private static Report withheld(Report report, String why) {
        return report.withoutValues().with(Notice.info(NoticeCode.VALUES_WITHHELD, why));
    }
}
