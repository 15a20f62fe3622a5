"""Serving the application with waitress."""

import ipaddress
import logging
import signal
import socket
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server

from pmsapp import __version__
from pmsapp.analysis.background import stop_analysis
from pmsapp.analysis.timing import AnalysisTimer
from pmsapp.api.description import PREFIX
from pmsapp.api.limits import LARGEST_BODY
from pmsapp.cache.warming import Warming
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import Text
from pmsapp.logbook.photos import LARGEST_PHOTO
from pmsapp.web.app import LARGEST_UPLOAD, create_app
from pmsapp.web.page import Site
from pmsapp.web.spool import Spool
from pmsapp.web.timer import Timer

CANNOT_LISTEN = Text(
    "server.cannot_listen",
    "Cannot listen on {host}, port {port:plain}: {cause}. Choose another with --port or --host.",
)

_THREADS = 8
_LOOK_EVERY_S = 20
_CATCH_UP_EVERY_S = 0.2
_log = logging.getLogger(__name__)


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        """Waitress reads a whole body before the API can refuse it, which at sea takes an hour.

        A sender that asks first is spared that: the API gets the stated length, and no body.
        """
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = Spool(self.adj.inbuf_overflow)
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
    database: Database,
    host: str,
    port: int,
    local_now: Callable[[], datetime],
    proxy: str | None = None,
    auto_analysis: bool = True,
) -> Server:
    """Takes the port now, so that the address can be announced before `run` blocks."""
    ipv6 = ":" in host
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ipv6 else socket.AF_INET
        )
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise PmsError(CANNOT_LISTEN(host=host, port=port, cause=cause)) from error
    name = f"[{host}]" if ipv6 else host
    app = create_app(database, lambda: local_now().date())
    timer = Timer()
    app.config["AUTO_ANALYSIS"] = auto_analysis
    if auto_analysis:
        look = AnalysisTimer(database, local_now).look
        timer.every(_LOOK_EVERY_S, "The analysis timer", look)  # not shown
    if is_loopback(host) and not proxy:
        # Otherwise any web site could reach these pages by pointing its own name at this machine.
        app.config["TRUSTED_HOSTS"] = ["localhost", "127.0.0.1", name]
    # A browser's ordinary burst of requests is enough to set this logger off.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    options: dict[str, Any] = {"max_request_body_size": LARGEST_UPLOAD, "threads": _THREADS}
    # A page is in memory as it is, and must not need room on the disk to be sent.
    options["outbuf_overflow"] = LARGEST_UPLOAD
    if proxy:
        forwarded = {f"x-forwarded-{header}" for header in ("for", "host", "proto")}
        options |= {"trusted_proxy": proxy, "trusted_proxy_headers": forwarded}
    server = create_server(app, sockets=[listener], **options)
    server.channel_class = _Channel  # type: ignore[union-attr]
    site: Site = app.extensions["pms"]
    warming, threads = Warming(database, site.today, site.cache), server.task_dispatcher
    catch_up = partial(warming.catch_up, timer.stopping.is_set, lambda: threads.active_count > 0)
    timer.every(_CATCH_UP_EVERY_S, "Preparing the pages", catch_up)  # not shown
    url = f"http://{name}:{listener.getsockname()[1]}/"
    _log.info("pmsapp %s serves %s on %s", __version__, database.name, url)
    return Server(url, partial(_run, server.run, timer))


def _run(serve: Callable[[], None], timer: Timer) -> None:
    """On Ctrl+C, waitress gives the requests at work five seconds, and returns."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    timer.start()
    try:
        serve()
    finally:
        signal.signal(signal.SIGTERM, before)
        timer.stop()
        stop_analysis()
        _log.info("The server has stopped.")
