package dev.dbtdiff.gate.change;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.lineage.internal.text.RelationIndex;
import dev.dbtdiff.lineage.internal.text.Token;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The two sides' compiled SQL: what CI ran, what production's manifest holds, and whether the two mean the same. */
public final class CompiledSql {
    /** What {@code run_started_at} and {@code invocation_id} leave in compiled SQL. */
    private static final Pattern OF_THE_RUN = Pattern.compile(
            "'(\\d{4}-\\d\\d-\\d\\d([ T][\\d:.+Z-]+)?|\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12})'");

    private final Changes changes;
    private final Project production;
    private final Project pr;
    private final Relations relations;
    private final @Nullable Project base;
    private final Map<String, String> productionNames = new HashMap<>();
    private final RelationIndex baseNames;
    private final Set<String> belowAChange;
    private final ConditionalCode conditional;
    private final Function<String, Optional<String>> ranInCi;
    private final Map<String, String> fullRefresh;
    private final Map<String, List<Relations.Named>> reads = new HashMap<>();
    private final Map<String, Optional<Boolean>> same = new HashMap<>();
    private final Map<String, String> identities = new HashMap<>();

    /**
     * @param ranInCi the SQL in the run results, by a node's unique id
     * @param compiledBase the merge base, if it was compiled just now and for the same target as the PR
     * @param fullRefresh the SQL that stands in for what CI ran, where that only added to a table
     */
    public CompiledSql(
            Changes changes,
            Function<String, Optional<String>> ranInCi,
            @Nullable Manifest compiledBase,
            Map<String, String> fullRefresh) {
        this.fullRefresh = fullRefresh;
        this.base = compiledBase == null ? null : changes.production().withManifest(compiledBase);
        Stream.ofNullable(compiledBase)
                .flatMap(manifest -> manifest.nodes().values().stream())
                .forEach(node -> changes.production().nodes(List.of(node.uniqueId())).stream()
                        .filter(known -> known.relationName() != null && node.relationName() != null)
                        .forEach(known -> productionNames.put(node.relationName(), known.relationName())));
        this.baseNames =
                RelationIndex.of(productionNames.keySet(), changes.production().syntax());
        this.belowAChange = Graph.reach(
                changes.pr().nodes().stream()
                        .filter(changes::couldChangeData)
                        .flatMap(node -> changes.pr().children(node.uniqueId()).stream())
                        .toList(),
                changes.pr()::children);
        this.changes = changes;
        this.production = changes.production();
        this.pr = changes.pr();
        this.ranInCi = ranInCi;
        this.relations = new Relations(production, pr);
        this.conditional = new ConditionalCode(pr);
    }

    public Relations relations() {
        return relations;
    }

    /** The PR's SQL for a build from scratch, as far as that is known. */
    public Optional<String> after(Node node) {
        return Optional.ofNullable(fullRefresh.get(node.uniqueId())).or(() -> ran(node));
    }

    /** A later command may have compiled the manifest's again, so the run results come first. */
    private Optional<String> ran(Node node) {
        return ranInCi.apply(node.uniqueId()).or(() -> pr.compiled(node.uniqueId()));
    }

    /** Production's SQL for one of the PR's nodes, as it would have come out at the time of CI's run. */
    public Optional<String> before(Node node) {
        Node earlier = changes.pairing().predecessor(node);
        return Optional.ofNullable(earlier)
                .flatMap(known ->
                        ofBase(known).map(sql -> atCisTime(known, node, sql).orElse(sql)));
    }

    /** The SQL of one of production's nodes, with production's names in it. */
    public Optional<String> ofBase(Node earlier) {
        return base == null || !isCompiledNow(earlier)
                ? production.compiled(earlier.uniqueId())
                : base.compiled(earlier.uniqueId()).map(this::withProductionNames);
    }

    /** For SQL of the merge base that was compiled for CI's target. */
    public String withProductionNames(String sql) {
        return relations
                .lex(sql)
                .map(text -> text.rewrite(baseNames, name -> productionNames.getOrDefault(name, name)))
                .orElse(sql);
    }

    /** Jinja that asks the warehouse about a parent finds the PR's version in CI's schema, so production's own SQL is nearer to the base's there. */
    public boolean isCompiledNow(Node earlier) {
        String id = earlier.uniqueId();
        if (base == null || base.compiled(id).isEmpty()) {
            return false;
        }
        boolean sawThePr = belowAChange.contains(id)
                && !Collections.disjoint(
                        RunContext.readBy(production, earlier), EnumSet.of(RunContext.CATALOG, RunContext.QUERY));
        return !sawThePr
                || production.compiled(id).isEmpty()
                || production.compiled(id).equals(base.compiled(id));
    }

