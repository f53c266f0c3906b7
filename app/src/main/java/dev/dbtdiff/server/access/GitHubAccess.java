package dev.dbtdiff.server.access;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.github.client.GitHubApp;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.server.settings.GitHubSettings;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.Secret;
import dev.dbtdiff.server.settings.ServiceSettings;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/**
 * The GitHub App's identity, from the settings or else from the data folder, where the set-up page may store it while
 * the service runs.
 */
public final class GitHubAccess {
    private static final String FILE = "github-app.json";

    private record Identity(AppCredentials credentials, GitHubApp app) {}

    private final GitHubSettings settings;
    private final Path file;
    private @Nullable Identity identity;

    public GitHubAccess(ServiceSettings settings) {
        this.settings = settings.github();
        this.file = settings.dataPath().resolve(FILE);
        identity();
    }

    public Optional<AppCredentials> credentials() {
        return identity().map(Identity::credentials);
    }

    public Optional<Secret> webhookSecret() {
        return Optional.ofNullable(settings.webhookSecret())
                .or(() -> credentials().map(AppCredentials::webhookSecret).map(Secret::of));
    }

    public Optional<GitHubApp> findApp() {
        return identity().map(Identity::app);
    }

    public GitHubApp app() {
        return findApp()
                .orElseThrow(() -> new InputException(
                        "There is no GitHub App yet. Set `github.app-id` and `github.private-key-file`."));
    }

    public Repository repository(ProjectSettings project) {
        return app().repository(project.repository());
    }

    /** Stores the App, readable by the owner alone, and starts to use it. False if there is one already. */
    public synchronized boolean save(AppCredentials credentials) throws IOException {
        if (identity().isPresent()) {
            return false;
        }
        // A temporary file is readable only by its owner, and moving it into place means that no reader sees half of
        // it.
        Path draft = Files.createTempFile(file.getParent(), FILE, ".tmp");
        try {
            Files.write(draft, JsonMapper.shared().writeValueAsBytes(credentials), StandardOpenOption.SYNC);
            Files.move(draft, file);
            return true;
        } catch (FileAlreadyExistsException anotherReplicaWasFirst) {
            return false;
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private synchronized Optional<Identity> identity() {
        if (identity == null) {
            Long appId = settings.appId();
            if (appId != null) {
                identity = configured(appId);
            } else if (Files.exists(file)) {
                identity = stored();
            }
        }
        return Optional.ofNullable(identity);
    }

    private Identity configured(long appId) {
        String keyFile = settings.privateKeyFile();
        String pem = keyFile == null
                ? Objects.requireNonNull(settings.privateKey()).reveal()
                : UserFiles.readText(Path.of(keyFile));
        Secret secret = settings.webhookSecret();
        return signIn(
                keyFile == null ? "`github.private-key`" : keyFile,
                new AppCredentials(settings.apiUrl(), appId, pem, secret == null ? "" : secret.reveal(), Map.of()));
    }

    private Identity stored() {
        try {
            return signIn(
                    "The key in " + file,
                    JsonMapper.shared().readValue(UserFiles.readText(file), AppCredentials.class));
        } catch (JacksonException quotesTheKey) {
            throw new InputException(file + " is damaged. Restore it, or delete it and set the App up again.");
        }
    }

    private static Identity signIn(String source, AppCredentials credentials) {
        AppKey key = AppKey.parse(source, credentials.privateKey());
        return new Identity(
                credentials,
                new GitHubApp(credentials.apiUrl(), credentials.appId(), () -> key.jwt(credentials.appId())));
    }
}
