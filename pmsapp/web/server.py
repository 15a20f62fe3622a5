"""Serving the application with waitress."""

import ipaddress
import logging
import socket
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server

from pmsapp.api.description import PREFIX
from pmsapp.api.limits import LARGEST_BODY
from pmsapp.db import Database
from pmsapp.errors import PmsError
from pmsapp.logbook.photos import LARGEST_PHOTO
from pmsapp.web.app import LARGEST_UPLOAD, create_app

_THREADS = 8


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        """Waitress reads a whole body before the API can refuse it, which at sea takes an hour.

        A sender that asks first is spared that: the API gets the stated length, and no body.
        """
        super().parse_header(header_plus)
        asks = self.expect_continue and vars(self)["path"].startswith(f"{PREFIX}/")
        if asks and self.content_length > max(LARGEST_BODY, LARGEST_PHOTO):
            self.body_rcv, self.expect_continue = None, False
            self.headers = {**self.headers, "CONNECTION": "close"}


class _Channel(HTTPChannel):
    parser_class = _Parser


@dataclass(frozen=True)
class Server:
    url: str
    run: Callable[[], None]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


def listen(
    database: Database, host: str, port: int, today: Callable[[], date], proxy: str | None = None
) -> Server:
    """Takes the port now, so that the address can be announced before `run` blocks."""
    ipv6 = ":" in host
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ipv6 else socket.AF_INET
        )
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise PmsError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port or --host."
        ) from error
    name = f"[{host}]" if ipv6 else host
    app = create_app(database, today)
    if is_loopback(host) and not proxy:
        # Otherwise any web site could reach these pages by pointing its own name at this machine.
        app.config["TRUSTED_HOSTS"] = ["localhost", "127.0.0.1", name]
    # A browser's ordinary burst of requests is enough to set this logger off.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    options: dict[str, Any] = {"max_request_body_size": LARGEST_UPLOAD, "threads": _THREADS}
    if proxy:
        forwarded = {f"x-forwarded-{header}" for header in ("for", "host", "proto")}
        options |= {"trusted_proxy": proxy, "trusted_proxy_headers": forwarded}
    server = create_server(app, sockets=[listener], **options)
    server.channel_class = _Channel  # type: ignore[union-attr]
    return Server(f"http://{name}:{listener.getsockname()[1]}/", server.run)
