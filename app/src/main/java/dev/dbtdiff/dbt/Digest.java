package dev.dbtdiff.dbt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** SHA-256 over a sequence of values. */
public final class Digest {
    private Digest() {}

    public static String of(@Nullable Object... values) {
        return ofEncoded(Arrays.stream(values).map(Digest::encode));
    }

    /** Encodes a value as its length and its text, so that ("ab", "c") and ("a", "bc") get different digests. */
    public static byte[] encode(@Nullable Object value) {
        return (value == null ? "-" : value.toString().length() + ":" + value).getBytes(UTF_8);
    }

    /** As {@link #of}, for values that were {@linkplain #encode encoded} once for use in many digests. */
    public static String ofEncoded(Stream<byte[]> values) {
        try {
            MessageDigest sha = MessageDigest.getInstance("SHA-256");
            values.forEachOrdered(sha::update);
            return HexFormat.of().formatHex(sha.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every Java runtime has SHA-256", e);
        }
    }
}
