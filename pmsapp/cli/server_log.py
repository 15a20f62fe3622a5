"""The server's log: a line for each event, with its time."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import RotatingFileHandler
from pathlib import Path

_LARGEST_FILE = 5 * 2**20
_OLD_FILES = 5


@contextmanager
def server_log(path: Path | None) -> Iterator[None]:
    """To stderr, or to this file and a few older ones beside it."""
    handler: logging.Handler = (
        RotatingFileHandler(path, maxBytes=_LARGEST_FILE, backupCount=_OLD_FILES, encoding="utf-8")
        if path
        else logging.StreamHandler()
    )
    # In UTC, as the pages and the audit trail are.
    layout = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    layout.converter = time.gmtime
    handler.setFormatter(layout)
    logging.getLogger("pmsapp").setLevel(logging.INFO)
    logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(handler)
        handler.close()
