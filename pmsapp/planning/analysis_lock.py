"""The lock that lets one analysis run at a time. It ends with its holder, however that dies."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.db import Database
from pmsapp.errors import DatabaseUnavailableError

_POLL_S = 0.1
_KIND = 0x706D73
# The table's own number, since one PostgreSQL database may hold a fleet in each of its schemas.
_FLEET = "'analysis_task'::regclass::oid"
_TAKE = sa.text(f"SELECT pg_try_advisory_lock({_KIND}, {_FLEET}::int)")
_RELEASE = sa.text("SELECT pg_advisory_unlock_all()")
_IS_HELD = sa.text(
    f"SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory' AND classid = {_KIND} "
    f"AND objid = {_FLEET} AND objsubid = 2 "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
)
# The holder's connection is idle for as long as the analysis takes. Older servers lack the setting.
_STAY = sa.text(
    "SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'idle_session_timeout'"
)


@contextmanager
def analysis_lock(database: Database, keep_trying: Callable[[int], bool]) -> Iterator[bool]:
    """Gives False, without the lock, once `keep_trying` says no to the number of failed tries."""
    with _file_lock(database.path) if database.path else _session_lock(database) as take:
        tries = 0
        while not (taken := take()) and keep_trying(tries := tries + 1):
            time.sleep(_POLL_S)
        yield taken


def is_locked(session: Session) -> bool:
    """Now, not as of the session's snapshot. On SQLite it takes a free lock for an instant."""
    url = session.connection().engine.url
    if url.get_backend_name() != "sqlite":
        return bool(session.scalar(_IS_HELD))
    with _file_lock(Path(url.database or "")) as take:
        return not take()


@contextmanager
def _file_lock(database: Path) -> Iterator[Callable[[], bool]]:
    path = Path(f"{database.resolve()}-analysis.lock")

    def take() -> bool:
        if taken := filelock.lock_descriptor(file, blocking=False):
            held.callback(filelock.unlock_descriptor, file)
        return taken

    with ExitStack() as held:
        try:
            # For reading, so that a file that an admin's command made does not bar the service.
            file = os.open(path, os.O_RDONLY | os.O_CREAT, 0o644)
        except OSError as error:
            raise DatabaseUnavailableError(f"Cannot use {path}: {error.strerror}.") from error
        held.callback(os.close, file)
        yield take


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
