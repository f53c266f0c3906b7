package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.files.FileChanges;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.Metadata;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What there is to say about a run as a whole, from its artifacts and files. */
public final class RunNotices {
    private final RunFacts facts;
    private final Changes changes;

    public RunNotices(RunFacts facts) {
        this.facts = facts;
        this.changes = facts.changes();
    }

    /** An error among these means that no model can be looked at. */
    public List<Notice> aboutArtifacts() {
        return Stream.concat(facts.outcomes().notices().stream(), mismatch().stream())
                .toList();
    }

    private Optional<Notice> mismatch() {
        Metadata production = facts.production().manifest().metadata();
        Metadata pr = facts.pr().manifest().metadata();
        if (differ(production.projectName(), pr.projectName())) {
            // Every model would look new, and pass.
            return Optional.of(Notice.error(
                    NoticeCode.OTHER_PROJECT,
                    "The production manifest is of project " + Notice.quote(production.projectName())
                            + " and the PR's of " + Notice.quote(pr.projectName())
                            + ". Use this project's production manifest."));
        }
        if (differ(production.adapter(), pr.adapter())) {
            return Optional.of(Notice.error(
                    NoticeCode.OTHER_ADAPTER,
                    "Production was built on " + Notice.quote(production.adapter()) + " and the PR on "
                            + Notice.quote(pr.adapter()) + ". Build both in one warehouse."));
        }
        if (differ(production.dbtVersion(), pr.dbtVersion())) {
            return Optional.of(Notice.info(
                    NoticeCode.OTHER_DBT_VERSION,
                    "Production was built by dbt " + Notice.quote(production.dbtVersion()) + " and the PR by "
                            + Notice.quote(pr.dbtVersion()) + "."));
        }
        return Optional.empty();
    }

    private static boolean differ(String one, String other) {
        return !one.isEmpty() && !other.isEmpty() && !one.equals(other);
    }

    /** The changed files that could not be listed, or not be understood. */
    public List<Notice> aboutFiles() {
        if (tables().noneMatch(facts.selection()::selects)) {
            return List.of();
        }
        List<Notice> notices = new ArrayList<>();
        FileChanges files = changes.files();
        if (files.listing() instanceof FileChanges.Listing.Failed failed) {
            notices.add(Notice.review(
                    NoticeCode.FILES_UNKNOWN,
                    "The files that this PR changes cannot be listed, so an edited `var`, profile or large seed would go unseen. "
                            + failed.why()));
        }
        if (files.listing() instanceof FileChanges.Listing.CutShort
                && tables().anyMatch(node -> facts.needsBuilding(node) && !facts.isBuilt(node))) {
            notices.add(Notice.review(
                    NoticeCode.CHANGE_NOT_COMPARED,
                    "The PR changes more files than GitHub lists, so a change that `state:modified` does not detect, such as one to a `var`, may have been"
                            + " missed. Split the PR, or build the whole project, with no `--select`."));
        }
        if (!files.unknown().isEmpty()) {
            notices.add(Notice.review(
                            NoticeCode.UNKNOWN_FILE,
                            "This PR changes " + Notice.quote(files.unknown())
                                    + ", which may decide how dbt is run, in a way that dbt-diff cannot read."
                                    + " Check that production's vars, target and data stay as they are, then approve.")
                    .identifiedBy(files.unknown()));
        }
        return notices;
    }

    /** A table that the node newly reads by a written name, and that neither dbt nor a source owns, as one in a developer's own schema. */
    public Optional<Notice> aboutUnknownTables(Node node) {
        Relations relations = facts.sql().relations();
        Function<Optional<String>, Set<String>> unknown = sql -> sql.flatMap(relations::lex)
                .map(text -> text.unknownTables(relations.index()))
                .orElse(Set.of());
        Set<String> now = changes.ownAndInherited(node).isEmpty()
                ? Set.of()
                : unknown.apply(facts.sql().after(node));
        if (now.isEmpty()) {
            return Optional.empty();
        }
        Node baseNode = changes.pairing().predecessor(node);
        String written = words(facts.pr(), node);
        String wasWritten = baseNode == null ? "" : words(facts.production(), baseNode);
        Set<List<String>> before = unknown.apply(facts.sql().before(node)).stream()
                .map(RunNotices::parts)
                .collect(Collectors.toSet());
        boolean byVariable = changes.ownAndInherited(node).stream()
                .anyMatch(change -> change.is(Input.Kind.VAR, Input.Kind.ENV_VAR));
        // Jinja may write other names in another run, so some part of a name must be new in the code itself.
        List<String> tables = now.stream()
                .filter(name -> !before.contains(parts(name))
                        && (byVariable || isNewlyWritten(parts(name), written, wasWritten)))
                .toList();
        return tables.isEmpty()
                ? Optional.empty()
                : Optional.of(Notice.review(
                                NoticeCode.UNKNOWN_TABLE,
                                Notice.quote(node.path()) + " now reads " + Notice.quote(tables)
                                        + ", which no model builds and no source declares, so nothing keeps it up to date. Use `ref()`, or declare it as a source.")
                        .identifiedBy(Stream.concat(Stream.of(node.name()), tables.stream())
                                .toList()));
    }

