package dev.dbtdiff.core.internal;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Takes {@link Restriction#TRUST} out of the URL and the properties, since no driver knows it. */
final class PolicyTrust {
    private static final Pattern IN_URL =
            Pattern.compile("([?&;])" + Restriction.TRUST + "=([^&;]*)([&;]?)", Pattern.CASE_INSENSITIVE);

    private final String url;
    private final Supplier<Map<String, String>> properties;
    private volatile boolean given;

    PolicyTrust(String url, Supplier<Map<String, String>> properties) {
        Matcher setting = IN_URL.matcher(url);
        given = setting.find() && flag(setting.group(2));
        this.url = setting.replaceFirst(found -> found.group(3).isEmpty() ? "" : found.group(1));
        this.properties = properties;
    }

    String url() {
        return url;
    }

    Map<String, String> properties() {
        Map<String, String> rest = new HashMap<>(properties.get());
        String value = rest.remove(Restriction.TRUST);
        if (value != null) {
            given = flag(value);
        }
        return rest;
    }

    /**
     * Whether the user has set the property to true. Unless it is in the URL, that is known only once a connection has
     * been opened.
     */
    boolean given() {
        return given;
    }

    private static boolean flag(String value) {
        if (!value.strip().matches("(?i)true|false")) {
            throw new DiffException(DiffException.Kind.CONNECTION, Restriction.TRUST + " must be true or false.");
        }
        return Boolean.parseBoolean(value.strip());
    }
}
