package dev.dbtdiff.warehouse.postgres;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.Properties;
import javax.net.SocketFactory;
import jdk.net.ExtendedSocketOptions;

/** The driver's {@code socketFactory}: reaches the server in the ways that libpq does. */
public final class PostgresSockets extends SocketFactory {
    /** A socket file to use in place of the URL's host. */
    static final String UNIX_SOCKET = "unix_socket";

    /** An address to use in place of looking the host up. */
    static final String ADDRESS = "hostaddr";

    static final String IDLE_SECONDS = "keepalives_idle";

    /** Soon enough that a firewall does not forget the connection during a long statement. */
    private static final String DEFAULT_IDLE_SECONDS = "60";

    private final Properties properties;

    public PostgresSockets(Properties properties) {
        this.properties = properties;
    }

    @Override
    public Socket createSocket() throws IOException {
        String file = properties.getProperty(UNIX_SOCKET);
        if (file != null) {
            return new UnixSocket(Path.of(file));
        }
        Socket socket = new TcpSocket();
        if (socket.supportedOptions().contains(ExtendedSocketOptions.TCP_KEEPIDLE)) {
            int idle = Integer.parseInt(properties.getProperty(IDLE_SECONDS, DEFAULT_IDLE_SECONDS));
            socket.setOption(ExtendedSocketOptions.TCP_KEEPIDLE, Math.max(1, Math.min(idle, Short.MAX_VALUE)));
        }
        return socket;
    }

    private final class TcpSocket extends Socket {
        /**
         * The driver tries only a host's first address, where libpq tries all. A socket cannot connect twice, so this
         * probes for one that listens.
         */
        @Override
        public void connect(SocketAddress endpoint, int timeout) throws IOException {
            InetSocketAddress named = (InetSocketAddress) endpoint;
            String fixed = properties.getProperty(ADDRESS);
            if (fixed == null && named.isUnresolved()) {
                // A proxy may know the name.
                super.connect(named, timeout);
                return;
            }
            InetAddress[] addresses = InetAddress.getAllByName(fixed == null ? named.getHostString() : fixed);
            int chosen = 0;
            while (chosen < addresses.length - 1 && !listens(addresses[chosen], named.getPort(), timeout)) {
                chosen++;
            }
            super.connect(new InetSocketAddress(addresses[chosen], named.getPort()), timeout);
        }

        @Override
        public OutputStream getOutputStream() throws IOException {
            return new StartupFilter(super.getOutputStream());
        }
    }

    private static boolean listens(InetAddress address, int port, int timeout) {
        try (Socket probe = new Socket()) {
            probe.connect(new InetSocketAddress(address, port), timeout);
            return true;
        } catch (IOException refused) {
            return false;
        }
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        throw unused();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        throw unused();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress local, int localPort) throws IOException {
        throw unused();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) throws IOException {
        throw unused();
    }

    private static SocketException unused() {
        return new SocketException("The driver connects its sockets itself.");
    }
}
