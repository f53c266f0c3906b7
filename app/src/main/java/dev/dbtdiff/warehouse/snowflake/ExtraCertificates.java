package dev.dbtdiff.warehouse.snowflake;

import dev.dbtdiff.config.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** The Snowflake driver has no trust store but Java's own, so a company's certificates are added to that. */
final class ExtraCertificates {
    private static final String STORE = "javax.net.ssl.trustStore";

    /** It guards nothing, since the store holds only public certificates, but the format needs one. */
    private static final String PASSWORD = "certificates";

    private ExtraCertificates() {}

    /**
     * Adds the bundle's certificates to the trust store. A missing file is ignored: if it was needed, the handshake
     * will fail.
     */
    static synchronized void trust(Path bundle) {
        if (!Files.isRegularFile(bundle)) {
            return;
        }
        try (InputStream pem = Files.newInputStream(bundle)) {
            Collection<? extends Certificate> more =
                    CertificateFactory.getInstance("X.509").generateCertificates(pem);
            Set<Certificate> all = trusted();
            if (all.addAll(more)) {
                install(all);
            }
        } catch (IOException | GeneralSecurityException error) {
            throw new InputException("The certificates in " + bundle + " cannot be read. Give them as PEM, or unset"
                    + " REQUESTS_CA_BUNDLE, CURL_CA_BUNDLE and SSL_CERT_FILE.");
        }
    }

    static Set<Certificate> trusted() throws GeneralSecurityException {
        TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        factory.init((KeyStore) null);
        Set<Certificate> all = new LinkedHashSet<>();
        for (TrustManager manager : factory.getTrustManagers()) {
            if (manager instanceof X509TrustManager x509) {
                all.addAll(List.of(x509.getAcceptedIssuers()));
            }
        }
        return all;
    }

    private static void install(Set<Certificate> certificates) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        for (Certificate certificate : certificates) {
            store.setCertificateEntry("certificate-" + store.size(), certificate);
        }
        Path file = Files.createTempFile("dbt-diff-trust", ".p12");
        file.toFile().deleteOnExit();
        try (OutputStream out = Files.newOutputStream(file)) {
            store.store(out, PASSWORD.toCharArray());
        }
        System.setProperty(STORE + "Type", "PKCS12");
        System.setProperty(STORE + "Password", PASSWORD);
        System.setProperty(STORE, file.toString());
    }
}
