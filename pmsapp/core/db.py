"""Connections and transactions, the same on SQLite and PostgreSQL."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, ClassVar, Self

import sqlalchemy as sa
from sqlalchemy.orm import DeclarativeBase, Session

from pmsapp.core import messages
from pmsapp.core.changes import CHANGE_LOG
from pmsapp.core.errors import DatabaseUnavailableError, PmsError
from pmsapp.core.metadata import METADATA
from pmsapp.core.recording import Recorder
from pmsapp.i18n.message import sentences

_BUSY_TIMEOUT_S = 60
_CACHE_KIB = 64 * 1024
_KEPT_STATEMENTS = 2000
# By the table's own number, since one PostgreSQL database may hold a fleet in each of its schemas.
FLEET_KEY = "CAST(coalesce(CAST(to_regclass('alembic_version') AS oid), 0) AS integer)"
_WRITER_TURN = sa.text(f"SELECT pg_advisory_xact_lock({0x706D77}, {FLEET_KEY})")
# Left to themselves, both ends take hours to notice that the other's machine has lost power, and
# whatever locks it held stay held.
_CLIENT_TIMEOUTS = {
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
}
_SERVER_TIMEOUTS = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
)
_OUTSIDE_FAULTS = ("OperationalError", "DatabaseError", "ProgrammingError")
_ADVICE = {
    ("SQLITE_FULL", "53100"): messages.DISK_FULL(),
    ("SQLITE_IOERR",): messages.DISK_MAY_BE_FULL(),
    ("SQLITE_BUSY", "55P03"): messages.BUSY(),
    ("SQLITE_CORRUPT", "XX001", "XX002"): messages.DAMAGED(),
    ("25006",): messages.READ_ONLY(),
}
"""What to do, by the start of SQLite's or PostgreSQL's code for a fault."""
MONEY_PLACES = 6
UUID = sa.Uuid(as_uuid=False)


class Base(DeclarativeBase):
    metadata = METADATA
    type_annotation_map: ClassVar[dict[type, Any]] = {
        str: sa.Text(),
        float: sa.Double(),
        Decimal: sa.Numeric(18, MONEY_PLACES),
        date: sa.Date(),
        datetime: sa.DateTime(),
    }


def check(name: str, condition: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(condition, name=name)


def utc_now() -> datetime:
    """Moments are stored in UTC without a zone, which both databases return unchanged."""
    return datetime.now(UTC).replace(tzinfo=None)


class Database:
    """One fleet database, given as a SQLite path or a URL. Opening it touches nothing."""

    def __init__(self, location: str | Path) -> None:
        url = _parse_location(str(location))
        self.path = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        self.name = str(self.path) if self.path else _without_secrets(url)
        self.engine = _sqlite_engine(url) if self.path else _postgres_engine(url)
        self._writer = threading.Lock()
        self._has_change_log = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Session]:
        """One consistent snapshot, in which the database itself refuses any write."""
        options: dict[str, Any] = {"pms_read_only": True}
        if not self.path:
            options = {"isolation_level": "REPEATABLE READ", "postgresql_readonly": True}
        session = Session(self.engine.execution_options(**options))
        try:
            with self.explain_faults():
                yield session
        finally:
            # What has been read stands, even if the connection has been lost since.
            with suppress(sa.exc.OperationalError):
                session.close()

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction, committed at the end of the block. Writers take turns.

        What it changes is added to the change log as part of it.
        """
        queue = self._queue() if self.path else nullcontext()
        with queue, self.explain_faults(), Session(self.engine) as session, session.begin():
            take_writer_turn(session.connection())
            self.require_file()
            self._record_changes(session)
            yield session

    def _record_changes(self, session: Session) -> None:
        recorder = Recorder(session, self._keeps_change_log)

        @sa.event.listens_for(session, "before_commit")
        def record(committing: Session) -> None:
            if not committing.in_nested_transaction():
                committing.flush()
                recorder.record(utc_now())

    def _keeps_change_log(self, connection: sa.Connection) -> bool:
        """A backup of an older format is written in that format, which has no change log."""
        if not self._has_change_log:
            self._has_change_log = sa.inspect(connection).has_table(CHANGE_LOG.name)
        return self._has_change_log

    @contextmanager
    def _queue(self) -> Iterator[None]:
        """Queue this process's writers. SQLite only polls, so a busy one could starve the rest."""
        if not self._writer.acquire(timeout=_BUSY_TIMEOUT_S):
            locked = messages.LOCKED(database=self.name)
            raise DatabaseUnavailableError(sentences(locked, messages.BUSY()))
        try:
            yield
        finally:
            self._writer.release()

    def require_file(self) -> None:
        """Refuse a deleted or moved file, to which an open connection would go on writing."""
        if self.path and not self.path.exists():
            raise DatabaseUnavailableError(messages.FILE_GONE(database=self.name))

    @contextmanager
    def explain_faults(self) -> Iterator[None]:
        """Say plainly that the disk is full, the connection lost or the file damaged."""
        try:
            yield
        except (sa.exc.DatabaseError, sqlite3.DatabaseError) as error:
            cause = getattr(error, "orig", error)
            code = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorname", "")
            advice = next((fix for codes, fix in _ADVICE.items() if code.startswith(codes)), None)
            if not advice and getattr(error, "connection_invalidated", False):
                advice = messages.CONNECTION_LOST()
            # The other kinds, such as a broken constraint, are faults of this program.
            if not advice and type(error).__name__ not in _OUTSIDE_FAULTS:
                raise
            reason = str(cause).strip().partition("\n")[0].rstrip(".")
            unusable = messages.UNUSABLE(database=self.name, cause=reason)
            raise DatabaseUnavailableError(sentences(unusable, advice)) from error
        except UnicodeDecodeError as error:
            # SQLite's own complaint quotes the damaged text, which its driver cannot read.
            if not error.object.startswith(b"malformed database schema"):
                raise
            raise DatabaseUnavailableError(messages.FILE_DAMAGED(database=self.name)) from error


