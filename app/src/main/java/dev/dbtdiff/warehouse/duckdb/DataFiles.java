package dev.dbtdiff.warehouse.duckdb;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.warehouse.ProjectContext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Lets DuckDB find the data files that views read. A view names them relative to where dbt ran, which need not be where
 * dbt-diff runs.
 */
final class DataFiles {
    /** A string that could name a file: on one line, with a dot before its last letters. */
    private static final Pattern FILE_NAME = Pattern.compile("'([^'\\r\\n]{1,500}?\\.\\w{1,10})'");

    private DataFiles() {}

    /** DuckDB's {@code file_search_path}, unless the working directory serves. */
    static Optional<String> searchPath(ProjectContext context) {
        Path here = context.environment().workingDir();
        Path project = context.projectDir();
        Optional<String> relativeDatabase = context.target()
                .flatMap(target -> DatabasePath.main(target).plainFile())
                .filter(path -> !path.startsWith("~") && !Path.of(path).isAbsolute())
                // One such as ../shop.duckdb may be the same file from either folder, and then tells nothing.
                .filter(path -> !isSame(here.resolve(path), project.resolve(path)));
        boolean dbtRanHere = relativeDatabase
                .filter(path -> Files.exists(here.resolve(path)))
                .isPresent();
        if (dbtRanHere || isSame(here, project)) {
            return Optional.empty();
        }
        rejectAmbiguousFiles(context, here, project);
        // The list has no way to write a comma. Without the folder, a file in it is reported as not found.
        return Stream.of(project, here)
                .limit(relativeDatabase.isPresent() ? 1 : 2)
                .map(Path::toString)
                .filter(folder -> !folder.contains(","))
                .reduce((first, second) -> first + "," + second);
    }

    /**
     * Fails if a model's file is in both folders. DuckDB looks in the working directory before its search path, and
     * Java cannot change that directory.
     */
    private static void rejectAmbiguousFiles(ProjectContext context, Path here, Path project) {
        context.reads()
                .sql()
                .get()
                .flatMap(sql -> FILE_NAME.matcher(sql).results())
                .map(name -> name.group(1))
                .distinct()
                .filter(name -> areTwoFiles(here, project, name))
                .findFirst()
                .ifPresent(name -> {
                    throw new InputException("A model reads the file " + name + ", and both " + here + " and " + project
                            + " have one. Run dbt-diff in the project's folder if dbt ran there, or name the file by"
                            + " its full path.");
                });
    }

    private static boolean areTwoFiles(Path here, Path project, String name) {
        try {
            return Files.isRegularFile(here.resolve(name))
                    && Files.isRegularFile(project.resolve(name))
                    && !isSame(here.resolve(name), project.resolve(name));
        } catch (InvalidPathException notAFile) {
            return false;
        }
    }

    private static boolean isSame(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException absent) {
            return false;
        }
    }
}
