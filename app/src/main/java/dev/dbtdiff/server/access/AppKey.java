package dev.dbtdiff.server.access;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.dbtdiff.config.InputException;
import java.time.Instant;
import java.util.Date;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.ssl.pem.PemContent;

/** A GitHub App's private key. */
public final class AppKey {
    private static final Pattern BODY = Pattern.compile("(?<=KEY-----)[^-]+(?=-----END)");

    private final RSASSASigner signer;

    private AppKey(RSASSASigner signer) {
        this.signer = signer;
    }

    /**
     * Reads PKCS#1, which GitHub issues, or PKCS#8. Line breaks may have become spaces or {@code \n}, as they often
     * do in an environment variable.
     */
    public static AppKey parse(String name, String pem) {
        String tidy = BODY.matcher(pem.replace("\\n", "\n"))
                .replaceAll(body -> Matcher.quoteReplacement("\n" + body.group().replaceAll("\\s", "") + "\n"));
        try {
            return new AppKey(
                    new RSASSASigner(Objects.requireNonNull(PemContent.of(tidy)).getPrivateKey()));
        } catch (IllegalStateException | IllegalArgumentException e) {
            throw new InputException(
                    name + " is not an unencrypted RSA private key. Use the .pem file from the App's settings page.",
                    e);
        }
    }

    /** The token is dated a minute back and expires in eight, within GitHub's limit of ten, to allow for clock skew. */
    public String jwt(long appId) {
        Instant now = Instant.now();
        SignedJWT token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.RS256)
                        .type(JOSEObjectType.JWT)
                        .build(),
                new JWTClaimsSet.Builder()
                        .issuer(Long.toString(appId))
                        .issueTime(Date.from(now.minusSeconds(60)))
                        .expirationTime(Date.from(now.plusSeconds(480)))
                        .build());
        try {
            token.sign(signer);
        } catch (JOSEException e) {
            throw new IllegalStateException("The App's key cannot sign", e);
        }
        return token.serialize();
    }
}
