package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.setup.doctor.NamingMacros.Definition;
import dev.dbtdiff.warehouse.Profiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Checks that CI would write to none of production's relations or files, diffed or not. Two manifests show that outright.
 * Before there are two, the names are worked out from the targets and the naming macros.
 */
public final class IsolationCheck {
    private static final Pattern PLAIN_SCHEMA =
            Pattern.compile("(?m)(?:^|[{,])\\s*\\+?schema:\\s*['\"]?(\\w+)['\"]?\\s*(?:$|[,}#])");
    private static final String HOW_TO_CONFIRM =
            " To settle it, run `dbt parse` as CI would, and give production's manifest with --state.";

    private final TargetPair targets;
    private final NamingMacros macros;
    private final Set<List<String>> productionRelations = new HashSet<>();
    private final Set<String> productionFiles = new HashSet<>();
    private final Set<List<String>> plannedRelations = new HashSet<>();
    private final Set<String> plannedFiles = new HashSet<>();
    /** The nodes that would clash with production, by the cause and its remedy. */
    private final Map<String, List<String>> certain = new LinkedHashMap<>();

    private final Map<String, List<String>> possible = new LinkedHashMap<>();
    private boolean parsedAsProduction;
    private boolean parsed;

    private IsolationCheck(TargetPair targets, NamingMacros macros) {
        this.targets = targets;
        this.macros = macros;
    }

    /** @param local the manifest in the project's target folder */
    public static IsolationCheck of(Profiles profiles, Optional<Manifest> local, Optional<Manifest> production) {
        Optional<Project> project = local.or(() -> production).map(Project::new);
        Path file = profiles.projectDir().resolve("dbt_project.yml");
        if (project.isEmpty() && !Files.isRegularFile(file)) {
            throw new InputException("There is no project or manifest in which to check where CI builds.");
        }
        IsolationCheck check = new IsolationCheck(
                targets(profiles),
                project.map(NamingMacros::of)
                        .orElseGet(() -> NamingMacros.in(profiles.projectDir(), macroFolders(file))));
        List<String> words = local.isEmpty() && production.isPresent()
                ? List.of(
                        check.targets.production().name(),
                        check.targets.production().schema())
                : check.targets.nonProductionWords();
        Map<String, Map<String, String>> productionSettings = new HashMap<>();
        for (Placement node :
                production.map(Project::new).map(IsolationCheck::placements).orElse(List.of())) {
            check.inProduction(node);
            productionSettings.put(node.label(), node.settings());
        }
        List<Placement> nodes = project.map(IsolationCheck::placements).orElseGet(() -> unparsed(file)).stream()
                .map(node -> node.varyingIf(
                        !node.settings().equals(productionSettings.getOrDefault(node.label(), node.settings())), words))
                .toList();
        if (production.isEmpty() || check.targets.productionIsInProfile()) {
            nodes.forEach(check::plannedForProduction);
        }
        nodes.forEach(node -> check.judge(node, local.isPresent() && production.isPresent()));
        check.parsed = project.isPresent();
        return check;
    }

    private void inProduction(Placement node) {
        if (!node.relation().isEmpty()) {
            productionRelations.add(node.relation());
            node.file(targets.production().externalRoot(), node.relation().get(2))
                    .ifPresent(productionFiles::add);
        }
    }

    private void plannedForProduction(Placement node) {
        node.under(targets.production(), macros).ifPresent(relation -> {
            plannedRelations.add(relation);
            node.file(targets.production().externalRoot(), relation.get(2)).ifPresent(plannedFiles::add);
        });
    }

    /** @param twoManifests whether the node's own name can be compared with production's manifest */
    private void judge(Placement node, boolean twoManifests) {
        Optional<List<String>> inCi = node.under(targets.ci(), macros);
        boolean sure = inCi.isPresent() && !dependsOnUnknowns(node);
        boolean wouldClash = inCi.filter(name -> productionRelations.contains(name) || plannedRelations.contains(name))
                .isPresent();
        boolean doesClash = twoManifests && productionRelations.contains(node.relation());
        // Two manifests that differ outweigh a name that was worked out with an assumed target.
        boolean manifestsDiffer = twoManifests && !doesClash && (!sure || !targets.ciIsInProfile());
        if (doesClash && sure && !wouldClash && targets.ciIsInProfile()) {
            parsedAsProduction = true;
        } else if (doesClash || (wouldClash && sure && !manifestsDiffer)) {
            note(certain, cause(node), node);
        } else if ((wouldClash || inCi.isEmpty()) && !manifestsDiffer) {
            note(possible, doubt(node), node);
        } else {
            judgeFile(node, inCi.orElse(node.relation()), twoManifests);
        }
    }

    private void judgeFile(Placement node, List<String> relation, boolean twoManifests) {
        Optional<String> file =
                relation.isEmpty() ? Optional.empty() : node.file(targets.ci().externalRoot(), relation.get(2));
        boolean located = !node.setting("location").isEmpty();
        boolean doesClash = twoManifests
                && located
                && file.filter(productionFiles::contains).isPresent();
        if (!doesClash
                && file.filter(each -> plannedFiles.contains(each) || productionFiles.contains(each))
                        .isEmpty()) {
            return;
        }
        if (doesClash
                || (located ? !node.settingsVary() : targets.ciIsInProfile() && targets.productionIsInProfile())) {
            note(
                    certain,
                    located
                            ? "its `location` is the same file under both targets. Put `target.schema` in it."
                            : "both targets write external models to one folder. Give each its own `external_root` in profiles.yml.",
                    node);
        } else if (!located) {
            note(possible, "an external model needs another `external_root` in CI than in production.", node);
        }
    }

