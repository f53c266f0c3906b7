package dev.dbtdiff.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.deploy.Shell;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Real dbt in one Python process that lasts as long as the tests, since starting it costs many times what a small build does. */
public final class WarmDbt {
    /** Its input closes with this JVM, and then it ends. */
    private static Process server;

    private static String folder;

    private WarmDbt() {}

    /** A PATH on which {@code dbt} is that one. */
    public static String path() {
        return folder() + ":" + Shell.pathWith("dbt");
    }

    /** The program to give to {@code --dbt}. */
    public static String program() {
        return folder() + "/dbt";
    }

    private static synchronized String folder() {
        if (server == null) {
            try {
                server = new ProcessBuilder(
                                Shell.ROOT + "/.tools/dbt/bin/python", Shell.ROOT + "/interop/oracle/dbt_server.py")
                        .redirectError(ProcessBuilder.Redirect.DISCARD)
                        .start();
                folder = server.inputReader(UTF_8).readLine();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        assertThat(folder)
                .as("the folder that interop/oracle/dbt_server.py prints")
                .isNotNull();
        return folder;
    }
}
