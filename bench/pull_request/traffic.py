"""Counts what a client sends to PostgreSQL, by standing between the two."""

import socket
import socketserver
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# The server's messages that end a login, a statement (done, or failed) and a round trip.
COUNTED = {b"K": "logins", b"C": "statements", b"E": "statements", b"Z": "round trips"}


@contextmanager
def counted(port: int) -> Iterator[tuple[int, Counter[str]]]:
    """Gives the port to connect to without TLS, and the counts so far. BEGIN and SET are statements too."""
    counts: Counter[str] = Counter()
    lock = threading.Lock()

    class Relay(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with socket.create_connection(("127.0.0.1", port)) as server, server.makefile("rb") as answers:
                threading.Thread(target=forward, args=(self.request, server), daemon=True).start()
                while head := answers.read(5):
                    with lock:
                        counts[COUNTED.get(head[:1], "other")] += 1
                    self.request.sendall(head + answers.read(int.from_bytes(head[1:], "big") - 4))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay.server_address[1], counts
        finally:
            relay.shutdown()


def forward(client: socket.socket, server: socket.socket) -> None:
    with suppress(OSError):
        while data := client.recv(65536):
            server.sendall(data)
        server.shutdown(socket.SHUT_WR)