    private boolean dependsOnUnknowns(Placement node) {
        return node.settingsVary()
                || node.customMacros(macros, targets.ci().type()).stream()
                        .anyMatch(macro -> macros.mentions(macro, IsolationCheck::readsVariable)
                                || (!targets.ciIsInProfile()
                                        && macros.mentions(macro, IsolationCheck::readsTargetName)));
    }

    private String cause(Placement node) {
        if (!node.setting("target_schema").isEmpty()) {
            return "a snapshot's `target_schema` is used as it stands, under every target. Set `schema` in its place (dbt 1.9"
                    + " and later), or make it depend on the target.";
        }
        List<Definition> custom = node.customMacros(macros, targets.ci().type());
        String ci = targets.ciIsInProfile()
                ? "the target " + Notice.quote(targets.ci().name())
                : "CI";
        if (targets.shareASchema()) {
            return ci + " builds into production's schema, "
                    + Notice.quote(targets.ci().schema())
                    + (custom.isEmpty() ? "" : ", and " + named(custom) + " cannot keep them apart")
                    + ". Give CI a `schema` of its own in profiles.yml.";
        }
        if (!custom.isEmpty()) {
            return named(custom) + (custom.size() == 1 ? " gives " : " give ") + ci
                    + " the same name as production. Outside"
                    + " production, make the name from `target.schema`, as dbt's `generate_schema_name_for_env` does.";
        }
        return "CI would use production's own name. Give CI a `schema` of its own in profiles.yml, and run `dbt parse` with that target.";
    }

    private String doubt(Placement node) {
        List<Definition> custom = node.customMacros(macros, targets.ci().type());
        return (custom.isEmpty() ? "its settings depend" : "what " + named(custom) + " gives depends")
                + " on more than doctor can see." + HOW_TO_CONFIRM;
    }

    /** Each way in which CI would write where production does, with its remedy. */
    public List<String> overwrites() {
        return sentences("would", certain);
    }

    /** As {@link #overwrites}, for what could not be worked out for certain. */
    public List<String> doubts() {
        return sentences("might", possible);
    }

    private static List<String> sentences(String verb, Map<String, List<String>> findings) {
        return findings.entrySet().stream()
                .map(each -> "CI " + verb + " overwrite production's " + Checkup.firstFew(each.getValue()) + ": "
                        + each.getKey())
                .toList();
    }

    public void report(Checkup checkup) {
        overwrites().forEach(checkup::problem);
        doubts().forEach(checkup::warning);
        if (parsedAsProduction) {
            checkup.warning("The manifest names production's own tables, so it was not made with the target "
                    + Notice.quote(targets.ci().name()) + ". Run `dbt parse` with that target.");
        }
        if (certain.isEmpty() && possible.isEmpty()) {
            checkup.ok(
                    !parsed
                            ? "No macro sends CI to production. Run `dbt parse` to have each model's own settings checked too."
                            : targets.ciIsInProfile()
                                            && (targets.productionIsInProfile() || !productionRelations.isEmpty())
                                    ? "The target " + Notice.quote(targets.ci().name())
                                            + " builds nothing where production does."
                                    : "With a `schema` of its own, CI builds nothing where production does.");
        }
    }

    private static void note(Map<String, List<String>> findings, String cause, Placement node) {
        findings.computeIfAbsent(cause, key -> new ArrayList<>()).add(node.label());
    }

    private static String named(List<Definition> macros) {
        return macros.stream().map(Definition::toString).collect(Collectors.joining(" and "));
    }

    private static List<Placement> placements(Project project) {
        return project.nodes().stream()
                .filter(node -> node.kind() != Node.Kind.SOURCE && !node.ephemeral() && !project.isStub(node))
                .map(node -> Placement.of(project, node))
                .toList();
    }

    private static List<Placement> unparsed(Path projectFile) {
        Stream<String> schemas =
                PLAIN_SCHEMA.matcher(UserFiles.readText(projectFile)).results().map(schema -> schema.group(1));
        return Stream.concat(Stream.of(""), schemas)
                .distinct()
                .map(Placement::ofModelsIn)
                .toList();
    }

    private static List<String> macroFolders(Path projectFile) {
        Object folders = UserFiles.parseDbtYaml(projectFile.toString(), UserFiles.readText(projectFile))
                .get("macro-paths");
        return folders instanceof List<?> list
                ? list.stream().map(String::valueOf).toList()
                : List.of("macros");
    }

    private static TargetPair targets(Profiles profiles) {
        WorkflowCheck.Targets workflows = WorkflowCheck.targets(profiles.projectDir());
        try {
            return TargetPair.among(
                    profiles.buildTargets(), profiles.givenTarget(), profiles.defaultTarget(), workflows);
        } catch (InputException e) {
            // The warehouse's section reports it, if the profile is needed.
            return TargetPair.among(List.of(), Optional.empty(), "", workflows);
        }
    }

    private static boolean readsVariable(Piece tag) {
        return tag.refersTo(name -> name.matches("(env_)?var"));
    }

    private static boolean readsTargetName(Piece tag) {
        return String.join(" ", tag.tokens()).matches("(?s).*\\btarget\\W+name\\b.*");
    }
}
