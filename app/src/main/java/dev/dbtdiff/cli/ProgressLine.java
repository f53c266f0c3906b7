package dev.dbtdiff.cli;

import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.report.words.SafeText;
import dev.dbtdiff.run.Progress;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Shows progress on stderr: one line that rewrites itself on a terminal, and a line for each model elsewhere. */
final class ProgressLine implements Progress {
    private static final String ERASE = "\r\033[K";
    private static final int MAX_CHARS = 60;

    private final PrintWriter err;
    private final boolean interactive;
    private final List<String> running = new ArrayList<>();
    private int total;
    private int done;

    ProgressLine(PrintWriter err, boolean interactive) {
        this.err = err;
        this.interactive = interactive;
    }

    @Override
    public synchronized void planned(int models) {
        total = models;
    }

    @Override
    public synchronized void started(String name) {
        running.add(name);
        redraw();
    }

    @Override
    public synchronized void finished(ModelReport model) {
        running.remove(model.name());
        done++;
        if (!interactive) {
            err.println(counter() + SafeText.visible(model.name()) + ": "
                    + model.status().name().toLowerCase(Locale.ROOT));
        }
        redraw();
    }

    private void redraw() {
        if (interactive) {
            String names = SafeText.visible(String.join(", ", running));
            err.print(ERASE
                    + (running.isEmpty()
                            ? ""
                            : counter() + "Diffing " + names.substring(0, Math.min(names.length(), MAX_CHARS))));
        }
        err.flush();
    }

    private String counter() {
        return "[" + done + "/" + total + "] ";
    }

    @Override
    public synchronized void measuring(String name) {
        String shown = SafeText.visible(name);
        if (interactive) {
            err.print(ERASE
                    + (name.isEmpty()
                            ? ""
                            : "Measuring the effect on " + shown.substring(0, Math.min(shown.length(), MAX_CHARS))));
            err.flush();
        }
    }
}
