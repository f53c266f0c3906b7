package dev.dbtdiff.testing;

import static java.math.BigInteger.ONE;
import static java.security.spec.RSAKeyGenParameterSpec.F4;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.security.spec.RSAPublicKeySpec;

/** Two 2048-bit RSA keys that are no secret. They are built from known primes, since a search for primes takes seconds. */
public final class RsaKeys {
    public static final KeyPair FIRST = of(prime(12, 1037), prime(14, 309));
    public static final KeyPair SECOND = of(prime(13, 1125), prime(15, 1627));

    private RsaKeys() {}

    private static BigInteger prime(int highBits, int offset) {
        return BigInteger.valueOf(highBits).shiftLeft(1020).add(BigInteger.valueOf(offset));
    }

    private static KeyPair of(BigInteger p, BigInteger q) {
        BigInteger modulus = p.multiply(q);
        BigInteger d = F4.modInverse(p.subtract(ONE).multiply(q.subtract(ONE)));
        try {
            KeyFactory keys = KeyFactory.getInstance("RSA");
            return new KeyPair(
                    keys.generatePublic(new RSAPublicKeySpec(modulus, F4)),
                    keys.generatePrivate(new RSAPrivateCrtKeySpec(
                            modulus, F4, d, p, q, d.mod(p.subtract(ONE)), d.mod(q.subtract(ONE)), q.modInverse(p))));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
