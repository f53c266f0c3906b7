package dev.dbtdiff.warehouse;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Opens warehouses whose errors never hold a secret. They connect when first used. */
public final class Connections {
    /** Strong references, since a logger that is garbage collected loses its level. */
    private static final Set<Logger> SILENCED = ConcurrentHashMap.newKeySet();

    private Connections() {}

    public static Warehouse open(ConnectionSettings settings) {
        return open(settings, Secrets.of(settings));
    }

    /** @param secrets those of the settings, and any others that an error might repeat */
    public static Warehouse open(ConnectionSettings settings, Secrets secrets) {
        Optional<SupportedWarehouse> kind = SupportedWarehouses.forUrl(settings.url());
        kind.ifPresent(Connections::requireDriver);
        kind.ifPresent(known -> known.loggersThatLeakSecrets().forEach(Connections::silence));
        // The engine words the error for a URL that it does not know.
        return new RedactingWarehouse(
                kind.map(known -> known.connect(settings))
                        .orElseGet(() -> Warehouses.connect(settings.url(), Map.of())),
                secrets);
    }

    /** Opens a warehouse for the service, whose statements hold text from a pull request. */
    public static Warehouse openSandboxed(ConnectionSettings settings) {
        Optional<SupportedWarehouse> kind = SupportedWarehouses.forUrl(settings.url());
        if (kind.filter(known -> known.needsBrowser(settings)).isPresent()) {
            throw new InputException(
                    "The service has no browser to sign in with. Use a key pair, a token or the machine's own identity.");
        }
        return open(kind.map(known -> known.sandboxed(settings)).orElse(settings));
    }

    /** The Python launcher knows which extras are missing, and sets this property for each. */
    private static void requireDriver(SupportedWarehouse kind) {
        String command = System.getProperty("dbtdiff.install." + kind.type());
        if (command != null) {
            throw new InputException("The " + kind.type() + " driver is not installed. Install it with: " + command);
        }
    }

    private static void silence(String name) {
        Logger logger = Logger.getLogger(name);
        logger.setLevel(Level.OFF);
        SILENCED.add(logger);
    }
}
