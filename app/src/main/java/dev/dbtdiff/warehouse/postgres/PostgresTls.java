package dev.dbtdiff.warehouse.postgres;

import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.util.Properties;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.postgresql.core.SocketFactoryFactory;
import org.postgresql.ssl.WrappedFactory;
import org.postgresql.util.PSQLException;

/** The driver's {@code sslfactory}: reads keys as libpq does, and filters the start-up message inside the encryption. */
public final class PostgresTls extends WrappedFactory {
    private final Properties properties;

    public PostgresTls(Properties properties) {
        this.properties = properties;
    }

    /** The files are read here, since the driver hides why a constructor failed. */
    @Override
    public Socket createSocket(Socket plain, String host, int port, boolean autoClose) throws IOException {
        try {
            factory = choose();
        } catch (IOException | GeneralSecurityException | PSQLException error) {
            SSLHandshakeException failure = new SSLHandshakeException(error.getMessage());
            failure.initCause(error);
            throw failure;
        }
        return new FilteredTlsSocket((SSLSocket) super.createSocket(plain, host, port, autoClose));
    }

    /** Reads keys as libpq does, but leaves to the driver what only a JDBC URL can ask for, such as a key store. */
    private SSLSocketFactory choose() throws IOException, GeneralSecurityException, PSQLException {
        String given = properties.getProperty(InheritedSession.GIVEN_TLS_FACTORY);
        boolean keyFile = properties.getProperty("sslcert") != null
                && !properties.getProperty("sslkey", "").matches("|.*\\.(p12|pfx)")
                && properties.getProperty("sslpasswordcallback") == null;
        if (given == null && keyFile) {
            return new LibpqTls(properties).sockets();
        }
        Properties asGiven = new Properties(properties);
        asGiven.setProperty("sslfactory", given == null ? "org.postgresql.ssl.LibPQFactory" : given);
        return SocketFactoryFactory.getSslSocketFactory(asGiven);
    }
}