    /** Whether it has a branch that a build takes and a compile does not. */
    public boolean branchesOnCommand(Node node) {
        return pr.withInlined(node).stream().anyMatch(conditional::branchesOnCommand);
    }

    public boolean branchesOnTarget(Node node) {
        return pr.withInlined(node).stream().anyMatch(conditional::branchesOnTarget);
    }

    /** Jinja writes the time and the id of the run as literals. Where both sides do that in the same way, production's SQL gets CI's. */
    private Optional<String> atCisTime(Node earlier, Node node, String sql) {
        if (!RunContext.readBy(pr, node).contains(RunContext.CLOCK)
                || !(changes.ownAndInherited(node).isEmpty() || writeClockAlike(earlier, node))) {
            return Optional.empty();
        }
        Predicate<String> isOfRun = isOfRun(earlier, node);
        List<String> cis = OF_THE_RUN
                .matcher(after(node).orElse(""))
                .results()
                .map(MatchResult::group)
                .filter(isOfRun)
                .toList();
        if (OF_THE_RUN
                        .matcher(sql)
                        .results()
                        .map(MatchResult::group)
                        .filter(isOfRun)
                        .count()
                != cis.size()) {
            return Optional.empty();
        }
        Iterator<String> next = cis.iterator();
        return Optional.of(OF_THE_RUN
                .matcher(sql)
                .replaceAll(literal -> isOfRun.test(literal.group()) ? next.next() : literal.group()));
    }

    private Predicate<String> isOfRun(Node earlier, Node node) {
        List<Template> code = Stream.concat(queryCode(production, earlier), queryCode(pr, node))
                .toList();
        boolean otherSources =
                code.stream().anyMatch(template -> template.refersTo("var", "env_var", "run_query", "load_result"));
        // A var or a query can give a date too, but hardly one with fractions of a second.
        return literal -> (!otherSources || literal.matches(".*(\\.\\d{3}|\\p{XDigit}{12}).*"))
                && code.stream().noneMatch(template -> template.source().contains(literal.replace("'", "")));
    }

    /** Whether both print the clock with the same tags, which no variable feeds. */
    private boolean writeClockAlike(Node earlier, Node node) {
        Function<Stream<Template>, List<List<String>>> tags = code -> code.flatMap(Template::tags)
                .filter(tag -> tag.refersTo(Template.CLOCK::contains))
                .map(tag -> tag.kind() == Piece.Kind.EXPRESSION && !tag.refersTo(name -> !Template.CLOCK.contains(name))
                        ? tag.tokens()
                        : List.<String>of())
                .toList();
        List<List<String>> now = tags.apply(queryCode(pr, node));
        return !now.contains(List.<String>of()) && now.equals(tags.apply(queryCode(production, earlier)));
    }

    private static Stream<Template> queryCode(Project side, Node node) {
        return side.withInlined(node).stream().flatMap(part -> side.query(part).stream());
    }

    /** For tracing only: the time that Jinja wrote as a literal is made a call again. */
    public String withClockAsCall(Node node, String sql) {
        return RunContext.readBy(pr, node).contains(RunContext.CLOCK)
                ? OF_THE_RUN
                        .matcher(sql)
                        .replaceAll(literal ->
                                isOfRun(node, node).test(literal.group()) ? "(current_timestamp)" : literal.group())
                : sql;
    }

    /** The relations that CI's SQL names. */
    public List<Relations.Named> reads(Node node) {
        return reads.computeIfAbsent(
                node.uniqueId(), id -> ran(node).map(relations::readBy).orElse(List.of()));
    }

    /** Whether the two differ at most in comments, spacing and the schemas of the two targets. Empty if either is missing. */
    public Optional<Boolean> isSame(Node node) {
        return same.computeIfAbsent(
                node.uniqueId(),
                id -> before(node)
                        .flatMap(this::digest)
                        .flatMap(was -> after(node).flatMap(this::digest).map(was::equals)));
    }

    public Optional<String> digest(String sql) {
        return relations.lex(sql).map(text -> text.digest(relations.index(), this::identity));
    }

    /** The unique id of the node that a name stands for, if it stands for just one. */
    public String identity(String spelling) {
        return identities.computeIfAbsent(spelling, key -> {
            List<String> ids = relations.readBy(spelling).stream()
                    .map(named -> {
                        Node node = named.inProduction() ? changes.pairing().after(named.node()) : named.node();
                        return node == null || isRepointed(node) ? spelling : node.uniqueId();
                    })
                    .distinct()
                    .toList();
            return ids.size() == 1 ? ids.get(0) : spelling;
        });
    }

