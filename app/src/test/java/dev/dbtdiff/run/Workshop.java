package dev.dbtdiff.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.testing.SketchProject;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.json.JsonMapper;

/**
 * Stands in for dbt where a test needs hundreds of builds: it fills in each `ref`, makes the tables in a real database,
 * and writes the artifacts of a slim build. Unbuilt parents are deferred to production.
 */
final class Workshop {
    static final String KEYED = "primary_keys: id";
    private static final Pattern REF = Pattern.compile("\\{\\{ ref\\('(\\w+)'\\) }}");

    /** @param settings its `dbt_diff` block, or null if it has none */
    record Model(String sql, String materialized, String settings) {}

    final Map<String, Model> base = new LinkedHashMap<>();
    final Map<String, Model> edits = new LinkedHashMap<>();
    final List<String> evaluated = new CopyOnWriteArrayList<>();
    final SketchProject production = new SketchProject("prod");
    final SketchProject pr = new SketchProject("pr_1");
    Policy policy = Policy.DEFAULT;
    String status = "success";
    Pipeline.Settings settings = Pipeline.Settings.DEFAULT;
    QueryControl control = QueryControl.within(Duration.ofMinutes(1));
    UnaryOperator<Warehouse> wrapper = UnaryOperator.identity();
    private final String url;
    private final Consumer<String> database;
    private final List<String> pending = new ArrayList<>();
    private final Set<String> built = new LinkedHashSet<>();

    Workshop(String url, Consumer<String> database) {
        this.url = url;
        this.database = database;
        pending.add(
                "drop schema if exists raw cascade; drop schema if exists prod cascade; drop schema if exists pr_1 cascade;"
                        + " create schema raw; create schema prod; create schema pr_1; create table raw.items as"
                        + " select cast(i as integer) as id, cast(i * 10 as integer) as amount from generate_series(1, 20) as t(i)");
    }

    static Workshop onPostgres() {
        String url = TestPostgres.url(TestPostgres.newDatabase());
        Workshop shop = new Workshop(url, sql -> TestPostgres.execute(url, sql));
        Stream.of(shop.production, shop.pr).forEach(side -> side.header("adapter_type", "postgres"));
        return shop;
    }

    static Workshop onDuckDb(Path folder) {
        String url = "jdbc:duckdb:" + folder.resolve("shop.duckdb");
        return new Workshop(url, sql -> TestPostgres.execute(url, sql));
    }

    Workshop sql(String statements) {
        pending.add(statements);
        return sendPending();
    }

    /** Opening a database takes longer than building a small model, so production is sent with the next build. */
    private Workshop sendPending() {
        if (!pending.isEmpty()) {
            database.accept(String.join(";\n", pending));
            pending.clear();
        }
        return this;
    }

    Workshop drift() {
        pending.add("insert into raw.items select max(id) + 1, 999 from raw.items");
        return this;
    }

    Workshop view(String name, String sql) {
        base.put(name, new Model(sql, "view", null));
        return this;
    }

    Workshop table(String name, String sql, String settings) {
        base.put(name, new Model(sql, "table", settings));
        return this;
    }

    Workshop edit(String name, String from, String to) {
        Model model = edits.getOrDefault(name, base.get(name));
        assertThat(model.sql()).contains(from);
        edits.put(name, new Model(model.sql().replace(from, to), model.materialized(), model.settings()));
        return this;
    }

    Workshop deploy() {
        base.forEach((name, model) -> describe(production, name, model, create("prod", name, model, parent -> "prod")));
        return this;
    }

    /** Builds the edited models and all downstream of them. */
    Workshop build() {
        pending.add("drop schema pr_1 cascade; create schema pr_1");
        built.clear();
        proposed().forEach((name, model) -> {
            boolean selected =
                    edits.containsKey(name) || parents(model).stream().anyMatch(built::contains);
            describe(
                    pr,
                    name,
                    model,
                    selected ? create("pr_1", name, model, parent -> built.contains(parent) ? "pr_1" : "prod") : null);
            if (selected) {
                built.add(name);
            }
        });
        return sendPending();
    }

