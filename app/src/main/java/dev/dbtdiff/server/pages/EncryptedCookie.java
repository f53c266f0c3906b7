package dev.dbtdiff.server.pages;

import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.crypto.DirectDecrypter;
import com.nimbusds.jose.crypto.DirectEncrypter;
import com.nimbusds.jwt.EncryptedJWT;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.dbtdiff.dbt.Digest;
import jakarta.servlet.http.HttpServletRequest;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import org.springframework.http.ResponseCookie;
import org.springframework.web.util.WebUtils;

/**
 * An encrypted cookie that only this service can read or write. Its key is derived from a secret that all replicas
 * share.
 */
final class EncryptedCookie {
    private final String name;
    private final Duration life;
    private final boolean secure;
    private final byte[] key;

    EncryptedCookie(String name, Duration life, String secret, boolean secure) {
        this.name = name;
        this.life = life;
        this.secure = secure;
        this.key = HexFormat.of().parseHex(Digest.of("cookie", name, secret));
    }

    /** The value of a Set-Cookie header. */
    String cookie(Map<String, String> values) {
        JWTClaimsSet.Builder claims = new JWTClaimsSet.Builder()
                .expirationTime(Date.from(Instant.now().plus(life)));
        values.forEach(claims::claim);
        EncryptedJWT encrypted =
                new EncryptedJWT(new JWEHeader(JWEAlgorithm.DIR, EncryptionMethod.A256GCM), claims.build());
        try {
            encrypted.encrypt(new DirectEncrypter(key));
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
        return header(encrypted.serialize(), life);
    }

    /** The value of a Set-Cookie header that has the browser forget the cookie. */
    String removal() {
        return header("", Duration.ZERO);
    }

    private String header(String value, Duration maxAge) {
        return ResponseCookie.from(name, value)
                .path("/")
                .maxAge(maxAge)
                .httpOnly(true)
                .secure(secure)
                .sameSite("Lax")
                .build()
                .toString();
    }

    /** Empty unless the request has the cookie, intact. */
    Map<String, String> read(HttpServletRequest request) {
        return Optional.ofNullable(WebUtils.getCookie(request, name))
                .flatMap(cookie -> open(cookie.getValue()))
                .orElse(Map.of());
    }

    /** Nothing for a cookie that is altered or out of date. */
    @SuppressWarnings("JavaUtilDate")
    Optional<Map<String, String>> open(String cookie) {
        if (!cookie.matches("[\\w-]+\\.(\\.[\\w-]+){3}")) {
            return Optional.empty();
        }
        try {
            EncryptedJWT encrypted = EncryptedJWT.parse(cookie);
            encrypted.decrypt(new DirectDecrypter(key));
            JWTClaimsSet claims = encrypted.getJWTClaimsSet();
            Map<String, String> values = new HashMap<>();
            claims.getClaims().forEach((claim, value) -> values.put(claim, String.valueOf(value)));
            return claims.getExpirationTime().toInstant().isAfter(Instant.now())
                    ? Optional.of(values)
                    : Optional.empty();
        } catch (ParseException | JOSEException e) {
            return Optional.empty();
        }
    }
}
