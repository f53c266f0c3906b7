package dev.dbtdiff.dbt.files;

import java.util.List;
import java.util.Optional;

/**
 * The files that a pull request changes. They show the changes that leave no trace in dbt's artifacts. Paths start at
 * the repository's root and use forward slashes. An empty result means that there is no such file; a read that fails
 * throws.
 */
public interface ChangedFiles {
    /** The folder of dbt_project.yml; empty for the repository's root. */
    String projectDirectory();

    /** Added, edited and deleted files, and both names of a renamed one. */
    List<String> paths();

    /** False when the list was cut short, as GitHub's is at 3,000 files. */
    boolean complete();

    /** Any file, changed or not, as it was where the pull request branched off. */
    Optional<byte[]> before(String path);

    /** Any file, changed or not, as the pull request has it. */
    Optional<byte[]> after(String path);

    /** Why the files could not be listed at all, and what to do about it, as sentences. */
    default Optional<String> whyUnlisted() {
        return Optional.empty();
    }

    /** The repository without the pull request, from which the project's layout is read. */
    default FileTree base() {
        return this::before;
    }
}
