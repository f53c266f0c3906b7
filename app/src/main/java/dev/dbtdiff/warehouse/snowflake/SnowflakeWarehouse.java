package dev.dbtdiff.warehouse.snowflake;

import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.warehouse.ActionsTokens;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

public final class SnowflakeWarehouse implements SupportedWarehouse {

    @Override
    public String type() {
        return "snowflake";
    }

    @Override
    public Syntax syntax() {
        return Syntax.of(
                Syntax.Casing.UPPER,
                Syntax.Rule.BACKSLASH_ESCAPES,
                Syntax.Rule.DOLLAR_STRINGS,
                Syntax.Rule.SLASH_COMMENTS);
    }

    @Override
    public CiProfile ciProfile() {
        return CiProfile.of(
                "{account: , database: , warehouse: , user: , role: , private_key: }",
                "account",
                "database",
                "warehouse",
                "host",
                "port",
                "protocol",
                "query_tag");
    }

    @Override
    public Optional<String> writeGrantsQuery(String schemas) {
        return Optional.of("""
                SELECT 1 AS granted FROM information_schema.table_privileges
                WHERE lower(table_schema) IN %s AND privilege_type IN ('OWNERSHIP', 'INSERT', 'UPDATE', 'DELETE', 'TRUNCATE')
                  AND grantee IN (SELECT role_name FROM information_schema.enabled_roles)""".formatted(schemas));
    }

    @Override
    public String urlPrefix() {
        return "jdbc:snowflake:";
    }

    @Override
    public Set<String> cosmeticConfig() {
        return Set.of("query_tag", "snowflake_warehouse");
    }

    @Override
    public boolean quotesNames() {
        return false;
    }

    @Override
    public ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return ActionsTokens.renewable(SnowflakeProfile.settings(output, files), output::variable);
    }

    /** Settings that come from a URL get the environment's proxy here. */
    @Override
    public Warehouse connect(ConnectionSettings settings) {
        Map<String, String> properties =
                new HashMap<>(SnowflakeNetwork.complete(settings, Optional.empty(), Variables.OF_THIS_PROCESS)
                        .properties());
        Optional.ofNullable(properties.remove(SnowflakeNetwork.CA_BUNDLE))
                .map(Path::of)
                .ifPresent(ExtraCertificates::trust);
        return Warehouses.connect(settings.url(), ActionsTokens.renewing(() -> properties));
    }

    @Override
    public List<String> cautions(ConnectionSettings settings) {
        boolean passwordAlone = settings.mentions("\\bpassword=")
                && !settings.mentions("\\b(authenticator=(?!snowflake\\b)|private_key\\w*=)");
        return passwordAlone
                ? List.of("Snowflake is ending sign-in with a password alone. Unless this one is an access token,"
                        + " move to a key pair.")
                : List.of();
    }

    @Override
    public List<String> loggersThatLeakSecrets() {
        return List.of("net.snowflake");
    }

    @Override
    public boolean needsBrowser(ConnectionSettings settings) {
        return settings.mentions("authenticator=(externalbrowser|oauth_authorization_code)");
    }

    @Override
    public String defaultStrategy() {
        return "merge";
    }

    /** Snowflake has no partitions of the user's choosing. */
    @Override
    public Optional<List<String>> overwrittenPartition(Map<String, @Nullable Object> config) {
        return Optional.of(List.of());
    }
}
