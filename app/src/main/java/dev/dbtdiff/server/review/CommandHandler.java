package dev.dbtdiff.server.review;

import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.pull.CommandRules;
import dev.dbtdiff.github.pull.SlashCommand;
import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.JobRequests;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Accepts or refuses a pull request's pending commands. A refusal is worded to follow "because". */
@Component
final class CommandHandler {
    private static final Logger LOG = LoggerFactory.getLogger(CommandHandler.class);

    private final Store store;
    private final JobRequests jobs;
    private final MeterRegistry metrics;

    CommandHandler(Store store, JobRequests jobs, MeterRegistry metrics) {
        this.jobs = jobs;
        this.store = store;
        this.metrics = metrics;
    }

    /** Handles the pending commands, and returns all that have been handled for this head, the oldest first. */
    List<Command.Handled> handle(PullContext context) {
        for (Command command : store.commands().pending(context.id())) {
            Optional<String> accessRefusal = accessRefusal(context, command);
            store.transaction(() -> {
                String refusal =
                        accessRefusal.or(() -> execute(context, command)).orElse(null);
                store.commands()
                        .markHandled(
                                context.id(),
                                new Command.Handled(command, context.pull().head(), refusal));
                String kind = command.kind().name().toLowerCase(Locale.ROOT);
                LOG.info(
                        "{} by {}: {}",
                        kind,
                        command.user(),
                        refusal == null ? "accepted" : "refused, because " + refusal);
                metrics.counter(
                                "dbt_diff.commands",
                                "command",
                                kind,
                                "outcome",
                                refusal == null ? "accepted" : "refused")
                        .increment();
            });
        }
        return store.commands().handled(context.id(), context.pull().head());
    }

    private static Optional<String> accessRefusal(PullContext context, Command command) {
        try {
            return context.rules().refusal(command.slashCommand(), command.user(), command.byBot());
        } catch (GitHubException e) {
            if (e.isTransient()) {
                throw e;
            }
            return Optional.of("their access could not be checked. " + e.getMessage());
        }
    }

    private Optional<String> execute(PullContext context, Command command) {
        Optional<Run> seen = ShownResults.before(command, store.runs().of(context.id()));
        if (command.kind() == SlashCommand.Kind.RERUN) {
            return rerun(context, Optional.ofNullable(command.commit()).or(() -> seen.map(Run::commit)));
        }
        Optional<Report> report = seen.filter(
                        run -> run.baseBranch().equals(context.pull().baseBranch()))
                .flatMap(run -> store.runs().report(run.id()));
        return report.isEmpty()
                ? Optional.of("no result had been shown yet. Read it when it comes, and ask again.")
                : decide(context.rules(), command, seen.orElseThrow(), report.get());
    }

    /**
     * On a fork, a rerun allows a stranger's artifacts to be diffed, so it applies only to the commit that the
     * maintainer had seen.
     */
    private Optional<String> rerun(PullContext context, Optional<String> seenCommit) {
        String head = context.pull().head();
        if (context.pull().fromFork() && !seenCommit.equals(Optional.of(head))) {
            return Optional.of("the fork's latest commit had not been shown here yet. Read it, and ask again.");
        }
        store.ciRuns().collectAgain(context.id().project(), head);
        if (context.project().dbtCloud() != null) {
            jobs.searchDbtCloud();
        }
        return Optional.empty();
    }

    private Optional<String> decide(CommandRules rules, Command command, Run seen, Report report) {
        Optional<String> refusal = rules.refusal(command.slashCommand(), seen.commit(), report);
        if (refusal.isEmpty()) {
            store.decisions()
                    .add(
                            seen,
                            report,
                            CommandRules.decision(
                                    command.slashCommand(),
                                    command.user(),
                                    command.writtenAt(),
                                    seen.commit(),
                                    report));
        }
        return refusal;
    }
}
