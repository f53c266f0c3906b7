package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.gate.verdict.Words;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.text.WordUtils;

/** The files that init would write, and what the user must know and do. */
public final class SetUpPlan {
    private static final int MAX_PURPOSE = 70;
    private static final int WIDTH = 100;

    private final Checkout checkout;
    private final String summary;
    private final List<FileChange> changes = new ArrayList<>();
    private final List<String> problems = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final List<String> steps = new ArrayList<>();

    SetUpPlan(Checkout checkout, String summary) {
        this.checkout = checkout;
        this.summary = summary;
    }

    void add(FileChange change) {
        changes.add(change);
        if (change instanceof FileChange.Create && checkout.ignores(change.file())) {
            note("git ignores " + name(change.file()) + ", which CI needs. Add it with `git add --force`.");
        }
    }

    /** Something that leaves the set-up unfinished. */
    void problem(String text) {
        problems.add(text);
    }

    void note(String text) {
        notes.add(text);
    }

    /** Adds something that the user must do next. Lines that start with a space are not wrapped. */
    void step(String text) {
        steps.add(text);
    }

    String name(Path file) {
        return checkout.name(file);
    }

    public boolean changesFiles() {
        return !changes.stream().allMatch(FileChange.Keep.class::isInstance);
    }

    public boolean isComplete() {
        return problems.isEmpty();
    }

    public void apply() {
        for (FileChange change : changes) {
            try {
                change.apply();
            } catch (IOException e) {
                throw new InputException(
                        name(change.file()) + " cannot be written (" + e + "). Fix that, and run init again to finish.",
                        e);
            }
        }
    }

    public void printFiles(PrintWriter out) {
        paragraph(out, "", summary);
        out.println();
        int width = changes.stream()
                .mapToInt(change -> name(change.file()).length())
                .max()
                .orElse(1);
        for (FileChange change : changes) {
            String verb =
                    change instanceof FileChange.Keep ? "keep" : change instanceof FileChange.Edit ? "edit" : "create";
            out.println(Words.printable(("  %-6s  %-" + width + "s  %s")
                    .formatted(verb, name(change.file()), Words.shorten(change.purpose(), MAX_PURPOSE))));
        }
        list(out, "Problems", problems, false);
        list(out, "Notes", notes, false);
        out.println();
        out.flush();
    }

    public void printSteps(PrintWriter out) {
        list(out, "Next", steps, true);
    }

    private static void list(PrintWriter out, String title, List<String> items, boolean numbered) {
        if (!items.isEmpty()) {
            out.println();
            out.println(title);
        }
        for (int index = 0; index < items.size(); index++) {
            paragraph(out, numbered ? "  " + (index + 1) + ". " : "  - ", items.get(index));
        }
    }

    private static void paragraph(PrintWriter out, String bullet, String text) {
        String margin = " ".repeat(bullet.length());
        List<String> lines = text.lines()
                .map(Words::printable)
                .flatMap(line -> (line.startsWith(" ") ? line : WordUtils.wrap(line, WIDTH - margin.length())).lines())
                .toList();
        out.println(bullet + String.join(System.lineSeparator() + margin, lines));
    }
}
