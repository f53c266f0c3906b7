package dev.dbtdiff.dbt.files;

import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.SqlText;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that a pull request's files say about it, read once so that the gate needs no I/O.
 *
 * @param unknown the changed files that have to do with dbt in a way that cannot be read
 * @param firstLines the line of its file at which each edited node's or macro's code starts, where that is certain
 */
public record FileChanges(
        Listing listing, List<FileInput> inputs, List<String> unknown, Map<String, Integer> firstLines) {

    /** How much is known of the list of changed files. */
    public sealed interface Listing {
        record Complete() implements Listing {}

        /** GitHub lists only 3,000 files. */
        record CutShort() implements Listing {}

        /** The project is in no repository. */
        record Absent() implements Listing {}

        /** @param why the cause and the remedy, as sentences */
        record Failed(String why) implements Listing {}
    }

    /**
     * @param changed absent where the project is in no repository
     * @param projectFile a file's text as the PR has it, by its path from the project's folder
     */
    public static FileChanges read(
            @Nullable ChangedFiles changed,
            Function<String, Optional<String>> projectFile,
            Project production,
            Project pr) {
        Map<String, Integer> firstLines = firstLines(projectFile, production, pr);
        if (changed == null || changed.whyUnlisted().isPresent()) {
            Listing listing = changed == null
                    ? new Listing.Absent()
                    : new Listing.Failed(changed.whyUnlisted().orElseThrow());
            return new FileChanges(listing, List.of(), List.of(), firstLines);
        }
        FileVersions files = new FileVersions(changed, List.of());
        FileClassifier classifier = new FileClassifier(files);
        Map<String, FileRole> roles = new LinkedHashMap<>();
        files.paths().forEach(path -> roles.put(path, classifier.role(path)));
        List<FileInput> inputs = Stream.of(
                        new CodeFiles(files, production, pr).find(),
                        StaleSettings.changes(files, production, pr),
                        new VariableFiles(files, classifier, pr).find(roles),
                        new RuntimeFiles(files, production, pr).find(roles))
                .flatMap(List::stream)
                .toList();
        return new FileChanges(
                changed.complete() ? new Listing.Complete() : new Listing.CutShort(),
                inputs,
                roles.keySet().stream()
                        .filter(path -> roles.get(path) == FileRole.UNKNOWN)
                        .map(files::displayPath)
                        .toList(),
                firstLines);
    }

    /**
     * The line at which each edited node's or macro's code starts in its file. A manifest drops a file's leading blank
     * lines, and does not say where a macro stands. Only code with branches needs this, to name an edited branch's
     * line.
     */
    private static Map<String, Integer> firstLines(
            Function<String, Optional<String>> projectFile, Project production, Project pr) {
        Map<String, String> paths = new HashMap<>();
        pr.nodes().stream().filter(pr::owns).forEach(node -> paths.put(node.uniqueId(), node.path()));
        pr.manifest().macros().values().stream()
                .filter(macro -> pr.owns(macro.packageName()))
                .forEach(macro -> paths.put(macro.uniqueId(), macro.path()));
        Map<String, Integer> lines = new HashMap<>();
        paths.forEach((id, path) -> pr.written(id)
                .filter(code -> !production.written(id).equals(Optional.of(code))
                        && ConditionalCode.hasCondition(pr.template(id)))
                .ifPresent(code -> projectFile.apply(path).ifPresent(file -> {
                    String plain = CodeFiles.normalized(code);
                    int at = file.indexOf(plain);
                    if (at >= 0 && at == file.lastIndexOf(plain)) {
                        lines.put(
                                id,
                                SqlText.line(file, at)
                                        - SqlText.line(
                                                code,
                                                code.length()
                                                        - code.stripLeading().length())
                                        + 1);
                    }
                })));
        return lines;
    }

    /** Whether every changed file is known. */
    public boolean isKnown() {
        return listing instanceof Listing.Complete;
    }
}
