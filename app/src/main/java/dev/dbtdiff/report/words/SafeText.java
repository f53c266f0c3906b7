package dev.dbtdiff.report.words;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes users' text and URLs safe to print in a terminal, a CI log or a link. */
public final class SafeText {
    private static final Pattern WEB_ADDRESS = Pattern.compile("https?://[^\\s\\p{C}\\\\]{1,2000}");

    private static final Pattern UNSAFE_IN_ADDRESS = Pattern.compile("[^A-Za-z0-9._~:/?#@!$&'*+,;=%-]");

    private SafeText() {}

    /**
     * Writes as escape sequences the characters that would break a line, hide text, or send commands to a terminal or a
     * CI runner.
     */
    public static String visible(String text) {
        StringBuilder shown = new StringBuilder();
        text.codePoints().forEach(c -> {
            switch (Character.getType(c)) {
                case Character.CONTROL,
                        Character.FORMAT,
                        Character.SURROGATE,
                        Character.LINE_SEPARATOR,
                        Character.PARAGRAPH_SEPARATOR ->
                    shown.append(c == '\n' ? "\\n" : c == '\t' ? "\\t" : c == '\r' ? "\\r" : "\\u%04X".formatted(c));
                default -> shown.appendCodePoint(c);
            }
        });
        return withoutRunnerCommands(shown.toString());
    }

    /** GitHub's runner obeys {@code ##[command]} anywhere in a line that a step prints. */
    public static String withoutRunnerCommands(String text) {
        return text.replace("##[", "## [");
    }

    /** An http or https address, with all that is not plain ASCII encoded. Empty for anything else. */
    public static Optional<String> webAddress(@Nullable String url) {
        return Optional.ofNullable(url)
                .map(address -> address.strip().replace(" ", "%20"))
                .filter(address -> WEB_ADDRESS.matcher(address).matches())
                .map(address ->
                        UNSAFE_IN_ADDRESS.matcher(address).replaceAll(each -> URLEncoder.encode(each.group(), UTF_8)));
    }
}
