package dev.dbtdiff.server.oidc;

import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.source.JWKSetCacheRefreshEvaluator;
import com.nimbusds.jose.jwk.source.JWKSetSource;
import com.nimbusds.jose.proc.SecurityContext;
import dev.dbtdiff.server.access.OutboundHttp;
import java.net.URI;
import java.text.ParseException;
import java.time.Duration;
import java.util.Objects;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Fetches an issuer's public keys by way of its discovery document. */
record IssuerKeys(String issuer) implements JWKSetSource<SecurityContext> {
    private static final RestClient HTTP = OutboundHttp.client(Duration.ofSeconds(5));

    @Override
    public JWKSet getJWKSet(JWKSetCacheRefreshEvaluator refresh, long now, SecurityContext context)
            throws KeySourceException {
        try {
            JsonNode discovery = JsonMapper.shared().readTree(get(issuer + "/.well-known/openid-configuration"));
            return JWKSet.parse(get(discovery.path("jwks_uri").stringValue("")));
        } catch (RestClientException | JacksonException | ParseException | IllegalArgumentException e) {
            throw new KeySourceException("The keys of " + issuer + " cannot be fetched.", e);
        }
    }

    private static String get(String url) {
        return Objects.requireNonNullElse(
                HTTP.get().uri(URI.create(url)).retrieve().body(String.class), "");
    }

    @Override
    public void close() {}
}
