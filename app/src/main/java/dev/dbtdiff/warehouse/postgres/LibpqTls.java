package dev.dbtdiff.warehouse.postgres;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.CRL;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Properties;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Sets up TLS from libpq's parameters. The driver still checks the host's name. */
final class LibpqTls {
    /** In place of a root certificate's file: the roots that the machine trusts. */
    static final String SYSTEM = "system";

    private final Properties properties;

    LibpqTls(Properties properties) {
        this.properties = properties;
    }

    SSLSocketFactory sockets() throws IOException, GeneralSecurityException {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(identity(), new TrustManager[] {trust()}, null);
        return context.getSocketFactory();
    }

    /** The client certificate. A missing one is no error, since the server may not ask for it. */
    private KeyManager[] identity() throws IOException, GeneralSecurityException {
        Path certificate = Path.of(properties.getProperty("sslcert"));
        if (!Files.isRegularFile(certificate) || "disable".equals(properties.getProperty("sslcertmode"))) {
            return new KeyManager[0];
        }
        PrivateKey key =
                TlsFiles.privateKey(Path.of(properties.getProperty("sslkey")), properties.getProperty("sslpassword"));
        return new KeyManager[] {new Identity(key, TlsFiles.certificates(certificate))};
    }

    private TrustManager trust() throws IOException, GeneralSecurityException {
        // With no mode, the driver takes a bare ssl=true to mean verify-full.
        String ssl = properties.getProperty("ssl", "false");
        String mode = properties.getProperty("sslmode", ssl.matches("(?i)|true") ? "verify-full" : "prefer");
        if (!mode.matches("(?i)verify.*")) {
            return new Trust(null, List.of());
        }
        String root = properties.getProperty("sslrootcert", System.getProperty("user.home") + "/.postgresql/root.crt");
        TrustManagerFactory roots = TrustManagerFactory.getInstance("PKIX");
        roots.init(root.equals(SYSTEM) ? null : store(TlsFiles.certificates(Path.of(root))));
        Path revoked = Path.of(properties.getProperty("sslcrl", ""));
        return new Trust(
                (X509TrustManager) roots.getTrustManagers()[0],
                Files.isRegularFile(revoked) ? TlsFiles.revocationLists(revoked) : List.of());
    }

    private static KeyStore store(List<X509Certificate> certificates) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        for (X509Certificate certificate : certificates) {
            store.setCertificateEntry("root" + store.size(), certificate);
        }
        return store;
    }

    /** @param roots absent where the mode asks for encryption alone */
    private record Trust(@Nullable X509TrustManager roots, List<CRL> revoked) implements X509TrustManager {
        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            if (roots != null) {
                roots.checkServerTrusted(chain, authType);
            }
            for (X509Certificate certificate : chain) {
                if (revoked.stream().anyMatch(list -> list.isRevoked(certificate))) {
                    throw new CertificateException("The server's certificate has been revoked.");
                }
            }
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            throw new CertificateException("This is a client.");
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return roots == null ? new X509Certificate[0] : roots.getAcceptedIssuers();
        }
    }

    /** Offers its one certificate whichever issuers the server names, as libpq does and Java's own managers do not. */
    private record Identity(PrivateKey key, List<X509Certificate> chain) implements X509KeyManager {
        private static final String ALIAS = "client";

        @Override
        public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
            return List.of(keyTypes).contains(key.getAlgorithm()) ? ALIAS : null;
        }

        @Override
        public String[] getClientAliases(String keyType, Principal[] issuers) {
            return new String[] {ALIAS};
        }

        @Override
        public X509Certificate[] getCertificateChain(String alias) {
            return chain.toArray(X509Certificate[]::new);
        }

        @Override
        public PrivateKey getPrivateKey(String alias) {
            return key;
        }

        @Override
        public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
            return null;
        }

        @Override
        public String[] getServerAliases(String keyType, Principal[] issuers) {
            return new String[0];
        }

        @Override
        public String toString() {
            return ALIAS;
        }
    }
}
