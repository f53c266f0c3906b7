package dev.dbtdiff.server;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.Configuration;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.Banner;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;

/** A running service. It stops, letting its jobs finish, when it is closed or the process is told to end. */
public final class Service implements AutoCloseable {

    private final ConfigurableApplicationContext context;

    private Service(ConfigurableApplicationContext context) {
        this.context = context;
    }

    /**
     * @param flags Spring properties that win over the file and the environment
     * @throws InputException for anything that the operator has to put right
     */
    public static Service start(@Nullable Path configFile, Map<String, Object> flags) {
        Configuration configuration = Configuration.load(configFile, flags);
        ServiceSettings settings = configuration.settings();
        createDataFolder(settings);
        GitHubAccess github = new GitHubAccess(settings);
        settings.projects().stream()
                .flatMap(project ->
                        SupportedWarehouses.forUrl(project.warehouse().url()).stream())
                .distinct()
                .forEach(SupportedWarehouse::warmUp);
        try {
            Service service = new Service(new SpringApplicationBuilder(Wiring.class)
                    .environment(configuration.environment())
                    .properties(PropertiesLoaderUtils.loadProperties(
                            new ClassPathResource("spring.properties", Service.class)))
                    .bannerMode(Banner.Mode.OFF)
                    .logStartupInfo(false)
                    .initializers(context -> {
                        context.getBeanFactory().registerSingleton("settings", settings);
                        context.getBeanFactory().registerSingleton("github", github);
                    })
                    .run());
            service.logStart(settings, github);
            return service;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (RuntimeException e) {
            throw explained(e);
        }
    }

    public int port() {
        return context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    }

    public <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    @Override
    public void close() {
        context.close();
    }

    private void logStart(ServiceSettings settings, GitHubAccess github) {
        Logger log = LoggerFactory.getLogger(Service.class);
        log.info(
                "dbt-diff is listening on port {}, with {} and {}",
                port(),
                Words.count(settings.projects().size(), "project"),
                settings.database());
        if (github.webhookSecret().isEmpty()) {
            log.warn("No webhook secret is set, so every event is refused");
        }
    }

    /** Reports in it hold cell values, so it is the owner's alone. */
    private static void createDataFolder(ServiceSettings settings) {
        try {
            Path folder = settings.dataPath();
            if (Files.isDirectory(folder)) {
                return;
            }
            Files.createDirectories(folder);
            if (folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
            }
        } catch (IOException e) {
            throw new InputException(
                    settings.dataDir() + " cannot be created. Set `data-dir` to a folder that this user may write to.",
                    e);
        } catch (InvalidPathException e) {
            throw new InputException(
                    "`data-dir` has a character that this system's locale lacks. Set LANG=C.UTF-8.", e);
        }
    }

    private static RuntimeException explained(RuntimeException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof InputException input) {
                return input;
            }
            if (cause instanceof BindException) {
                return new InputException(
                        "The service cannot listen: " + cause.getMessage() + ". Choose another --port or --address.",
                        failure);
            }
            if (cause instanceof org.springframework.boot.context.properties.bind.BindException setting) {
                return new InputException("`" + setting.getName() + "` has a value that it does not take.");
            }
        }
        return failure;
    }
}
