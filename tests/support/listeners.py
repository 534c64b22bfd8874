"""A real mail server and a real webhook, on loopback."""

import asyncio
import email
import email.policy
import json
import ssl
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.processes import free_port

SECRET = "s3cr3t-t0ken"


@dataclass
class Listener:
    url: str = ""
    received: list = field(default_factory=list)
    status: int = 200
    port: int = 0
    seconds_to_answer: float = 0

    @property
    def titles(self):
        return [message["title"] for message in self.received]

    async def handle_DATA(self, _server, _session, envelope):
        self.received.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        await asyncio.sleep(self.seconds_to_answer)
        return "250 OK"


@contextmanager
def mail_server(**options):
    listener, port = Listener(), free_port()
    listener.url = f"mailto://127.0.0.1:{port}?from=mpdr@example.com&to={SECRET}@example.com"
    controller = Controller(listener, hostname="127.0.0.1", port=port, **options)
    controller.start()
    try:
        yield listener
    finally:
        controller.stop()


@contextmanager
def webhook(certificate=None):
    listener = Listener()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if listener.status == 200:
                listener.received.append(body)
            time.sleep(listener.seconds_to_answer)
            with suppress(ConnectionError):  # the sender may have given up
                self.send_response(listener.status)
                self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(certificate)
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        listener.port = server.server_port
        listener.url = f"json://user:{SECRET}@127.0.0.1:{listener.port}/{SECRET}"
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield listener
        finally:
            server.shutdown()
