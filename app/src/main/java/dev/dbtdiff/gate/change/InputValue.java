package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.project.Location;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What one input of a node is, on one side of a pull request.
 *
 * @param parts what the digest is made of, so that a change can be traced to a file and a line
 */
record InputValue(String digest, Visibility visibility, List<Part> parts) {
    record Part(Location location, String digest) {}

    static InputValue of(String digest, Visibility visibility, Location location) {
        return new InputValue(digest, visibility, List.of(new Part(location, digest)));
    }

    static InputValue of(Visibility visibility, List<Part> parts) {
        return new InputValue(Digest.of(parts.stream().map(Part::digest).toArray()), visibility, parts);
    }

    /** The location of the first part that the other value lacks. */
    Optional<Location> firstNotIn(@Nullable InputValue other) {
        Set<String> known = other == null
                ? Set.of()
                : other.parts.stream().map(Part::digest).collect(Collectors.toSet());
        return parts.stream()
                .filter(part -> !known.contains(part.digest()))
                .map(Part::location)
                .findFirst();
    }
}
