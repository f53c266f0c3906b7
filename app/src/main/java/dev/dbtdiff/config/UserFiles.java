package dev.dbtdiff.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;

/** Reads the text and YAML files that people write, however their editor saved them. */
public final class UserFiles {
    private UserFiles() {}

    public static byte[] readBytes(Path file) {
        try {
            return Files.readAllBytes(file);
        } catch (NoSuchFileException e) {
            throw new InputException(file + " does not exist. Check the path.", e);
        } catch (AccessDeniedException e) {
            throw new InputException(file + " may not be read by this user. Check its permissions.", e);
        } catch (IOException e) {
            throw new InputException(file + " cannot be read: " + e.getMessage() + ". Check the path.", e);
        }
    }

    /** Whether a path is relative, and never steps up out of the folder that it starts in. */
    public static boolean staysInside(String path) {
        return !path.isEmpty()
                && !path.matches("(?s)([/\\\\]|[A-Za-z]:|(.*[/\\\\])?\\.\\.([/\\\\]|$)).*|.*\\p{Cntrl}.*");
    }

    public static String readText(Path file) {
        return decode(file.toString(), readBytes(file));
    }

    /** Decodes UTF-8 or UTF-16, drops a byte-order mark, and makes every line end in a line feed. */
    public static String decode(String name, byte[] bytes) {
        Charset charset = charset(bytes);
        ByteBuffer input = ByteBuffer.wrap(bytes);
        try {
            String text = charset.newDecoder().decode(input).toString();
            return text.replaceFirst("^\uFEFF+", "").replaceAll("\r+\n?", "\n");
        } catch (CharacterCodingException e) {
            long line = 1
                    + new String(bytes, 0, input.position(), charset)
                            .chars()
                            .filter(c -> c == '\n')
                            .count();
            throw new InputException(
                    name + ", line " + line + ", is not valid " + charset + ". Save the file as UTF-8.", e);
        }
    }

    /** Without a byte-order mark, UTF-16 shows in the zero byte beside the first, ASCII, character. */
    private static Charset charset(byte[] bytes) {
        if (bytes.length < 2) {
            return UTF_8;
        }
        if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
            return StandardCharsets.UTF_16BE;
        }
        if (bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE)) {
            return StandardCharsets.UTF_16LE;
        }
        return UTF_8;
    }

    /** The file's top-level mapping as plain maps and lists; empty for an empty file. A repeated key is an error. */
    public static Map<String, @Nullable Object> parseYaml(String name, String text) {
        return parse(name, text, false);
    }

    /** As {@link #parseYaml}, but as dbt's loader reads it: the last of a repeated key wins, and `1e3` is text. */
    public static Map<String, @Nullable Object> parseDbtYaml(String name, String text) {
        try {
            return parse(name, text, true);
        } catch (InputException asItStands) {
            // dbt strips most files first, which forgives a stray space before the first key.
            try {
                return parse(name, text.strip(), true);
            } catch (InputException stripped) {
                throw asItStands;
            }
        }
    }

    private static Map<String, @Nullable Object> parse(String name, String text, boolean asDbt) {
        Object document;
        // The parser's exceptions quote the line, which may hold a password, so they are not kept as causes.
        try {
            document = new YamlLoader(asDbt).load(name, text);
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark();
            String place =
                    mark == null ? "" : ", line " + (mark.getLine() + 1) + ", column " + (mark.getColumn() + 1) + ",";
            throw new InputException(name + place + " is not valid YAML: " + advice(String.valueOf(e.getProblem())));
        } catch (YAMLException | IllegalArgumentException | ClassCastException e) {
            throw new InputException(name + " is not valid YAML: it holds a control character or a bad tag,"
                    + " or is too large or too deeply nested. Save it as plain text.");
        }
        if (document != null && !(document instanceof Map)) {
            throw new InputException(name + " must hold lines of the form `key: value`.");
        }
        return YamlValues.mapping(document);
    }

    private static String advice(String problem) {
        if (problem.startsWith("found duplicate key")) {
            return problem + ". Keep one.";
        }
        if (problem.contains("TAB")) {
            return "it holds a tab. Indent with spaces.";
        }
        if (problem.contains("another document")) {
            return "a second document starts there. Remove the `---` line.";
        }
        if (problem.contains("undefined alias")) {
            return "no anchor has that name. Define the anchor first, or put quotes around the value.";
        }
        return "check the indentation, and put quotes around a value that holds punctuation.";
    }
}
