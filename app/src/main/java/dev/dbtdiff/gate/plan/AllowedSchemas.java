package dev.dbtdiff.gate.plan;

import dev.dbtdiff.core.RelationName;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which relations a PR's manifest may name. */
public final class AllowedSchemas {
    private final @Nullable List<String> prSchemas;

    private AllowedSchemas(@Nullable List<String> prSchemas) {
        this.prSchemas = prSchemas;
    }

    /** Allows every relation, for when the person who wrote the manifest also holds the connection. */
    public static AllowedSchemas any() {
        return new AllowedSchemas(null);
    }

    /** @param prSchemas {@code schema} or {@code database.schema}, in any case, where {@code *} stands for any text */
    public static AllowedSchemas matching(List<String> prSchemas) {
        return new AllowedSchemas(List.copyOf(prSchemas));
    }

    public boolean allows(RelationName relation) {
        return prSchemas == null || prSchemas.stream().anyMatch(pattern -> matches(pattern.strip(), relation));
    }

    private static boolean matches(String pattern, RelationName relation) {
        int dot = pattern.indexOf('.');
        return matches(pattern.substring(dot + 1), relation.schema())
                && (dot < 0 || matches(pattern.substring(0, dot), relation.database()));
    }

    private static boolean matches(String glob, Optional<RelationName.Part> part) {
        String regex = Stream.of(glob.split("\\*", -1)).map(Pattern::quote).collect(Collectors.joining(".*"));
        return part.isPresent()
                && Pattern.compile(regex, Pattern.CASE_INSENSITIVE)
                        .matcher(part.get().text())
                        .matches();
    }
}
