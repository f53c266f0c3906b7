package dev.dbtdiff.warehouse.databricks;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.warehouse.ActionsTokens;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import dev.dbtdiff.warehouse.SeedRules;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * dbt-spark, where it builds on Databricks. {@link DatabricksWarehouse} extends it, as dbt-databricks extends
 * dbt-spark.
 */
public sealed class SparkWarehouse implements SupportedWarehouse permits DatabricksWarehouse {

    @Override
    public String type() {
        return "spark";
    }

    @Override
    public Syntax syntax() {
        return Syntax.of(
                Syntax.Casing.IGNORED,
                Syntax.Rule.BACKTICK_NAMES,
                Syntax.Rule.DOUBLE_QUOTED_STRINGS,
                Syntax.Rule.BACKSLASH_ESCAPES,
                Syntax.Rule.RAW_STRINGS,
                Syntax.Rule.NESTED_COMMENTS,
                Syntax.Rule.CONTINUED_COMMENTS);
    }

    @Override
    public String urlPrefix() {
        return "jdbc:databricks:";
    }

    @Override
    public SeedRules seedRules() {
        return new SeedRules(
                Map.of(
                        SeedRules.Type.TEXT,
                        "string",
                        SeedRules.Type.INTEGER,
                        "bigint",
                        SeedRules.Type.FLOAT,
                        "double",
                        SeedRules.Type.TIMESTAMP,
                        "timestamp"),
                true,
                false);
    }

    @Override
    public CiProfile ciProfile() {
        // The method is http, since a GitHub runner has no ODBC driver.
        return CiProfile.of(
                        "{method: http, host: , cluster: , token: }",
                        "host",
                        "cluster",
                        "organization",
                        "server_side_parameters")
                .withAdvice(
                        "This target needs `dbt-spark[PyHive]` and a cluster. For a SQL warehouse, use dbt-databricks.");
    }

    /** Its names have two parts. A {@code database} in the profile only repeats the schema. */
    @Override
    public String database(Fields output) {
        return "";
    }

    @Override
    public Set<String> cosmeticConfig() {
        return Set.of("location_root", "clustered_by", "buckets");
    }

    @Override
    public boolean quotesNames() {
        return false;
    }

    @Override
    public boolean placesFiles() {
        return true;
    }

    /** The schema is no part of the path, so two targets with one root write to the same folder. */
    @Override
    public Optional<String> storageLocation(Map<String, @Nullable Object> config, RelationName name) {
        Object materialization = config.get("materialized");
        return config.get("location_root") instanceof String root && !"view".equals(materialization)
                ? Optional.of(root.replaceFirst("/+$", "") + "/" + name.table().text())
                : Optional.empty();
    }

    @Override
    public ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return SparkProfile.settings(output);
    }

    @Override
    public List<String> secretValues(Fields output) {
        return Workspace.secretsIn(output, "server_side_parameters");
    }

    @Override
    public List<String> loggersThatLeakSecrets() {
        return List.of("com.databricks");
    }

    @Override
    public boolean needsBrowser(ConnectionSettings settings) {
        return settings.mentions("auth_flow=2");
    }

    @Override
    public Warehouse connect(ConnectionSettings settings) {
        // Settings that come from a URL get the environment's proxy here.
        Map<String, String> properties =
                DatabricksProxy.addTo(settings, Variables.OF_THIS_PROCESS).properties();
        return Warehouses.connect(settings.url(), ActionsTokens.renewing(() -> IdentityToken.refreshed(properties)));
    }

    @Override
    public String defaultStrategy() {
        return "append";
    }

    @Override
    public Optional<List<String>> overwrittenPartition(Map<String, @Nullable Object> config) {
        return Optional.of(NodeSettings.strings(config.get("partition_by")).toList());
    }
}
