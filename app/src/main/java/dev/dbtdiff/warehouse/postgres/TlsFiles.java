package dev.dbtdiff.warehouse.postgres;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.CRL;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMEncryptedKeyPair;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.bc.BcPEMDecryptorProvider;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;
import org.bouncycastle.pkcs.PKCSException;
import org.bouncycastle.pkcs.jcajce.JcePKCSPBEInputDecryptorProviderBuilder;
import org.jspecify.annotations.Nullable;

/** Reads certificates and keys in the forms that OpenSSL takes. One file may hold several kinds. */
final class TlsFiles {
    private static final List<String> KEY_LABELS =
            List.of("PRIVATE KEY", "ENCRYPTED PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY");

    private TlsFiles() {}

    static List<X509Certificate> certificates(Path file) throws IOException, GeneralSecurityException {
        List<X509Certificate> certificates =
                CertificateFactory.getInstance("X.509").generateCertificates(only("CERTIFICATE", file)).stream()
                        .map(X509Certificate.class::cast)
                        .toList();
        if (certificates.isEmpty()) {
            throw new IOException(file + " holds no certificate.");
        }
        return certificates;
    }

    static List<CRL> revocationLists(Path file) throws IOException, GeneralSecurityException {
        return List.copyOf(CertificateFactory.getInstance("X.509").generateCRLs(only("X509 CRL", file)));
    }

    static PrivateKey privateKey(Path file, @Nullable String password) throws IOException {
        String text = read(file);
        // A binary key does not say which kind it is.
        Stream<String> readings = isPem(text)
                ? blocks("[A-Z ]*PRIVATE KEY", text)
                : KEY_LABELS.stream().map(label -> asPem(label, text));
        Object key = readings.flatMap(pem -> parse(pem).stream())
                .findFirst()
                .orElseThrow(() -> new IOException(file + " holds no private key in PEM or DER form."));
        return new JcaPEMKeyConverter()
                // Bouncy Castle calls this algorithm ECDSA, and Java's TLS knows it only as EC.
                .setAlgorithmMapping(X9ObjectIdentifiers.id_ecPublicKey, "EC")
                .getPrivateKey(decrypted(key, file, password));
    }

    private static Optional<Object> parse(String pem) {
        try (PEMParser parser = new PEMParser(new StringReader(pem))) {
            return Optional.ofNullable(parser.readObject());
        } catch (IOException | RuntimeException otherKind) {
            return Optional.empty();
        }
    }

    private static PrivateKeyInfo decrypted(Object key, Path file, @Nullable String password) throws IOException {
        if (key instanceof PrivateKeyInfo plain) {
            return plain;
        }
        if (key instanceof PEMKeyPair pair) {
            return pair.getPrivateKeyInfo();
        }
        if (password == null) {
            throw new IOException(
                    file + " is encrypted. Give `sslpassword` in the service that PGSERVICE names, or in the URL.");
        }
        try {
            return key instanceof PEMEncryptedKeyPair pair
                    ? pair.decryptKeyPair(new BcPEMDecryptorProvider(password.toCharArray()))
                            .getPrivateKeyInfo()
                    : ((PKCS8EncryptedPrivateKeyInfo) key)
                            .decryptPrivateKeyInfo(new JcePKCSPBEInputDecryptorProviderBuilder()
                                    .setProvider(new BouncyCastleProvider())
                                    .build(password.toCharArray()));
        } catch (IOException | PKCSException wrong) {
            throw new IOException("`sslpassword` does not decrypt " + file + ".", wrong);
        }
    }

    private static InputStream only(String label, Path file) throws IOException {
        String text = read(file);
        return new ByteArrayInputStream(
                (isPem(text) ? blocks(label, text).collect(Collectors.joining("\n")) : text).getBytes(ISO_8859_1));
    }

    private static boolean isPem(String text) {
        return text.contains("-----BEGIN ");
    }

    private static Stream<String> blocks(String label, String text) {
        return Pattern.compile("(?s)-----BEGIN (" + label + ")-----.*?-----END \\1-----")
                .matcher(text)
                .results()
                .map(MatchResult::group);
    }

    private static String asPem(String label, String bytes) {
        return "-----BEGIN %s-----\n%s\n-----END %s-----"
                .formatted(label, Base64.getMimeEncoder().encodeToString(bytes.getBytes(ISO_8859_1)), label);
    }

    /** Reads each byte as one character, so that a binary file survives. */
    private static String read(Path file) throws IOException {
        if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
            throw new IOException("There is no readable file at " + file + ".");
        }
        return Files.readString(file, ISO_8859_1);
    }
}
