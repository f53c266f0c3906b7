package dev.dbtdiff.github.client;

import static dev.dbtdiff.github.client.GitHubClient.encode;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.kohsuke.github.GHCheckRun;
import org.kohsuke.github.GHCheckRunBuilder;
import tools.jackson.databind.JsonNode;

/** One App's check of one name on one commit. Each write first reads the latest check run, so it is safe to repeat. */
public final class CheckRuns {
    private final Repository repository;
    private final long appId;
    private final String name;
    private final String commit;

    public CheckRuns(Repository repository, long appId, String name, String commit) {
        this.repository = repository;
        this.appId = appId;
        this.name = name;
        this.commit = commit;
    }

    /**
     * Creates or updates the check. A completed run is edited only to change its text, and any other change creates a
     * new run. GitHub does not reliably reopen a run or change its conclusion, and an Approve button must stay tied to
     * the findings that it was shown with.
     */
    public void put(Check check) {
        Optional<JsonNode> latest = latest();
        if (latest.filter(run -> isUpToDate(run, check)).isPresent()) {
            return;
        }
        write(latest.filter(run -> !completed(run) || hasStateOf(run, check)), check);
    }

    /** Completes a run that is under way, and leaves a finished or absent one alone. */
    public void finish(Check check) {
        latest().filter(run -> !completed(run)).ifPresent(run -> write(Optional.of(run), check));
    }

    private Optional<JsonNode> latest() {
        String runs =
                repository.path("/commits/" + commit + "/check-runs?check_name=" + encode(name) + "&app_id=" + appId);
        return GitHubException.unlessMissing(() -> repository.client().list(runs, "check_runs"))
                .orElseGet(Stream::empty)
                .max(Comparator.comparingLong(run -> run.path("id").longValue(0)));
    }

    private static boolean completed(JsonNode run) {
        return run.path("status").stringValue("").equals("completed");
    }

    private static String externalId(JsonNode run) {
        return run.path("external_id").stringValue("");
    }

    private static boolean hasStateOf(JsonNode run, Check check) {
        String state = run.path(completed(run) ? "conclusion" : "status").stringValue("");
        return state.equalsIgnoreCase(check.state().name()) && externalId(run).equals(check.externalId());
    }

    private static boolean isUpToDate(JsonNode run, Check check) {
        return hasStateOf(run, check)
                && run.at("/output/title").stringValue("").equals(check.title())
                && run.at("/output/summary")
                        .stringValue("")
                        .strip()
                        .equals(check.summary().strip());
    }

    /** GitHub appends annotations to those that a run has, so they go only with the request that completes it. */
    private void write(Optional<JsonNode> existing, Check check) {
        boolean completes = check.state() != Check.State.IN_PROGRESS
                && existing.filter(CheckRuns::completed).isEmpty();
        List<Check.Annotation> annotations = completes ? check.annotations() : List.of();
        try {
            send(existing, check, annotations);
        } catch (GitHubException e) {
            if (annotations.isEmpty() || e.kind() != GitHubException.Kind.REFUSED) {
                throw e;
            }
            // The verdict must not depend on a path or a line that GitHub will not take.
            send(existing, check, List.of());
        }
    }

    private void send(Optional<JsonNode> existing, Check check, List<Check.Annotation> annotations) {
        GHCheckRunBuilder.Output output = new GHCheckRunBuilder.Output(check.title(), check.summary());
        annotations.forEach(note -> output.add(new GHCheckRunBuilder.Annotation(
                        note.path(),
                        note.line(),
                        note.warning() ? GHCheckRun.AnnotationLevel.WARNING : GHCheckRun.AnnotationLevel.NOTICE,
                        note.message())
                .withTitle(note.title())));
        GHCheckRunBuilder run = existing.map(found ->
                        repository.handle().updateCheckRun(found.path("id").longValue(0)))
                .orElseGet(() -> repository.handle().createCheckRun(name, commit))
                .withExternalID(check.externalId())
                .withDetailsURL(check.detailsUrl())
                .add(output);
        if (check.state() == Check.State.IN_PROGRESS) {
            run.withStatus(GHCheckRun.Status.IN_PROGRESS);
        } else {
            run.withStatus(GHCheckRun.Status.COMPLETED)
                    .withConclusion(GHCheckRun.Conclusion.valueOf(check.state().name()));
        }
        Check.Button button = check.button();
        if (button != null) {
            run.add(new GHCheckRunBuilder.Action(button.label(), button.description(), button.identifier()));
        }
        repository.client().call(github -> run.create());
    }
}
