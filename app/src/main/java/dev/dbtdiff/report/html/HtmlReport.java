package dev.dbtdiff.report.html;

import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Verdict;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The report as one page that loads nothing from anywhere. It shows whatever values the report holds. */
public final class HtmlReport {
    private HtmlReport() {}

    /**
     * @param subject what was compared, such as the repository, pull request and commit
     * @param runs all runs of the pull request, the newest first
     * @param served absent for a page that is a file
     */
    public record Context(
            String subject, List<Run> runs, @Nullable Served served) {
        public static final Context NONE = new Context("", List.of());

        public Context {
            runs = List.copyOf(runs);
        }

        public Context(String subject, List<Run> runs) {
            this(subject, runs, null);
        }

        boolean isOutdated() {
            return served != null && served.outdated() != null;
        }
    }

    /**
     * What only the service knows: the pull request's address, who is signed in, and whether the run is out of date.
     */
    public record Served(
            String pullRequestUrl, String login, @Nullable Outdated outdated) {}

    /**
     * @param why with names between backticks
     * @param latest the run that counts now, once it has finished
     */
    public record Outdated(String why, @Nullable Run latest) {}

    /** @param current whether this is the run on the page */
    public record Run(Instant at, String commit, Verdict verdict, String link, boolean current) {}

    public static String render(Gate gate, Context context) {
        // GitHub's runner reads "##[" in a step's output as a command. The entity hides it there, and is the same text
        // to a browser.
        return Pages.render("report/html/report", Map.of("page", new ReportView(gate, context)))
                .replace("##[", "##&#91;");
    }
}
