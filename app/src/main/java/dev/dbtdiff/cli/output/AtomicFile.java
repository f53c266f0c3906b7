package dev.dbtdiff.cli.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;

/** Replaces a file only once all of its new text is written, so that a part is never taken for the whole. */
public final class AtomicFile {
    private AtomicFile() {}

    public interface Content {
        void writeTo(Writer out) throws IOException;
    }

    public static void write(Path file, Content content) throws IOException {
        Path folder = file.toAbsolutePath().getParent();
        if (folder != null && !Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        boolean exists = Files.exists(file, LinkOption.NOFOLLOW_LINKS);
        // A pipe, a device or a link must be written through, and so must a file in a read-only folder.
        if (folder == null
                || (exists && !(Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS) && Files.isWritable(folder)))) {
            writeTo(file, content);
            return;
        }
        if (exists && !Files.isWritable(file)) {
            throw new AccessDeniedException(file.toString());
        }
        Path draft = file.resolveSibling(
                file.getFileName() + "." + ProcessHandle.current().pid() + ".part");
        try {
            if (exists && Files.getFileAttributeView(file, PosixFileAttributeView.class) != null) {
                Files.deleteIfExists(draft);
                Files.setPosixFilePermissions(Files.createFile(draft), Files.getPosixFilePermissions(file));
            }
            writeTo(draft, content);
            replace(file, draft);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private static void writeTo(Path file, Content content) throws IOException {
        try (Writer out = new BufferedWriter(new OutputStreamWriter(Files.newOutputStream(file), UTF_8))) {
            content.writeTo(out);
        }
    }

    private static void replace(Path file, Path draft) throws IOException {
        try {
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (FileSystemException mounted) {
            // A file that is mounted into a container can be written, but not replaced.
            try (OutputStream out = Files.newOutputStream(file)) {
                Files.copy(draft, out);
            }
        }
    }
}
