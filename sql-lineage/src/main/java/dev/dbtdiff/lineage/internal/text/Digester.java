package dev.dbtdiff.lineage.internal.text;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** SHA-256 over a sequence of strings. No two sequences give it the same bytes. It can be used again once finished. */
public final class Digester {
    private static final int END = 0xFE;
    private static final int WIDE = 0xFF;
    private static final int SHORT_BYTES = 16;

    private final MessageDigest sha;
    private final byte[] buffer = new byte[256];
    private int filled;

    public Digester() {
        try {
            sha = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }

    /**
     * Adds a string. It is not encoded through a charset, which would turn every unpaired surrogate into a question
     * mark.
     */
    public Digester add(String part) {
        for (int i = 0; i < part.length(); i++) {
            char c = part.charAt(i);
            if (c >= END) {
                put(WIDE);
                put(c >> Byte.SIZE);
            }
            put(c);
        }
        put(END);
        return this;
    }

    /** The digest in hexadecimal. */
    public String finish() {
        return HexFormat.of().formatHex(bytes());
    }

    /** The digest's first 16 bytes, one to a character. That cannot be printed, but is cheap to digest again. */
    public String finishShort() {
        return new String(bytes(), 0, SHORT_BYTES, StandardCharsets.ISO_8859_1);
    }

    private void put(int lowByte) {
        if (filled == buffer.length) {
            flush();
        }
        buffer[filled++] = (byte) lowByte;
    }

    private void flush() {
        sha.update(buffer, 0, filled);
        filled = 0;
    }

    private byte[] bytes() {
        flush();
        return sha.digest();
    }
}