    private static boolean isNewlyWritten(List<String> name, String code, String earlierCode) {
        return IntStream.range(0, name.size())
                .mapToObj(from -> Pattern.compile("(?<![\\w$])"
                        + Pattern.quote(String.join(".", name.subList(from, name.size()))) + "(?![\\w$])"))
                .anyMatch(ending -> ending.matcher(code).find()
                        && !ending.matcher(earlierCode).find());
    }

    private static List<String> parts(String name) {
        return List.of(plain(name).split("\\s*\\.\\s*", -1));
    }

    private static String words(Project side, Node node) {
        return plain(side.withInlined(node).stream()
                .flatMap(part -> side.query(part).stream())
                .flatMap(template -> template.pieces().stream())
                .filter(piece ->
                        !piece.tokens().contains("ref") && !piece.tokens().contains("source"))
                .map(piece -> piece.text() + String.join(" ", piece.tokens()))
                .collect(Collectors.joining(" ")));
    }

    private static String plain(String text) {
        return text.replaceAll("[\"`]", "").toLowerCase(Locale.ROOT);
    }

    public List<Notice> aboutConventions() {
        return new ProjectChecks(changes, facts.request().policy().checks()).run();
    }

    /**
     * Notices about what the run did not look at, so that a pass is not mistaken for more than it is.
     *
     * @param explained whether another notice says why no model is listed
     */
    public List<Notice> aboutWhatIsLeftOut(List<ModelReport> models, boolean explained) {
        BuildOutcomes outcomes = facts.outcomes();
        Set<String> listed =
                models.stream().map(model -> model.subject().uniqueId()).collect(Collectors.toSet());
        List<Notice> notices = new ArrayList<>();
        List<String> failed = new ArrayList<>(names(node ->
                !listed.contains(node.uniqueId()) && outcomes.state(node.uniqueId()) == BuildOutcomes.State.FAILED));
        facts.pr().manifest().tests().values().stream()
                .filter(test -> Collections.disjoint(listed, test.subjects())
                        && outcomes.state(test.uniqueId()) == BuildOutcomes.State.FAILED)
                .forEach(test -> failed.add(test.name()));
        if (!failed.isEmpty()) {
            notices.add(Notice.warning(
                    NoticeCode.OTHER_FAILURES,
                    "dbt had failures outside the diffed models: " + Notice.quote(failed) + "."));
        }
        List<String> overwritten = names(node -> !listed.contains(node.uniqueId())
                && outcomes.state(node.uniqueId()) == BuildOutcomes.State.BUILT
                && facts.productionOwner(node).isPresent());
        if (!overwritten.isEmpty()) {
            notices.add(
                    Notice.warning(
                            NoticeCode.SAME_RELATION,
                            "CI built " + Notice.quote(overwritten)
                                    + " under the name that production uses. Build the PR into a schema of its own; `dbt-diff doctor` names the cause."));
        }
        if (!models.isEmpty() || facts.selection().byName() || explained) {
            return notices;
        }
        List<String> unconfigured = names(node -> changes.affects(node.uniqueId()) && !node.ephemeral());
        if (!unconfigured.isEmpty()) {
            notices.add(
                    Notice.warning(
                            NoticeCode.NOTHING_SELECTED,
                            "This PR affects " + Notice.quote(unconfigured)
                                    + ", but none of that is set to be diffed. Add `meta.dbt_diff` to a model, or diff them all with `--all` or `select: all`."));
        } else {
            notices.add(
                    Notice.info(
                            NoticeCode.NOTHING_CHANGED,
                            changes.files().isKnown()
                                    ? "Nothing that this PR changes can affect a diffed model."
                                    : "dbt built no model that is diffed. The changed files are not known, so an edited `var` or large seed would go unseen: run in a git checkout, or select the models that use it by name."));
        }
        return notices;
    }

    private Stream<Node> tables() {
        return facts.pr().nodes().stream().filter(Project::isBuildable);
    }

    private List<String> names(Predicate<Node> wanted) {
        return tables().filter(wanted).map(Node::name).sorted().toList();
    }
}
