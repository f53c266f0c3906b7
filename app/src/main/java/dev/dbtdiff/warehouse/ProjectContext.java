package dev.dbtdiff.warehouse;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The dbt project and environment that a connection is made for.
 *
 * @param target absent when a URL stands in for the profile
 * @param otherTargets the profile's other targets, of any type
 * @param files finds a file that a target names
 */
public record ProjectContext(
        DbtEnvironment environment,
        Path projectDir,
        Optional<Fields> target,
        List<Fields> otherTargets,
        Function<String, Path> files,
        ProjectReads reads) {}
