package dev.dbtdiff.cli;

import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.warehouse.BuildTarget;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Connections;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.ProjectReads;
import dev.dbtdiff.warehouse.Secrets;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How a command reaches the warehouse: by JDBC URL, or as dbt would. */
final class ConnectionOptions {
    private static final String URL_VARIABLE = "DBT_DIFF_URL";

    @Option(
            names = "--url",
            paramLabel = "JDBC_URL",
            description = "Connect with this URL and not through profiles.yml. " + URL_VARIABLE
                    + " does the same and keeps a password out of the process list.")
    private @Nullable String url;

    @Option(names = "--project-dir", paramLabel = "DIR", description = "The folder with dbt_project.yml.")
    private @Nullable Path projectDir;

    @Option(names = "--profiles-dir", paramLabel = "DIR", description = "The folder with profiles.yml.")
    private @Nullable Path profilesDir;

    @Option(names = "--profile", paramLabel = "NAME", description = "The profile, if not the project's.")
    private @Nullable String profile;

    @Option(names = "--target", paramLabel = "NAME", description = "The profile's target, if not its default.")
    private @Nullable String targetName;

    private Profiles.@Nullable Target target;

    private @Nullable ProjectReads reads;

    private @Nullable String productionName;

    /** For a command that reads what dbt built. */
    ConnectionOptions reading(ProjectReads expected) {
        reads = expected;
        target = null;
        return this;
    }

    /** For a preview: production's target, unless another is named. It must come before the first use of the connection. */
    ConnectionOptions preferringProduction() {
        if (profiles().givenTarget().isEmpty()) {
            productionName =
                    profiles().productionTarget().map(BuildTarget::name).orElse(null);
        }
        return this;
    }

    Warehouse open() {
        return Connections.open(target().settings(), target().secrets());
    }

    /** Whether the user named a connection, as opposed to leaving it to be found. */
    boolean wasGiven() {
        return givenUrl().isPresent() || asksForProfile();
    }

    private boolean asksForProfile() {
        return profilesDir != null || profile != null || targetName != null;
    }

    Path projectDir() {
        return profiles().projectDir();
    }

    Profiles profiles() {
        return profiles(targetName != null ? targetName : productionName);
    }

    Profiles profiles(@Nullable String target) {
        return new Profiles(
                new Profiles.Choice(projectDir, profilesDir, profile, target), DbtEnvironment.ofThisProcess());
    }

    /** Worked out once, since that can cost a call to a token endpoint. */
    Profiles.Target target() {
        if (target == null) {
            target = givenUrl()
                    .map(this::at)
                    .orElseGet(() -> profiles().target(Objects.requireNonNullElse(reads, ProjectReads.UNKNOWN)));
        }
        return target;
    }

    /**
     * The URL from {@code --url} or the environment. The variable is ignored when a flag names a profile or a target.
     */
    private Optional<String> givenUrl() {
        return Optional.ofNullable(url != null || asksForProfile() ? url : System.getenv(URL_VARIABLE))
                .filter(text -> url != null || !text.isBlank());
    }

    private Profiles.Target at(String address) {
        ConnectionSettings given = new ConnectionSettings(address, Map.of());
        ConnectionSettings settings = reads == null ? given : profiles().forProject(given, reads);
        return new Profiles.Target("the given URL", settings, null, Secrets.of(settings));
    }
}
