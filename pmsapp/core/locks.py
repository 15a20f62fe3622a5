"""Locks that are released however their holder dies. One of them shows that a server is running."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import filelock
import sqlalchemy as sa

from pmsapp.core import messages
from pmsapp.core.db import FLEET_KEY, Database
from pmsapp.core.errors import DatabaseUnavailableError, PmsError

_SERVER_KIND = 0x706D76


def lock_path(database: Path, purpose: str) -> Path:
    return Path(f"{database.resolve()}-{purpose}.lock")


@contextmanager
def file_lock(path: Path) -> Iterator[Callable[[], bool]]:
    """Yield a function that tries once to take the lock, which is then held to the block's end."""

    def take() -> bool:
        if taken := filelock.lock_descriptor(file, blocking=False):
            held.callback(filelock.unlock_descriptor, file)
        return taken

    with ExitStack() as held:
        try:
            # For reading, so that a file that an admin's command made does not bar the service.
            file = os.open(path, os.O_RDONLY | os.O_CREAT, 0o644)
        except OSError as error:
            message = messages.LOCK_UNUSABLE(path=str(path), cause=error.strerror)
            raise DatabaseUnavailableError(message) from error
        held.callback(os.close, file)
        yield take


def is_held(path: Path) -> bool:
    """Return whether anybody has the lock. To find out, it takes a free lock for an instant."""
    with file_lock(path) as take:
        return not take()


def is_held_on_postgresql(kind: int) -> sa.TextClause:
    """Whether anybody has this fleet's advisory lock of this kind. Asking takes no lock."""
    return sa.text(
        f"SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory' AND classid = {kind} "
        f"AND objid = CAST({FLEET_KEY} AS oid) AND objsubid = 2 "
        "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    )


@contextmanager
def as_a_server(database: Database) -> Iterator[None]:
    """Let other processes see that a server is running, until the block ends."""
    if database.path:
        for path in _server_locks(database.path):
            with file_lock(path) as take:
                if take():
                    yield
                    return

    def announce(connection: Any, _: object) -> None:
        connection.execute(f"SELECT pg_advisory_lock_shared({_SERVER_KIND}, {FLEET_KEY})")
        connection.commit()

    # On each connection, so that it is back as soon as a restarted PostgreSQL is.
    sa.event.listen(database.engine, "connect", announce)
    database.engine.dispose()
    try:
        yield
    finally:
        sa.event.remove(database.engine, "connect", announce)
        database.engine.dispose()


def require_no_server(database: Database) -> None:
    if database.path:
        served = any(map(is_held, takewhile(Path.exists, _server_locks(database.path))))
    else:
        with database.read() as session:
            served = bool(session.scalar(is_held_on_postgresql(_SERVER_KIND)))
    if served:
        raise PmsError(messages.SERVER_RUNNING(database=database.name))


def _server_locks(database: Path) -> Iterator[Path]:
    """Each server on a SQLite file holds the first of these that was free."""
    return (lock_path(database, f"server-{number}") for number in count(1))
