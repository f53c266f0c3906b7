package dev.dbtdiff.server.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.server.settings.Secret;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Checks webhook signatures. */
public final class Signatures {
    private Signatures() {}

    /** Whether {@code hex} is the body's HMAC-SHA256. The comparison takes constant time. */
    public static boolean matches(Secret secret, byte[] body, String hex) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(secret.reveal().getBytes(UTF_8), "HmacSHA256"));
            return MessageDigest.isEqual(
                    HexFormat.of().formatHex(mac.doFinal(body)).getBytes(UTF_8), hex.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every Java runtime has HMAC-SHA256", e);
        }
    }
}
