package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.warehouse.BuildTarget;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The targets that CI and production build with. One that profiles.yml does not have is assumed: it has a schema of its
 * own, in the other's database.
 *
 * @param nonProductionWords the names and schemas that only targets other than production's have
 */
record TargetPair(
        BuildTarget ci,
        BuildTarget production,
        boolean ciIsInProfile,
        boolean productionIsInProfile,
        List<String> nonProductionWords) {
    private static final BuildTarget UNKNOWN = new BuildTarget("", "", "$DATABASE", "", false, "");

    /** @param given the one that doctor was told to connect with, or else the profile's default */
    static TargetPair among(
            List<BuildTarget> targets, Optional<String> given, String byDefault, WorkflowCheck.Targets workflows) {
        Optional<BuildTarget> production =
                first(targets, Stream.concat(workflows.production().stream(), Stream.of("prod", "production", "prd")));
        Optional<BuildTarget> ci = given.flatMap(name -> first(targets, Stream.of(name)))
                .filter(target -> !Optional.of(target).equals(production))
                .or(() -> first(targets, workflows.pullRequests().stream()))
                .or(() -> first(targets, Stream.of("ci", "pr")))
                .or(() -> first(targets, Stream.of(byDefault))
                        .filter(target -> production.isPresent() && !target.equals(production.get())));
        BuildTarget known =
                ci.or(() -> production).or(() -> targets.stream().findFirst()).orElse(UNKNOWN);
        BuildTarget ciTarget = ci.orElseGet(() -> inSchema(known, "ci", "$CI_SCHEMA"));
        BuildTarget productionTarget = production.orElseGet(() -> inSchema(known, "prod", "$PRODUCTION_SCHEMA"));
        // Two jobs that take their schema from the environment are taken to set it differently.
        if (ciTarget.schemaVaries() && ciTarget.schema().equals(productionTarget.schema())) {
            ciTarget = inSchema(ciTarget, ciTarget.name(), "$CI_SCHEMA");
        }
        return new TargetPair(
                ciTarget,
                productionTarget,
                ci.isPresent(),
                production.isPresent(),
                targets.stream()
                        .filter(target -> !target.equals(productionTarget))
                        .flatMap(target -> Stream.of(target.name(), target.schema()))
                        .filter(word -> !word.isEmpty() && !word.equalsIgnoreCase(productionTarget.schema()))
                        .toList());
    }

    boolean shareASchema() {
        return ci.schema().equalsIgnoreCase(production.schema())
                && ci.database().equalsIgnoreCase(production.database());
    }

    private static Optional<BuildTarget> first(List<BuildTarget> targets, Stream<String> names) {
        return names.flatMap(
                        name -> targets.stream().filter(target -> target.name().equalsIgnoreCase(name)))
                .findFirst();
    }

    private static BuildTarget inSchema(BuildTarget like, String name, String schema) {
        return new BuildTarget(name, like.type(), like.database(), schema, true, like.externalRoot());
    }
}