def take_writer_turn(connection: sa.Connection) -> None:
    """Wait for the other writers. Two at once could each check for an entry, and both add it.

    On SQLite, BEGIN IMMEDIATE has already waited.
    """
    if connection.dialect.name == "postgresql":
        connection.execute(_WRITER_TURN)


def require_durable(session: Session) -> None:
    """Make the commit wait for the disk, for a sender who drops an entry once it is confirmed.

    A PostgreSQL server may be set to confirm a commit before it is on the disk.
    """
    if session.get_bind().dialect.name == "postgresql":
        setting = "synchronous_commit"
        lax = sa.func.current_setting(setting) == "off"
        session.execute(sa.select(sa.func.set_config(setting, "local", True)).where(lax))


def copy_file(source: Path, target: Path) -> None:
    """Copy a snapshot of `source` into `target` in one transaction, even while they are in use.

    A plain copy of a SQLite file would miss what is still in its write-ahead log.
    """
    deadline = time.monotonic() + _BUSY_TIMEOUT_S

    def give_up_if_locked(status: int, *_: int) -> None:
        # Left to itself it would try for ever.
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and time.monotonic() > deadline:
            raise PmsError(messages.COPY_LOCKED(source=str(source), target=str(target)))

    with (
        closing(sqlite3.connect(source, timeout=_BUSY_TIMEOUT_S)) as origin,
        closing(sqlite3.connect(target, timeout=_BUSY_TIMEOUT_S)) as copy,
    ):
        origin.backup(copy, progress=give_up_if_locked)


def _parse_location(location: str) -> sa.URL:
    if "://" not in location:
        return sa.URL.create("sqlite", database=str(Path(location).expanduser().absolute()))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return _parse_location(str(url.database))
    raise PmsError(messages.BAD_LOCATION())


def _without_secrets(url: sa.URL) -> str:
    return url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def _postgres_engine(url: sa.URL) -> sa.Engine:
    try:
        from psycopg.types.string import TextLoader
    except ImportError as error:
        raise PmsError(messages.NO_DRIVER(command='pip install "psycopg[binary]"')) from error
    engine = sa.create_engine(
        url,
        connect_args={name: v for name, v in _CLIENT_TIMEOUTS.items() if name not in url.query},
        pool_pre_ping=True,
        query_cache_size=_KEPT_STATEMENTS,
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # UUIDs are text throughout, so the driver need not make an object of each.
        connection.adapters.register_loader("uuid", TextLoader)
        connection.execute(f"{_SERVER_TIMEOUTS}; SET lock_timeout = '{_BUSY_TIMEOUT_S}s'")
        # Starting worker processes takes the server longer than reading one ship's log.
        connection.execute("SET max_parallel_workers_per_gather = 0")
        connection.commit()

    return engine


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(
        url,
        connect_args={"timeout": _BUSY_TIMEOUT_S, "cached_statements": _KEPT_STATEMENTS},
        query_cache_size=_KEPT_STATEMENTS,
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver's own BEGIN comes too late for reads and never for schema changes.
        connection.isolation_level = None
        connection.execute("PRAGMA synchronous = FULL")
        # UUIDs land all over their index. This holds that of a million rows; it fills as needed.
        connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        # SQLite's own knows only ASCII, so a search would miss other alphabets' capitals.
        connection.create_function(
            "lower", 1, lambda text: text and text.lower(), deterministic=True
        )

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        options = connection.get_execution_options()
        read_only = bool(options.get("pms_read_only"))
        # Alembic rebuilds a table to alter it; with foreign keys on, that would harm its children.
        foreign_keys = not options.get("pms_migrating")
        driver = connection.connection.dbapi_connection
        assert isinstance(driver, sqlite3.Connection)
        for flag, wanted in (("foreign_keys", foreign_keys), ("query_only", read_only)):
            # Setting one, even to what it is, makes SQLite prepare every statement again.
            if driver.execute(f"PRAGMA {flag}").fetchall() != [(wanted,)]:
                driver.execute(f"PRAGMA {flag} = {wanted:d}")
        if not read_only:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        connection.exec_driver_sql("BEGIN" if read_only else "BEGIN IMMEDIATE")

    return engine
