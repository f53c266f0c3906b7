package dev.dbtdiff.dbt.files;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.manifest.Node;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An input that is found in the repository's files, and not in dbt's artifacts.
 *
 * @param before its digest without the PR; absent if there is none
 * @param after its digest with the PR
 * @param byTarget whether its value depends on dbt's target, so that CI and production see different values
 * @param nodes those that it is an input of. Empty for a variable, which belongs to the nodes that read it.
 */
public record FileInput(
        Input input,
        Location location,
        @Nullable String before,
        @Nullable String after,
        boolean byTarget,
        Set<String> nodes) {

    /** The name that stands for every var, where the value of {@code --vars} cannot be read. */
    public static final String ANY_VAR = Script.ANY_VAR;

    /** An input for an edited file, whose digest covers the whole file. */
    static FileInput ofEdit(Input.Kind kind, String name, FileVersions files, String path, Stream<Node> nodes) {
        return new FileInput(
                new Input(kind, name),
                Location.of(files.displayPath(path)),
                null,
                Digest.of(files.after(path).orElse("")),
                false,
                nodes.map(Node::uniqueId).collect(Collectors.toCollection(LinkedHashSet::new)));
    }

    public boolean isChanged() {
        return !Objects.equals(before, after);
    }
}
