"""Receivers of notices, on loopback."""

import email
import email.policy
import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller


@contextmanager
def webhook_receiver(refusals=(), tls=None):
    """Yield a URL and the bodies that it has accepted. It first answers with each refusal."""
    received, statuses = [], iter(refusals)

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if (status := next(statuses, 204)) == 204:
                received.append(body | {"path": self.path})
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}", received
        finally:
            server.shutdown()


@contextmanager
def mail_receiver():
    """Yield a port, and each message with its recipients. It refuses any address with 'typo'."""
    received = []

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if "typo" in address:
                return "550 No such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):
            message = email.message_from_bytes(envelope.content, policy=email.policy.default)
            received.append((envelope.rcpt_tos, message))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Controller(Handler(), "127.0.0.1", port, ready_timeout=60, server_hostname="localhost")
    server.start()
    try:
        yield port, received
    finally:
        server.stop()


@contextmanager
def closed_port():
    """Yield a loopback port that is ours, and on which nothing listens."""
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        yield unlistening.getsockname()[1]


def titles(received):
    return [notice["title"] for notice in received]
