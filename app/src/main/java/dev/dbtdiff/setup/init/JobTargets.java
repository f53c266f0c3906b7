package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.warehouse.BuildTarget;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The targets that production's job and a pull request's job build with. One that the repository lacks is drafted in a
 * folder of its own: beside dbt_project.yml, a profiles.yml would take the place of everyone's own.
 */
record JobTargets(SupportedWarehouse warehouse, JobTarget production, JobTarget ci) {
    private static final String PROFILES = "profiles.yml";
    private static final List<String> DRAFTS = List.of("ci/" + PROFILES, "ci/dbt-diff/" + PROFILES);
    private static final String PREVIEW = "ci/preview/" + PROFILES;

    static JobTargets choose(
            Checkout checkout,
            ProjectFolder project,
            SetUpChoices.Targets choices,
            DbtEnvironment environment,
            Questions questions) {
        Optional<Path> own = ownProfiles(project, choices.profilesDir(), environment);
        List<Path> files = sharedFiles(checkout, project, own);
        List<JobTarget> shared = files.stream()
                .flatMap(file -> read(file, project.profile()).stream())
                // An uncommitted profile that holds a secret is not used, or the user would have to commit it.
                .filter(target -> !target.holdsSecret() || checkout.tracks(target.file()))
                .toList();
        List<JobTarget> all = Stream.concat(
                        shared.stream(),
                        Stream.concat(files.stream(), own.stream())
                                .flatMap(file -> read(file, project.profile()).stream()))
                .filter(target -> choices.adapter() == null || target.type().equalsIgnoreCase(choices.adapter()))
                .toList();
        Predicate<JobTarget> isProduction = named(choices.production(), BuildTarget.PRODUCTION, all);
        Predicate<JobTarget> isCi = named(choices.ci(), "(.*[_-])?(ci|pr|pull[_-]request)([_-].*)?", all);
        Optional<JobTarget> production = all.stream().filter(isProduction).findFirst();
        Optional<JobTarget> ci = all.stream()
                .filter(isCi.and(shared::contains))
                .filter(target -> target.schemaVariable().isPresent())
                .findFirst()
                .or(() -> all.stream().filter(isCi).findFirst());
        Optional<JobTarget> example =
                production.or(() -> ci).or(() -> all.stream().findFirst());

        SupportedWarehouse warehouse = warehouse(
                Optional.ofNullable(choices.adapter()).or(() -> example.map(JobTarget::type)), project, questions);
        Drafter drafter = new Drafter(
                project, warehouse, example.<Map<?, ?>>map(JobTarget::fields).orElse(Map.of()), questions);
        JobTargets chosen = new JobTargets(
                warehouse,
                production.filter(shared::contains).orElseGet(() -> drafter.production(production)),
                ci.filter(target -> shared.contains(target)
                                && target.schemaVariable().isPresent())
                        .orElseGet(
                                () -> drafter.ci(ci, ci.filter(shared::contains).isPresent())));
        if (chosen.ci.name().equals(chosen.production.name())) {
            throw new InputException("Pull requests and production cannot share the target "
                    + Notice.quote(chosen.ci.name()) + ". Give another --ci-target, or leave it out.");
        }
        return chosen;
    }

    /**
     * The target for {@code preview}. It has production's name and schema, since models read both, and a user of its
     * own.
     */
    JobTarget forPreview(ProjectFolder project, Questions questions) {
        Path file = project.path().resolve(PREVIEW);
        if (FileChange.isTaken(file)) {
            return read(file, project.profile()).stream()
                    .findFirst()
                    .orElseThrow(() -> new InputException(PREVIEW + " has no target for the profile "
                            + Notice.quote(project.profile()) + ". Add one, or delete the file."));
        }
        Map<?, ?> example = production.fields();
        Map<Object, Object> fields = new TargetDraft("PREVIEW")
                .withNewCredentials(warehouse.type(), signIn(warehouse, example, questions), example);
        fields.remove("dataset");
        fields.put(
                "schema",
                Objects.requireNonNullElse(
                        example.containsKey("schema") ? example.get("schema") : example.get("dataset"),
                        warehouse.defaultSchema()));
        if (!warehouse.readOnlyOptions().isEmpty()) {
            Map<Object, Object> options =
                    new LinkedHashMap<>(fields.get("config_options") instanceof Map<?, ?> given ? given : Map.of());
            options.putAll(warehouse.readOnlyOptions());
            fields.put("config_options", options);
        }
        return new JobTarget(file, production.name(), fields, true);
    }

    /**
     * How a job signs in: by federation where the warehouse allows it, unless the user says otherwise or has a stored
     * secret already.
     */
    private static CiProfile signIn(SupportedWarehouse warehouse, Map<?, ?> example, Questions questions) {
        CiProfile profile = warehouse.ciProfile();
        return profile.federation()
                .filter(federation -> questions.confirmOnce(
                        "Should the workflows sign in by workload identity federation, with no stored key?",
                        !federation.declinedBy().test(example)))
                .map(federation -> profile.federated())
                .orElse(profile);
    }

