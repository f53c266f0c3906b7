package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.manifest.ArtifactException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Prints findings as they are made. A problem would stop a diff or a comment; a warning might. */
public final class Checkup {
    private static final int MAX_LISTED = 10;
    private static final int GREEN = 32;
    private static final int YELLOW = 33;
    private static final int RED = 31;

    private final PrintWriter out;
    private final boolean colour;
    private int problems;
    private int warnings;
    private boolean started;

    public Checkup(PrintWriter out, boolean colour) {
        this.out = out;
        this.colour = colour;
    }

    public void section(String title) {
        print((started ? "\n" : "") + title);
        started = true;
    }

    public void ok(String finding) {
        line("ok", GREEN, finding);
    }

    void skipped(String finding) {
        line("skipped", YELLOW, finding);
    }

    public void warning(String finding) {
        warnings++;
        line("warning", YELLOW, finding);
    }

    public void problem(String finding) {
        problems++;
        line("problem", RED, finding);
    }

    /** One cause often shows in hundreds of models, so only the first are listed. */
    void problems(List<String> findings) {
        findings.stream().limit(MAX_LISTED).forEach(this::problem);
        if (findings.size() > MAX_LISTED) {
            problems += findings.size() - MAX_LISTED;
            line("problem", RED, "And " + Words.number(findings.size() - MAX_LISTED) + " more.");
        }
    }

    void verbatim(List<String> lines) {
        lines.forEach(line -> print(Words.printable(line)));
    }

    /** The step's result, or nothing if it failed in a way that the user can fix, which is then a problem. */
    public <T> Optional<T> attempt(Supplier<T> step) {
        try {
            return Optional.of(step.get());
        } catch (InputException | ArtifactException | DiffException | GitHubException failure) {
            problem(String.valueOf(failure.getMessage()));
            return Optional.empty();
        }
    }

    /** Prints the last line, and says whether there was no problem. */
    public boolean finish() {
        section((problems == 0 ? "No problems" : Words.count(problems, "problem"))
                + (warnings == 0 ? "" : ", " + Words.count(warnings, "warning")) + ".");
        return problems == 0;
    }

    private void line(String label, int code, String finding) {
        String padded = "%-7s".formatted(label);
        print("  " + (colour ? "\u001b[" + code + "m" + padded + "\u001b[0m" : padded) + "  "
                + Words.printable(finding));
    }

    /** The first few names, and how many more there are. */
    public static String firstFew(List<String> names) {
        int shown = Math.min(names.size(), 3);
        return Notice.quote(names.subList(0, shown))
                + (names.size() > shown ? " and " + Words.number(names.size() - shown) + " more" : "");
    }

    private void print(String text) {
        out.println(text);
        out.flush();
    }
}