    /** Builds production's version of the same models, on the same inputs, into the schema `oracle`. */
    Set<String> buildOracle() {
        pending.add("drop schema if exists oracle cascade; create schema oracle");
        built.forEach(
                name -> create("oracle", name, base.get(name), parent -> built.contains(parent) ? "oracle" : "prod"));
        sendPending();
        return built;
    }

    private Map<String, Model> proposed() {
        Map<String, Model> all = new LinkedHashMap<>(base);
        all.putAll(edits);
        return all;
    }

    private String create(String schema, String name, Model model, UnaryOperator<String> schemaOf) {
        String compiled = REF.matcher(model.sql())
                .replaceAll(ref -> "\"" + schemaOf.apply(ref.group(1)) + "\".\"" + ref.group(1) + "\"");
        pending.add("create " + model.materialized() + " " + schema + "." + name + " as (\n" + compiled + "\n)");
        return compiled;
    }

    private static List<String> parents(Model model) {
        return REF.matcher(model.sql())
                .results()
                .map(ref -> ref.group(1))
                .distinct()
                .toList();
    }

    private static void describe(SketchProject project, String name, Model model, String compiled) {
        project.code(name, model.sql())
                .configure(name, "materialized: " + model.materialized())
                .reads(name, parents(model).toArray(String[]::new))
                .model(name, "compiled_code: " + JsonMapper.shared().writeValueAsString(compiled));
        if (model.settings() != null) {
            project.diffed(name, model.settings());
        }
    }

    Report run() {
        sendPending();
        evaluated.clear();
        Build build = new Build(
                pr.manifest(),
                List.of(SketchProject.results(
                        0,
                        "which: build",
                        built.stream().map(name -> name + "=" + status).toArray(String[]::new))));
        RunRequest request = new RunRequest(
                        production.manifest(), build, policy, List.of(), AllowedSchemas.matching(List.of("pr_*")))
                .withProjectFiles(path -> Optional.ofNullable(proposed().get(path.replaceAll("^models/|\\.sql$", "")))
                        .map(Model::sql));
        return new Pipeline(
                        () -> wrapper.apply(watched(Warehouse.class, Warehouses.connect(url, Map.of()))),
                        settings,
                        Progress.NONE)
                .run(request, control);
    }

    /** Builds nothing: both sides are compiled for production's schema. */
    Report preview(SketchProject head) {
        sendPending();
        proposed().forEach((name, model) -> describe(head, name, model, create("prod", name, model, parent -> "prod")));
        pending.clear();
        RunRequest request = new RunRequest(
                        production.manifest(),
                        new Build(head.manifest(), List.of()),
                        policy,
                        List.of(),
                        AllowedSchemas.any())
                .with(new Compiles.Preview(Map.of(), Set.of()));
        return new Pipeline(() -> Warehouses.connect(url, Map.of()), settings, Progress.NONE).run(request, control);
    }

    /** Notes each query that is evaluated, whether into a temporary table or as one side of a diff. */
    private <T> T watched(Class<T> type, T real) {
        return type.cast(Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    if (method.getName().equals("diff")) {
                        Stream.of(arguments)
                                .filter(Source.Query.class::isInstance)
                                .forEach(query -> evaluated.add(((Source.Query) query).sql()));
                    }
                    try {
                        Object result = method.invoke(real, arguments);
                        if (method.getName().equals("createTempTable") && ((Optional<?>) result).isPresent()) {
                            evaluated.add((String) arguments[0]);
                        }
                        return method.getName().equals("openSession")
                                ? ((Optional<?>) result)
                                        .map(session -> watched(WarehouseSession.class, (WarehouseSession) session))
                                : result;
                    } catch (InvocationTargetException e) {
                        if (method.getName().equals("createTempTable")) {
                            evaluated.add((String) arguments[0]);
                        }
                        throw e.getCause();
                    }
                }));
    }

    static Pipeline.Settings settings(Evaluation.Scope scope) {
        return new Pipeline.Settings(4, true, 5, true, Evaluation.of(scope));
    }

    /** Each model's attribution and verdict, as in "own review". */
    static Map<String, String> outcomes(Report report) {
        return report.models().stream()
                .collect(Collectors.toMap(
                        ModelReport::name,
                        model -> (Objects.toString(model.attribution(), "none") + " " + model.verdict())
                                .toLowerCase(Locale.ROOT)));
    }
}
