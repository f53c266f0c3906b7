package dev.dbtdiff.warehouse.redshift;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.SeedRules;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

public final class RedshiftWarehouse implements SupportedWarehouse {

    @Override
    public String type() {
        return "redshift";
    }

    @Override
    public Syntax syntax() {
        return Syntax.of(
                Syntax.Casing.IGNORED,
                Syntax.Rule.BACKSLASH_ESCAPES,
                Syntax.Rule.DOLLAR_STRINGS,
                Syntax.Rule.DOLLAR_TAGS,
                Syntax.Rule.NESTED_COMMENTS);
    }

    @Override
    public SeedRules seedRules() {
        return new SeedRules(Map.of(SeedRules.Type.TEXT, "varchar(%d)"), false, false);
    }

    @Override
    public CiProfile ciProfile() {
        return CiProfile.of(
                "{host: , port: 5439, dbname: , user: , password: }",
                "host",
                "port",
                "dbname|database",
                "sslmode",
                "ra3_node");
    }

    @Override
    public Optional<String> writeGrantsQuery(String schemas) {
        return Optional.of("""
                SELECT 1 AS granted FROM pg_namespace n LEFT JOIN pg_class c ON c.relnamespace = n.oid AND c.relkind = 'r'
                WHERE lower(n.nspname) IN %s AND (has_schema_privilege(n.oid, 'CREATE') OR has_table_privilege(c.oid, 'INSERT')
                  OR has_table_privilege(c.oid, 'UPDATE') OR has_table_privilege(c.oid, 'DELETE'))""".formatted(schemas));
    }

    @Override
    public String urlPrefix() {
        return "jdbc:redshift:";
    }

    @Override
    public Set<String> builtInMacroPackages() {
        return Set.of("dbt", "dbt_redshift", "dbt_postgres");
    }

    @Override
    public ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return RedshiftProfile.settings(output);
    }

    @Override
    public List<String> loggersThatLeakSecrets() {
        return List.of("com.amazon.redshift");
    }

    @Override
    public boolean needsBrowser(ConnectionSettings settings) {
        return settings.mentions("plugin_name=[\\w.]*Browser");
    }

    @Override
    public Warehouse connect(ConnectionSettings settings) {
        if (IdentityCenterTokens.areNeeded(settings)) {
            return Warehouses.connect(settings.url(), new IdentityCenterTokens(settings)::properties);
        }
        // The URL is checked first, so that a plain sign-in loads no AWS class.
        Optional<ServerlessSignIn> serverless;
        try {
            serverless =
                    settings.url().startsWith("jdbc:redshift:iam:") ? ServerlessSignIn.of(settings) : Optional.empty();
        } catch (LinkageError absent) {
            throw new DiffException(
                    DiffException.Kind.CONNECTION,
                    "IAM sign-in to Redshift needs the AWS SDK, which is not installed. Put its jars on the class path.",
                    null,
                    absent);
        }
        return serverless.isPresent()
                ? Warehouses.connect(serverless.get().url(), serverless.get()::properties)
                : SupportedWarehouse.super.connect(settings);
    }

    @Override
    public String columnType(String declared) {
        return declared.equalsIgnoreCase("string") ? "text" : declared;
    }
}
