package dev.dbtdiff.server.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** A setting that must not be printed. */
public final class Secret {
    private final String value;

    private Secret(String value) {
        this.value = value;
    }

    /** Null for blank text, so that an empty secret never matches a request that has none. */
    public static @Nullable Secret of(@Nullable String text) {
        return text == null || text.isBlank() ? null : new Secret(text.strip());
    }

    public String reveal() {
        return value;
    }

    /** Compares in constant time. */
    public boolean matches(String candidate) {
        return MessageDigest.isEqual(candidate.getBytes(UTF_8), value.getBytes(UTF_8));
    }

    @Override
    public String toString() {
        return "****";
    }
}
