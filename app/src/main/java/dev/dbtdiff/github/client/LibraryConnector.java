package dev.dbtdiff.github.client;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import org.kohsuke.github.connector.GitHubConnector;
import org.kohsuke.github.connector.GitHubConnectorRequest;
import org.kohsuke.github.connector.GitHubConnectorResponse;

/**
 * Puts github-api on our transport. Failures leave as unchecked exceptions, so they pass by the library's own handling,
 * which sleeps on a rate limit and sends a POST again after a reset.
 */
record LibraryConnector(Transport transport) implements GitHubConnector {

    @Override
    public GitHubConnectorResponse send(GitHubConnectorRequest request) throws IOException {
        HttpRequest.Builder http = HttpRequest.newBuilder(
                        URI.create(request.url().toString()))
                .header("User-Agent", GitHubClient.USER_AGENT)
                .method(
                        request.method(),
                        request.hasBody()
                                ? BodyPublishers.ofByteArray(request.body().readAllBytes())
                                : BodyPublishers.noBody());
        request.allHeaders().forEach((name, values) -> {
            // The library asks for gzip, but the transport reads error bodies itself and cannot unzip them.
            if (!name.equalsIgnoreCase("Accept-Encoding")) {
                values.forEach(value -> http.header(name, value));
            }
        });
        Transport.Reply reply = transport.send(http.build());
        return new GitHubConnectorResponse.ByteArrayResponse(
                request, reply.status(), reply.headers().map()) {
            @Override
            protected InputStream rawBodyStream() {
                return new ByteArrayInputStream(reply.body());
            }
        };
    }
}
