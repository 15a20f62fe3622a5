"""A ship's connection to the server, which a test can break.

It is a proxy, since the browser's own offline switch may not reach a service worker.
"""

import json
import threading
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from tests.browser.tab import PATIENCE_MS

_PROVIDERS_PAGE = 200, [("Content-Type", "text/html")], b"<h1>Buy more airtime</h1>"


class Connection(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, server):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.target = urlsplit(server.url).netloc
        self.up = True
        self.loses_reply = False
        """The next entries reach the server, and the connection goes down before the answer."""
        self.intercepts = False
        """A provider's page answers entries in the server's place."""
        self.files = {}
        """Headers and content by address, to be served in the server's place."""
        self.batches, self.photos, self.bytes_down = [], [], 0
        self._gate, self._lost = None, threading.Event()

    def wait_until_reply_is_lost(self):
        assert self._lost.wait(PATIENCE_MS / 1000)

    @contextmanager
    def holding_entries(self, batches):
        """Yields a function that waits until so many are under way. They go on afterwards."""
        arrived, released = threading.Semaphore(0), threading.Event()
        self._gate = arrived, released

        def wait():
            for _ in range(batches):
                assert arrived.acquire(timeout=PATIENCE_MS / 1000)

        try:
            yield wait
        finally:
            self._gate = None
            released.set()

    def answer(self, method, path, headers, body):
        """The status, headers and body, or nothing if the browser is to hear nothing."""
        if not self.up:
            return None
        if path in self.files:
            return 200, *self.files[path]
        if "/photos/" in path:
            self.photos.append(body)
        if not path.endswith("/entries"):
            return self._forward(method, path, headers, body)
        if self.intercepts:
            return _PROVIDERS_PAGE
        self.batches.append(json.loads(body)["entries"])
        if gate := self._gate:
            arrived, released = gate
            arrived.release()
            released.wait()
        reply = self._forward(method, path, headers, body)
        if self.loses_reply:
            self.up = self.loses_reply = False
            self._lost.set()
            return None
        return reply

    def _forward(self, method, path, headers, body):
        with closing(HTTPConnection(self.target)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            content = response.read()
        self.bytes_down += len(str(response.headers)) + len(content)
        return response.status, response.getheaders(), content


class _Relay(BaseHTTPRequestHandler):
    def handle(self):
        # A tab may be closed or reloaded in the middle of a request.
        with suppress(ConnectionError):
            super().handle()

    def relay(self):
        length = int(self.headers.get("Content-Length", 0))
        body = self.rfile.read(length)
        if len(body) < length:
            return
        if reply := self.server.answer(self.command, self.path, dict(self.headers), body):
            status, headers, content = reply
            self.send_response_only(status)
            for name, value in headers:
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_DELETE = relay  # noqa: N815


@contextmanager
def connected(server):
    with Connection(server) as connection:
        threading.Thread(target=connection.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield connection
        finally:
            connection.shutdown()
