package dev.dbtdiff.warehouse.databricks;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.warehouse.Fields;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;

/** An identity provider's token for a job or a pod, from where Databricks' own tools look for it. */
final class IdentityToken {
    static final String PROPERTY = "Auth_AccessToken";

    /**
     * A connection property of our own: the token's file. It is read at each sign-in, since it is rewritten before its
     * token expires.
     */
    private static final String FILE = "oidc_token_filepath";

    private static final Pattern JWT = Pattern.compile("[\\w-]+\\.[\\w-]+\\.[\\w-]+");

    private IdentityToken() {}

    static String fromEnvironment(Fields output) {
        String name = output.variable("DATABRICKS_OIDC_TOKEN_ENV").orElse("DATABRICKS_OIDC_TOKEN");
        return output.variable(name)
                .map(String::strip)
                .filter(JWT.asMatchPredicate())
                .orElseThrow(
                        () -> output.problem("`auth_type: env-oidc` needs an identity token (a JWT) in the variable "
                                + name + ". Set it for this step, as for dbt's"));
    }

    /** The token is among the properties too, so that it is known as a secret. */
    static Map<String, String> fromFile(Fields output, Function<String, Path> files) {
        Path file = output.word(FILE)
                .or(() -> output.variable("DATABRICKS_OIDC_TOKEN_FILEPATH"))
                .or(() -> output.variable("DATABRICKS_OIDC_TOKEN_FILE"))
                .map(files)
                .orElseThrow(() -> output.problem("`" + FILE + "` is missing. Add it"));
        return Map.of(FILE, file.toString(), PROPERTY, read(file));
    }

    /** The properties, with the token that their file holds now. */
    static Map<String, String> refreshed(Map<String, String> properties) {
        Map<String, String> current = new HashMap<>(properties);
        String file = current.remove(FILE);
        if (file != null) {
            try {
                current.put(PROPERTY, read(Path.of(file)));
            } catch (InputException unreadable) {
                throw new DiffException(DiffException.Kind.CONNECTION, String.valueOf(unreadable.getMessage()));
            }
        }
        return current;
    }

    /** The path is not shown, since it may be the token itself. */
    private static String read(Path file) {
        String token = Files.isRegularFile(file) ? UserFiles.readText(file).strip() : "";
        if (!JWT.matcher(token).matches()) {
            throw new InputException("`" + FILE + "` names no file that holds an identity token (a JWT). Correct it.");
        }
        return token;
    }
}
