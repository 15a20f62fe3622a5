"""The lock that lets one analysis run at a time. It ends with its holder, however that dies."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.db import FLEET_KEY, Database
from pmsapp.core.locks import file_lock, is_held, is_held_on_postgresql, lock_path

_POLL_S = 0.1
_KIND = 0x706D73
_TAKE = sa.text(f"SELECT pg_try_advisory_lock({_KIND}, {FLEET_KEY})")
_RELEASE = sa.text("SELECT pg_advisory_unlock_all()")
_IS_HELD = is_held_on_postgresql(_KIND)
# The holder's connection is idle for as long as the analysis takes. Older servers lack the setting.
_STAY = sa.text(
    "SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'idle_session_timeout'"
)


@contextmanager
def analysis_lock(database: Database, keep_trying: Callable[[int], bool]) -> Iterator[bool]:
    """Gives False, without the lock, once `keep_trying` says no to the number of failed tries."""
    with file_lock(_path(database.path)) if database.path else _session_lock(database) as take:
        tries = 0
        while not (taken := take()) and keep_trying(tries := tries + 1):
            time.sleep(_POLL_S)
        yield taken


def is_locked(session: Session) -> bool:
    """Now, not as of the session's snapshot. On SQLite it takes a free lock for an instant."""
    url = session.connection().engine.url
    if url.get_backend_name() != "sqlite":
        return bool(session.scalar(_IS_HELD))
    return is_held(_path(Path(url.database or "")))


def _path(database: Path) -> Path:
    return lock_path(database, "analysis")


@contextmanager
def _session_lock(database: Database) -> Iterator[Callable[[], bool]]:
    def take() -> bool:
        with database.explain_faults():
            return bool(connection.scalar(_TAKE))

    with database.explain_faults():
        connection = database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
    try:
        with database.explain_faults():
            connection.execute(_STAY)
        yield take
    finally:
        # Closing frees it too, but a moment after the caller has gone on.
        with suppress(sa.exc.SQLAlchemyError):
            connection.execute(_RELEASE)
        connection.invalidate()
        connection.close()
