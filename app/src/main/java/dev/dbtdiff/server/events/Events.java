package dev.dbtdiff.server.events;

import dev.dbtdiff.github.client.Comment;
import dev.dbtdiff.github.client.WorkflowRun;
import dev.dbtdiff.github.pull.SlashCommand;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.JobRequests;
import dev.dbtdiff.server.work.LogContext;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import tools.jackson.databind.JsonNode;

/**
 * Receives GitHub's webhooks. What each one reports, and the jobs that follow from it, are stored in one transaction.
 */
@Component
public final class Events {
    public static final String APPROVE_BUTTON = "approve";

    private static final Set<String> PULL_ACTIONS =
            Set.of("opened", "reopened", "synchronize", "closed", "edited", "ready_for_review", "converted_to_draft");
    private static final Pattern QUEUE_REF = Pattern.compile("gh-readonly-queue/.+/pr-(\\d{1,9})-[0-9a-f]+$");

    public enum Outcome {
        STORED,
        REPEAT,
        UNLISTED
    }

    private record Event(String guid, String action, JsonNode json, ProjectSettings project) {
        PullId pull(String pointer) {
            return new PullId(project.key(), json.at(pointer).intValue(0));
        }

        String text(String pointer) {
            return json.at(pointer).stringValue("");
        }
    }

    private final ServiceSettings settings;
    private final Store store;
    private final JobRequests jobs;

    Events(ServiceSettings settings, Store store, JobRequests jobs) {
        this.settings = settings;
        this.store = store;
        this.jobs = jobs;
    }

    /** The payload's signature has been checked. Nothing here calls GitHub. */
    public Outcome receive(String guid, String name, JsonNode payload) {
        List<ProjectSettings> projects =
                settings.projectsOf(payload.at("/repository/full_name").stringValue(""));
        if (projects.isEmpty()) {
            return Outcome.UNLISTED;
        }
        LogContext.repository(projects.get(0).repository());
        String action = payload.path("action").stringValue("");
        AtomicBoolean isNew = new AtomicBoolean();
        store.database().batchedTransaction(() -> {
            isNew.set(store.deliveries().add(guid, name));
            if (isNew.get()) {
                projects.forEach(project -> handle(name, new Event(guid, action, payload, project)));
            }
        });
        return isNew.get() ? Outcome.STORED : Outcome.REPEAT;
    }

    private void handle(String name, Event event) {
        switch (name) {
            case "pull_request" -> pullRequest(event);
            case "workflow_run" -> workflowRun(event);
            case "issue_comment" -> comment(event);
            case "check_run" -> checkRun(event);
            case "check_suite" -> rerequested(event, event.text("/check_suite/head_sha"));
            case "merge_group" -> mergeGroup(event);
            default -> {}
        }
    }

    private void pullRequest(Event event) {
        if (PULL_ACTIONS.contains(event.action())
                && event.json().at("/pull_request/number").isInt()) {
            jobs.pull(event.pull("/pull_request/number"));
        }
    }

    private void workflowRun(Event event) {
        WorkflowRun run = WorkflowRun.of(event.json().path("workflow_run"));
        String project = event.project().key();
        if (event.project().buildsPullRequests(run)) {
            store.ciRuns().record(project, run);
            if (run.conclusion() == null) {
                store.pulls().openAt(project, run.commit()).forEach(pull -> jobs.pull(pull.id()));
            } else {
                jobs.arrived(ArtifactSide.PR, project, run.commit());
            }
        } else if (run.ranToItsEnd()
                && run.builtDefaultBranch(
                        event.json().at("/repository/id").longValue(-1), event.text("/repository/default_branch"))) {
            store.ciRuns().record(project, run);
            jobs.fetchProduction(project, run.commit());
        }
    }

    private void comment(Event event) {
        if (!event.json().path("issue").hasNonNull("pull_request")) {
            return;
        }
        PullId pull = event.pull("/issue/number");
        Comment comment = Comment.of(event.json().path("comment"));
        if (event.action().equals("created")) {
            Instant now = Instant.now();
            Instant written = comment.createdAt().equals(Instant.EPOCH) ? now : comment.createdAt();
            SlashCommand.parse(comment.body())
                    .ifPresent(command -> ask(
                            pull,
                            new Command(
                                    "comment-" + comment.id(),
                                    command.kind(),
                                    sender(event),
                                    byBot(event),
                                    command.reason(),
                                    null,
                                    command.commit(),
                                    written,
                                    now)));
        } else if (comment.byBot() && (event.action().equals("deleted") || !byBot(event))) {
            // Somebody may have deleted or edited the App's own comment, which the job then restores.
            jobs.pull(pull);
        }
    }

    private void checkRun(Event event) {
        if (!event.text("/check_run/name").equals(event.project().checkName())) {
            return;
        }
        rerequested(event, event.text("/check_run/head_sha"));
        String runId = event.text("/check_run/external_id");
        if (event.action().equals("requested_action")
                && event.text("/requested_action/identifier").equals(APPROVE_BUTTON)
                && runId.matches("\\d{1,18}")) {
            store.runs()
                    .find(Long.parseLong(runId))
                    .filter(run -> run.pull().project().equals(event.project().key()))
                    .filter(run -> run.commit().equals(event.text("/check_run/head_sha")))
                    .ifPresent(run -> ask(run.pull(), click(event, SlashCommand.Kind.APPROVE, run.id(), run.commit())));
        }
    }

    private void rerequested(Event event, String commit) {
        if (event.action().equals("rerequested")) {
            String project = event.project().key();
            store.pulls()
                    .openAt(project, commit)
                    .forEach(pull -> ask(pull.id(), click(event, SlashCommand.Kind.RERUN, null, commit)));
            jobs.check(project, commit);
        }
    }

    private void mergeGroup(Event event) {
        String project = event.project().key();
        String commit = event.text("/merge_group/head_sha");
        Matcher ref = QUEUE_REF.matcher(event.text("/merge_group/head_ref"));
        if (event.action().equals("destroyed")) {
            store.mergeGroups().remove(project, commit);
            jobs.check(project, commit);
        } else if (event.action().equals("checks_requested") && ref.find()) {
            PullId pull = new PullId(project, Integer.parseInt(ref.group(1)));
            store.mergeGroups().add(pull, commit);
            jobs.pull(pull);
        }
    }

    private void ask(PullId pull, Command command) {
        store.commands().add(pull, command);
        jobs.pull(pull);
    }

    private static Command click(Event event, SlashCommand.Kind kind, @Nullable Long runId, String commit) {
        Instant now = Instant.now();
        return new Command("click-" + event.guid(), kind, sender(event), byBot(event), "", runId, commit, now, now);
    }

    private static String sender(Event event) {
        return event.text("/sender/login");
    }

    private static boolean byBot(Event event) {
        return event.text("/sender/type").equals("Bot");
    }
}