    /** Whether the PR makes a source name another table. One that differs by the target alone is still the same source. */
    public boolean isRepointed(Node source) {
        Node earlier = production.node(source.uniqueId());
        if (source.kind() != Node.Kind.SOURCE
                || earlier == null
                || Objects.equals(earlier.relationName(), source.relationName())) {
            return false;
        }
        List<Template> code = pr.code(source);
        // A source's database is the target's unless it names one. Any other difference needs Jinja that accounts for
        // it.
        Function<Node, Optional<List<RelationName.Part>>> withinDatabase = node -> Project.relation(node)
                .map(name -> name.parts().stream()
                        .skip(name.database().isPresent() ? 1 : 0)
                        .toList());
        boolean byTarget = withinDatabase.apply(source).isPresent()
                && (withinDatabase.apply(earlier).equals(withinDatabase.apply(source))
                        || code.stream().anyMatch(jinja -> jinja.refersTo("target", "env_var")));
        return !byTarget || changes.couldChangeData(source) || code.stream().anyMatch(jinja -> jinja.refersTo("var"));
    }

    /** The safety net: SQL that differs with no changed input is a change too, unless the run's context accounts for it. */
    public Optional<Change> missedInput(Node node) {
        if (!changes.ownAndInherited(node).isEmpty() || isSame(node).orElse(true)) {
            return Optional.empty();
        }
        boolean filesKnown = changes.files().isKnown();
        boolean mayReadAnEdit = !filesKnown && queryCode(pr, node).anyMatch(code -> code.refersTo("var", "env_var"));
        boolean byContext = !RunContext.readBy(pr, node).isEmpty()
                || writesItsSchema(node)
                || (filesKnown && !changes.hasSameDbt());
        return byContext && !mayReadAnEdit
                ? Optional.empty()
                : Optional.of(new Change(
                        new Input(Input.Kind.COMPILED_SQL, ""), Visibility.IN_SQL, Location.of(node.path())));
    }

    /**
     * Whether production's SQL may differ from what the base's code would compile to in CI's run, so that a difference in the rows need not be the PR's.
     *
     * @param inputsChangeColumns whether the PR changes the columns of a model that it reads
     */
    public boolean mayDifferByContext(Node node, boolean edited, boolean inputsChangeColumns) {
        Node earlier = changes.pairing().predecessor(node);
        if (earlier == null || isSame(node).orElse(true)) {
            return false;
        }
        Set<RunContext> context = RunContext.readBy(pr, node);
        context.addAll(RunContext.readBy(production, earlier));
        String was = ofBase(earlier).orElse("");
        boolean otherTime = context.contains(RunContext.CLOCK)
                && atCisTime(earlier, node, was).isEmpty();
        if (isCompiledNow(earlier)) {
            return otherTime || branchesOnCommand(node);
        }
        return !(edited || (inputsChangeColumns && context.contains(RunContext.CATALOG)))
                || context.contains(RunContext.QUERY)
                || writesItsSchema(node)
                || otherTime
                || pr.withInlined(node).stream()
                        .anyMatch(part -> conditional.mayHaveBranchedApart(
                                part, was, after(node).orElse("")));
    }

    /** As {@code '{{ this }}'} and {@code dbt_utils.union_relations} do, which put a relation's name into the rows. */
    private boolean writesItsSchema(Node node) {
        Function<Optional<String>, Set<String>> wordsInStrings = sql -> sql.flatMap(relations::lex).stream()
                .flatMap(text -> text.tokens().stream())
                .filter(token -> token.kind() == Token.Kind.STRING)
                .flatMap(
                        token -> Stream.of(token.text().toLowerCase(Locale.ROOT).split("[^\\p{L}\\p{N}_$-]+")))
                .collect(Collectors.toSet());
        Set<String> inCi = wordsInStrings.apply(after(node));
        inCi.removeAll(wordsInStrings.apply(before(node)));
        return Stream.concat(Stream.of(node), pr.inputs(node).stream())
                .flatMap(each -> Project.relation(each).stream())
                .flatMap(name -> Stream.concat(name.database().stream(), name.schema().stream()))
                .anyMatch(part -> inCi.contains(part.text().toLowerCase(Locale.ROOT)));
    }

    /** Whether the SQL may be that of an incremental run, which selects only the new rows. */
    public boolean isIncrementalRun(Project side, Node node, String sql) {
        boolean readsItself =
                relations.readBy(sql).stream().anyMatch(named -> named.node().equals(node));
        ConditionalCode code = side.equals(pr) ? conditional : new ConditionalCode(side);
        return readsItself
                || (Project.materialization(node).equals("incremental")
                        && code.hasIncrementalBranch(node)
                        && !code.provesFullBuild(node, sql, false));
    }

    /** Whether the SQL that CI ran lacks something that an incremental run always has. */
    public boolean provesFullBuild(Node node) {
        return ran(node)
                .filter(sql -> conditional.provesFullBuild(
                        node,
                        sql,
                        reads(node).stream().anyMatch(read -> read.node().equals(node))))
                .isPresent();
    }
}
