package dev.dbtdiff.warehouse.postgres;

import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.ProjectContext;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

public final class PostgresWarehouse implements SupportedWarehouse {

    @Override
    public String type() {
        return "postgres";
    }

    @Override
    public Syntax syntax() {
        return Syntax.of(
                Syntax.Casing.LOWER,
                Syntax.Rule.E_STRINGS,
                Syntax.Rule.DOLLAR_STRINGS,
                Syntax.Rule.DOLLAR_TAGS,
                Syntax.Rule.NESTED_COMMENTS);
    }

    @Override
    public CiProfile ciProfile() {
        return CiProfile.of(
                "{host: , port: 5432, dbname: , user: , password: }",
                "host",
                "port",
                "dbname|database",
                "sslmode",
                "search_path");
    }

    @Override
    public Optional<String> writeGrantsQuery(String schemas) {
        // A member of a role can take its rights with SET ROLE, even where it does not inherit them.
        return Optional.of("""
                SELECT 1 AS granted FROM pg_namespace n, pg_roles r
                WHERE lower(n.nspname) IN %s AND pg_has_role(r.oid, 'MEMBER')
                  AND (has_schema_privilege(r.oid, n.oid, 'CREATE') OR EXISTS (
                    SELECT 1 FROM pg_class c WHERE c.relnamespace = n.oid AND c.relkind IN ('r', 'p', 'v', 'm')
                      AND has_table_privilege(r.oid, c.oid, 'INSERT, UPDATE, DELETE, TRUNCATE')))""".formatted(schemas));
    }

    @Override
    public String urlPrefix() {
        return "jdbc:postgresql:";
    }

    @Override
    public List<String> loggersThatLeakSecrets() {
        return List.of("org.postgresql.Driver", "org.postgresql.util", "org.postgresql.ssl");
    }

    @Override
    public ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return PostgresProfile.settings(output, files);
    }

    @Override
    public ConnectionSettings forProject(ConnectionSettings settings, ProjectContext context) {
        return InheritedSession.of(settings);
    }

    /** The service needs dbt's session settings too, since they decide what a view gives. */
    @Override
    public ConnectionSettings sandboxed(ConnectionSettings settings) {
        return InheritedSession.of(settings);
    }

    @Override
    public String columnType(String declared) {
        return declared.equalsIgnoreCase("string") ? "text" : declared;
    }
}
