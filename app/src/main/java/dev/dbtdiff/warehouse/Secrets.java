package dev.dbtdiff.warehouse;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes secrets out of text: the values that it was given, and whatever stands where a URL keeps one. */
public final class Secrets {
    /** Knows no value, but still hides the credentials in a URL. */
    public static final Secrets IN_URLS = new Secrets(List.of());

    private static final String HIDDEN = "****";
    private static final String NAME = "[\\w.-]{0,40}?(?:password|passphrase|passcode|pwd|secret|secret_?access_?key"
            + "|token|private_?key|private_key_base64|keyfile_json|request_data)";
    private static final Pattern SECRET_NAME = Pattern.compile(NAME, Pattern.CASE_INSENSITIVE);
    private static final Pattern PARAMETER_IN_TEXT =
            Pattern.compile("(?<![\\w.-])(" + NAME + "=)[^&\\s]+", Pattern.CASE_INSENSITIVE);
    private static final Pattern PARAMETER_IN_URL =
            Pattern.compile("(?<![\\w.-])" + NAME + "=([^&]+)", Pattern.CASE_INSENSITIVE);
    private static final Pattern USER_INFO = Pattern.compile("(//[^\\s/:@?]*:)(?!\\d+[/?;])(\\S+)(?=@)");

    /** A token that was fetched after the settings were read is known only by its form. */
    private static final Pattern JWT = Pattern.compile("(?<![\\w-])eyJ[\\w-]++\\.eyJ[\\w-]++\\.[\\w-]++");

    /** A shorter value is hidden only as a whole word, or the password "a" would garble every message. */
    private static final int MIN_SUBSTRING_LENGTH = 12;

    private final List<String> values;

    private Secrets(Collection<String> values) {
        this.values = values.stream()
                .filter(value -> !value.isBlank())
                .distinct()
                .sorted(Comparator.comparingInt(String::length).reversed())
                .toList();
    }

    public static Secrets of(ConnectionSettings settings) {
        List<String> found = new ArrayList<>();
        settings.properties().forEach((name, value) -> {
            if (isSecret(name)) {
                found.add(value);
            }
        });
        // Some drivers end a parameter at a semicolon and some do not, so both readings count as secrets.
        for (String text : (settings.url() + "&" + settings.url().replace(';', '&')).split("&", -1)) {
            PARAMETER_IN_URL.matcher(text).results().forEach(match -> found.add(match.group(1)));
        }
        USER_INFO.matcher(settings.url()).results().forEach(match -> found.add(match.group(2)));
        return IN_URLS.and(found);
    }

    public static boolean isSecret(String name) {
        return SECRET_NAME.matcher(name).matches();
    }

    public Secrets and(Collection<String> more) {
        Stream<String> spellings =
                more.stream().flatMap(value -> Stream.of(value, URLEncoder.encode(value, UTF_8), decoded(value)));
        return new Secrets(Stream.concat(values.stream(), spellings).toList());
    }

    public String redact(String text) {
        String result = text;
        for (String value : values) {
            result = value.length() >= MIN_SUBSTRING_LENGTH
                    ? result.replace(value, HIDDEN)
                    : result.replaceAll("(?<!\\p{Alnum})" + Pattern.quote(value) + "(?!\\p{Alnum})", HIDDEN);
        }
        result = JWT.matcher(result).replaceAll(HIDDEN);
        String hide = "$1" + Matcher.quoteReplacement(HIDDEN);
        return PARAMETER_IN_TEXT
                .matcher(USER_INFO.matcher(result).replaceAll(hide))
                .replaceAll(hide);
    }

    /** A copy of the failure and its causes whose stack trace is safe to print. */
    public Throwable redact(Throwable failure) {
        return copy(failure, Collections.newSetFromMap(new IdentityHashMap<>()));
    }

    private Throwable copy(Throwable failure, Set<Throwable> seen) {
        seen.add(failure);
        Throwable cause = failure.getCause();
        Throwable copy = new Redacted(
                redact(failure.toString()), cause == null || seen.contains(cause) ? null : copy(cause, seen));
        copy.setStackTrace(failure.getStackTrace());
        return copy;
    }

    public static String decoded(String value) {
        try {
            return URLDecoder.decode(value, UTF_8);
        } catch (IllegalArgumentException notEncoded) {
            return value;
        }
    }

    private static final class Redacted extends Exception {
        private static final long serialVersionUID = 1;

        Redacted(String message, @Nullable Throwable cause) {
            super(message, cause);
        }
    }
}
