package dev.dbtdiff.cli;

import dev.dbtdiff.cli.output.AtomicFile;
import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.report.TextReport;
import dev.dbtdiff.report.html.HtmlReport;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Where a report goes, in which format, and whether it may hold cell values. */
final class OutputOptions {

    enum Format {
        TEXT,
        MARKDOWN,
        JSON,
        HTML
    }

    @Spec(Spec.Target.MIXEE)
    @SuppressWarnings("NullAway.Init")
    private CommandSpec command;

    @Option(names = "--format", paramLabel = "FORMAT", description = "text (the default), markdown, json or html.")
    private Format format = Format.TEXT;

    @Option(names = "--output", paramLabel = "FILE", description = "Write the report here instead of to stdout.")
    private @Nullable Path output;

    @Option(
            names = "--show-values",
            negatable = true,
            description = "Include cell values. By default Markdown, and any format inside GitHub Actions, holds them"
                    + " only if the policy says show_values. Masked columns never show.")
    private @Nullable Boolean showValues;

    /** Writes the report and gives the exit code for its verdict. */
    int emit(Report report) {
        return emit(report, Policy.DEFAULT);
    }

    int emit(Report report, Policy policy) {
        return emit(Gate.of(report), policy, "");
    }

    /** @param subject what was compared, for the page's heading */
    int emit(Gate gate, Policy policy, String subject) {
        boolean values = showsValues(policy, format == Format.MARKDOWN);
        write(render(values ? gate : gate.withoutValues(), policy, subject));
        return policy.reportOnly() ? Main.PASS : Main.exitCode(gate.verdict());
    }

    boolean showsValues(Policy policy, boolean markdown) {
        boolean boundForGitHub = markdown || "true".equals(System.getenv("GITHUB_ACTIONS"));
        return showValues == null ? policy.showValues() || !boundForGitHub : showValues;
    }

    boolean isTextOnStdout() {
        return format == Format.TEXT && output == null;
    }

    private String render(Gate gate, Policy policy, String subject) {
        Report report = gate.report();
        return switch (format) {
            case TEXT -> TextReport.render(report, output == null && Terminal.colour());
            case MARKDOWN ->
                MarkdownReport.render(
                        gate,
                        new MarkdownReport.Context(
                                null,
                                null,
                                null,
                                null,
                                null,
                                policy.reportOnly(),
                                MarkdownReport.Context.COMMENT_BYTES));
            case JSON -> JsonReport.render(report);
            case HTML -> HtmlReport.render(gate, new HtmlReport.Context(subject, List.of()));
        };
    }

    private void write(String text) {
        PrintWriter out = command.commandLine().getOut();
        if (output == null) {
            out.print(text);
            out.flush();
            return;
        }
        try {
            AtomicFile.write(output, file -> file.write(text));
        } catch (IOException e) {
            // The diff may have taken a long time, so its result is not thrown away.
            out.print(text);
            out.flush();
            throw new InputException(
                    output
                            + " cannot be written, so the report went to stdout. Give --output a file that you may write, on a disk with room.",
                    e);
        }
    }
}
