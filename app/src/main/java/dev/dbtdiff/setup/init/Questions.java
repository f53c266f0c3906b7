package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import java.io.Console;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Asks whoever is at the terminal. With nobody there, each question gets its default answer. */
public final class Questions {
    private final @Nullable Console console;
    private final Map<String, Boolean> answers = new HashMap<>();

    public Questions(@Nullable Console console) {
        this.console = console;
    }

    boolean canAsk() {
        return console != null;
    }

    String ask(String question, String byDefault, Predicate<String> valid) {
        while (console != null) {
            String line = console.readLine("%s %s", question, byDefault.isEmpty() ? "" : "[" + byDefault + "] ");
            if (line == null) {
                throw new InputException("The question was not answered, so nothing was written.");
            }
            String answer = line.isBlank() ? byDefault : line.strip();
            if (valid.test(answer)) {
                return answer;
            }
        }
        return byDefault;
    }

    public boolean confirm(String question) {
        return confirm(question, true);
    }

    /** The first answer stands wherever the question comes up again. */
    boolean confirmOnce(String question, boolean byDefault) {
        return answers.computeIfAbsent(question, asked -> confirm(asked, byDefault));
    }

    boolean confirm(String question, boolean byDefault) {
        return ask(question + " (yes/no)", byDefault ? "yes" : "no", answer -> answer.matches("(?i)y|yes|n|no"))
                .matches("(?i)y.*");
    }
}
