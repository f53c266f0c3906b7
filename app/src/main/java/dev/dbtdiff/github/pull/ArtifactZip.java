package dev.dbtdiff.github.pull;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.manifest.ArtifactException;
import dev.dbtdiff.manifest.Artifacts;
import dev.dbtdiff.manifest.RunResults;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/**
 * Reads dbt's artifacts straight from an untrusted zip. Nothing is unpacked to disk, so an entry's name is never used
 * as a path.
 */
public final class ArtifactZip {
    /** Beside a pull request's manifest, it holds the commit of the production manifest that CI deferred to. */
    public static final String PRODUCTION_COMMIT = "production_commit.txt";

    private static final int MAX_COMMIT_BYTES = 512;
    private static final int MAX_FOLDERS = 8;
    private static final int MAX_RESULTS_FILES = 100;
    private static final int ZIP_MAGIC = 'P' << 8 | 'K';
    private static final int GZIP_MAGIC = 0x1f8b;

    public record Limits(long unpackedBytes, int entries) {
        public static final Limits DEFAULT = new Limits(1L << 30, 20_000);
    }

    private final Limits limits;
    private long unpacked;

    private ArtifactZip(Limits limits) {
        this.limits = limits;
    }

    /**
     * The manifest nearest the zip's root, with the run results beside it. A file that is not a zip is read as a bare
     * manifest, which is how Actions serves a single file that was uploaded unarchived.
     *
     * @throws UnusableArtifacts if it is damaged, past a limit or without a manifest
     */
    public static Build read(Path file, Limits limits) {
        ArtifactZip reader = new ArtifactZip(limits);
        try (BufferedInputStream in = new BufferedInputStream(Files.newInputStream(file))) {
            if (magic(in) != ZIP_MAGIC) {
                return new Build(
                        reader.parse("The upload, which is not a zip,", in, Artifacts::readManifest), List.of());
            }
            // Latin-1 accepts any bytes as a name. The names that matter are ASCII.
            try (ZipFile zip = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1)) {
                return reader.read(zip);
            }
        } catch (ArtifactException e) {
            throw UnusableArtifacts.because(e.getMessage());
        } catch (ZipException | EOFException | IllegalArgumentException e) {
            throw UnusableArtifacts.because("The zip is cut off, damaged or encrypted. Make it again.");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** What {@value #PRODUCTION_COMMIT} says, in a file that {@link #read} has accepted. */
    public static Optional<String> productionCommit(Path file) {
        try (ZipFile zip = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1)) {
            String beside = folder(manifest(zip));
            Optional<? extends ZipEntry> entry = zip.stream()
                    .filter(found -> folder(found).equals(beside) && name(found).equals(PRODUCTION_COMMIT))
                    .findFirst();
            String text = entry.isEmpty()
                    ? ""
                    : UserFiles.decode(
                            PRODUCTION_COMMIT, zip.getInputStream(entry.get()).readNBytes(MAX_COMMIT_BYTES));
            return Optional.of(text.replace('"', ' ').strip().toLowerCase(Locale.ROOT))
                    .filter(CommitIds::isWhole);
        } catch (ZipException | EOFException | InputException bareManifestOrDamaged) {
            return Optional.empty();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Build read(ZipFile zip) throws IOException {
        if (zip.size() > limits.entries()) {
            throw UnusableArtifacts.tooLarge("has more than " + limits.entries() + " entries");
        }
        if (zip.stream().mapToDouble(ZipEntry::getSize).sum() > limits.unpackedBytes()) {
            throw unpacksTooFar();
        }
        ZipEntry manifest = manifest(zip);
        List<? extends ZipEntry> resultFiles = zip.stream()
                .filter(entry -> folder(entry).equals(folder(manifest)) && Build.isRunResults(name(entry)))
                .sorted(Comparator.comparing(ZipEntry::getName))
                .toList();
        if (resultFiles.size() > MAX_RESULTS_FILES) {
            throw UnusableArtifacts.tooLarge("has more than " + MAX_RESULTS_FILES + " run results files");
        }
        List<RunResults> results = new ArrayList<>();
        for (ZipEntry entry : resultFiles) {
            results.add(parse(name(entry), zip.getInputStream(entry), Artifacts::readRunResults));
        }
        return new Build(parse(name(manifest), zip.getInputStream(manifest), Artifacts::readManifest), results);
    }

    private static ZipEntry manifest(ZipFile zip) {
        List<? extends ZipEntry> found = zip.stream()
                .filter(entry -> Build.isManifest(name(entry)) && depth(entry) <= MAX_FOLDERS)
                .sorted(Comparator.comparingLong(ArtifactZip::depth))
                .toList();
        if (found.isEmpty()) {
            throw UnusableArtifacts.because("The zip holds no manifest.json within " + MAX_FOLDERS
                    + " folders of its root. Zip the files in dbt's target folder, and not another zip.");
        }
        if (found.size() > 1 && depth(found.get(1)) == depth(found.get(0))) {
            throw UnusableArtifacts.because("The zip holds several manifests side by side. Zip only this build's.");
        }
        return found.get(0);
    }

    /** Counts what really comes out, since the sizes that a zip declares can be false. */
    private <T> T parse(String name, InputStream raw, BiFunction<String, InputStream, T> parser) throws IOException {
        BufferedInputStream stored = new BufferedInputStream(raw);
        try (BufferedInputStream in =
                magic(stored) == GZIP_MAGIC ? new BufferedInputStream(new GZIPInputStream(stored)) : stored) {
            if (magic(in) == GZIP_MAGIC) {
                throw UnusableArtifacts.because(name + " is gzipped more than once. Once is the limit.");
            }
            return parser.apply(name, new FilterInputStream(in) {
                @Override
                public int read(byte[] bytes, int offset, int length) throws IOException {
                    int count = super.read(bytes, offset, length);
                    unpacked += Math.max(0, count);
                    if (unpacked > limits.unpackedBytes()) {
                        throw unpacksTooFar();
                    }
                    return count;
                }
            });
        }
    }

    private UnusableArtifacts unpacksTooFar() {
        return UnusableArtifacts.tooLarge("unpacks to more than " + limits.unpackedBytes() + " bytes");
    }

    private static int magic(BufferedInputStream in) throws IOException {
        in.mark(2);
        int magic = in.read() << 8 | in.read();
        in.reset();
        return magic;
    }

    /** PowerShell writes backslashes. */
    private static String folder(ZipEntry entry) {
        String path = entry.getName().replace('\\', '/');
        return path.substring(0, path.lastIndexOf('/') + 1);
    }

    private static String name(ZipEntry entry) {
        return entry.getName().substring(folder(entry).length());
    }

    private static long depth(ZipEntry entry) {
        return folder(entry).chars().filter(c -> c == '/').count();
    }
}
