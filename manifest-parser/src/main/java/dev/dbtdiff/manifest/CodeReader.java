package dev.dbtdiff.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers a {@link Code} from an entry's fields. */
final class CodeReader {
    /** What some Fusion manifests hold in place of the text. */
    private static final String PLACEHOLDER = "--placeholder--";

    private static final int DIGEST_BYTES = 16;

    private final Cursor in;
    private String digest = "";
    private String checksum = "";
    private List<String> macros = List.of();
    private List<String> calls = List.of();
    private @Nullable SourceText source;
    private @Nullable SourceText compiled;

    CodeReader(Cursor in) {
        this.in = in;
    }

    void body(String text) {
        if (!text.isBlank() && !text.equals(PLACEHOLDER)) {
            digest = in.keep(sha256(text.strip().replace("\r\n", "\n")));
            source = in.keepSource(text);
            calls = SqlScan.calledNames(text).stream().map(in::keep).toList();
        }
    }

    void readCompiled() {
        compiled = in.keepSource(in.transientText());
    }

    void readChecksum() {
        checksum = in.text();
    }

    void readMacros() {
        macros = in.texts();
    }

    Code code() {
        return new Code(digest, checksum, macros, calls);
    }

    CodeTexts texts() {
        return new CodeTexts(source, compiled);
    }

    private static String sha256(String text) {
        try {
            byte[] hash = MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8));
            return HexFormat.of().formatHex(hash, 0, DIGEST_BYTES);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every Java runtime has SHA-256", e);
        }
    }
}