    private record Drafter(
            ProjectFolder project, SupportedWarehouse warehouse, Map<?, ?> example, Questions questions) {
        JobTarget production(Optional<JobTarget> own) {
            Object schema = own.<Object>map(
                            target -> target.fields().get(target.fields().containsKey("schema") ? "schema" : "dataset"))
                    .orElse(EnvVariable.call("DBT_PRODUCTION_SCHEMA"));
            return draft(
                    own.map(JobTarget::name).orElse("prod"),
                    new TargetDraft("PRODUCTION")
                            .withNewCredentials(warehouse.type(), signIn(warehouse, example, questions), example),
                    schema);
        }

        /** @param madeForCi whether the user's target is in the repository, and so signs in as a job can */
        JobTarget ci(Optional<JobTarget> own, boolean madeForCi) {
            TargetDraft draft = new TargetDraft("CI");
            Map<?, ?> like = own.<Map<?, ?>>map(JobTarget::fields).orElse(example);
            return draft(
                    own.map(JobTarget::name).orElse("ci"),
                    madeForCi
                            ? draft.copy(like)
                            : draft.withNewCredentials(warehouse.type(), signIn(warehouse, like, questions), like),
                    EnvVariable.call("DBT_PR_SCHEMA"));
        }

        private JobTarget draft(String name, Map<Object, Object> fields, Object schema) {
            fields.remove("dataset");
            fields.put("schema", schema);
            Path file = DRAFTS.stream()
                    .map(project.path()::resolve)
                    .filter(path -> !FileChange.isTaken(path))
                    .findFirst()
                    .orElseThrow(() -> new InputException(Notice.quote(DRAFTS) + " exist, but lack the target "
                            + Notice.quote(name) + ". Add it, or choose with --ci-target and --production-target."));
            return new JobTarget(file, name, fields, true);
        }
    }

    private static Optional<Path> ownProfiles(ProjectFolder project, @Nullable Path given, DbtEnvironment environment) {
        try {
            return Optional.of(ProjectFolder.real(
                    new Profiles(new Profiles.Choice(project.path(), given, null, null), environment).profilesFile()));
        } catch (InputException none) {
            if (given != null) {
                throw new InputException("There is no profiles.yml in " + given + ". Check --profiles-dir.", none);
            }
            return Optional.empty();
        }
    }

    /** The files that a job will find in its checkout, the likeliest first. */
    private static List<Path> sharedFiles(Checkout checkout, ProjectFolder project, Optional<Path> own) {
        Stream<Path> near = Stream.concat(own.stream(), Stream.of(project.path().resolve(PROFILES)))
                .filter(file -> file.startsWith(checkout.root()) && !checkout.ignores(file));
        Stream<Path> elsewhere = checkout.tracked(PROFILES).stream()
                .filter(file -> !Files.exists(file.resolveSibling(ProjectFolder.SETTINGS)))
                .filter(file -> ProjectFolder.text(file).contains(project.profile()));
        return Stream.of(near, DRAFTS.stream().map(project.path()::resolve), elsewhere)
                .flatMap(files -> files)
                // A preview's user cannot build.
                .filter(file -> Files.isRegularFile(file) && !file.endsWith(PREVIEW))
                .distinct()
                .toList();
    }

    /** The profile's targets, with its default one first. */
    private static List<JobTarget> read(Path file, String profileName) {
        List<JobTarget> targets = new ArrayList<>();
        if (UserFiles.parseDbtYaml(file.toString(), UserFiles.readText(file)).get(profileName)
                        instanceof Map<?, ?> profile
                && profile.get("outputs") instanceof Map<?, ?> outputs) {
            outputs.forEach((name, value) -> {
                if (value instanceof Map<?, ?> fields && fields.get("type") != null) {
                    int place = Objects.equals(name, profile.get("target")) ? 0 : targets.size();
                    targets.add(place, new JobTarget(file, String.valueOf(name), fields, false));
                }
            });
        }
        return targets;
    }

    private static Predicate<JobTarget> named(@Nullable String given, String usual, List<JobTarget> targets) {
        List<String> names = targets.stream().map(JobTarget::name).distinct().toList();
        if (given != null && !names.contains(given)) {
            throw new InputException("The profile has no target " + Notice.quote(given) + ". Leave the flag out"
                    + (names.isEmpty() ? "." : ", or give one of: " + String.join(", ", names) + "."));
        }
        return target -> given == null
                ? target.name().matches("(?i)" + usual)
                : target.name().equals(given);
    }

    private static SupportedWarehouse warehouse(Optional<String> known, ProjectFolder project, Questions questions) {
        String types = SupportedWarehouses.supportedTypes("or");
        String type = known.orElseGet(() -> questions.ask(
                "Which warehouse: " + types + "?",
                "",
                answer -> SupportedWarehouses.supported(answer).isPresent()));
        return SupportedWarehouses.supported(type)
                .orElseThrow(() -> new InputException(
                        type.isEmpty()
                                ? "No profiles.yml has the profile " + Notice.quote(project.profile())
                                        + ". Give its folder with --profiles-dir, or give --adapter " + types + "."
                                : "The adapter " + Notice.quote(type) + " is not supported. Give --adapter " + types
                                        + "."));
    }

    /** A profiles.yml of these targets. The last is its default. */
    static String profilesText(String profileName, List<JobTarget> targets) {
        Map<String, Object> outputs = new LinkedHashMap<>();
        Map<String, Object> profile = new LinkedHashMap<>();
        for (JobTarget target : targets) {
            outputs.put(target.name(), new TargetDraft("CI").copy(target.fields()));
            profile.put("target", target.name());
        }
        profile.put("outputs", outputs);
        return "# How the GitHub workflows connect. Each variable comes from the repository secret or variable of the same name"
                + (targets.stream().anyMatch(target -> target.file().endsWith(PREVIEW))
                        ? ".\n# Keep production's target name and schema, and use a user that only reads.\n"
                        : ",\n# except a pull request's schema, which its workflow sets.\n")
                + YamlText.block(Map.of(profileName, profile), 0, 2);
    }
}
