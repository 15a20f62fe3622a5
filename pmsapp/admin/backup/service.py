"""Making a backup, and putting one back. Each checks the copy before anything depends on it."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pmsapp.admin import messages
from pmsapp.admin.backup import archive
from pmsapp.admin.backup.archive import Manifest
from pmsapp.admin.backup.copying import (
    copy_rows,
    count_rows,
    hold_tables,
    layout_of,
    replace_rows,
)
from pmsapp.core import schema
from pmsapp.core.db import Base, Database, copy_file, require_durable, utc_now
from pmsapp.core.errors import DatabaseUnavailableError, PmsError, lacks_room
from pmsapp.core.locks import require_no_server
from pmsapp.i18n.message import Message, sentences
from pmsapp.logbook.kinds import KINDS

# A server that has only been started has these, and nothing that anybody would miss.
_NO_DATA = {"secret", "login_attempt"}
_GROWING = ("ship", "engine", *(table.model.__tablename__ for table in KINDS))
_SIDE_FILES = ("", "-wal", "-shm")
_DAMAGED = ("SQLITE_NOTADB", "SQLITE_CORRUPT")


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    kept: Path | None
    """Where the data that was replaced is."""


def make_backup(database: Database, path: Path, *, overwrite: bool = False) -> Manifest:
    """An earlier backup at `path` stays until this one is whole and on the disk."""
    version = schema.require_known(database)
    # A link must lead to the new backup, not be replaced by it.
    path = path.resolve()
    earlier = _earlier_backup(database, path)
    with _scratch(path.parent) as file, Database(file) as copy:
        copy.name, made_at = str(path), utc_now()
        _copy_out(database, copy, version)
        rows = _checked(copy, version, messages.DATABASE_NOT_SOUND(name=database.name))
        # A server makes a new, empty database in place of a lost one.
        if not overwrite and any(rows.get(name, 0) < earlier.get(name, 0) for name in _GROWING):
            raise PmsError(messages.BACKUP_HOLDS_MORE(path=path, database=database.name))
        # Closing it moves what is in its journal into the file.
        copy.engine.dispose()
        digest = archive.digest_of(file)
        manifest = Manifest(format=archive.FORMAT, made_at=made_at, rows=rows, sha256=digest)
        packed = file.with_name("packed")
        packed.touch(mode=0o600)
        archive.write_archive(packed, file, manifest)
        with packed.open("r+b") as written:
            os.fsync(written.fileno())
        archive.read_archive(packed, file.with_name("read again"))
        packed.replace(path)
    return manifest


def _earlier_backup(database: Database, path: Path) -> dict[str, int]:
    """The rows of the backup that is to be replaced."""
    if path.is_dir() or not path.parent.is_dir():
        raise PmsError(messages.NOT_A_FILE_NAME(path=path))
    own = [f"{database.path.resolve()}{end}" for end in _SIDE_FILES] if database.path else []
    rows = archive.rows_stated(path) if path.exists() and path.stat().st_size else {}
    if rows is None or str(path) in own:
        raise PmsError(messages.NAME_IN_USE(path=path))
    return rows


def _copy_privately(source: Path, target: Path) -> None:
    """It holds the password hashes and the ships' keys."""
    target.touch(mode=0o600)
    copy_file(source, target)


def _copy_out(database: Database, copy: Database, version: str) -> None:
    assert copy.path is not None
    if database.path:
        with copy.explain_faults():
            _copy_privately(database.path, copy.path)
        return
    schema.migrate(copy, version)
    with database.read() as source, copy.write() as target:
        hold_tables(source, layout_of(target))
        copy_rows(source, target)


def verify_backup(path: Path) -> Manifest:
    with _opened(path) as (manifest, _):
        return manifest


def restore_backup(database: Database, path: Path, *, overwrite: bool) -> Restored:
    with _opened(path) as (manifest, copy):
        # What it acknowledged from now on would be lost, and it would keep the old figures.
        require_no_server(database)
        kept = _make_room(database, path, overwrite)
        if database.path:
            assert copy.path is not None
            database.engine.dispose()
            database.path.parent.mkdir(parents=True, exist_ok=True)
            with database.explain_faults():
                _copy_privately(copy.path, database.path)
        else:
            schema.migrate(database)
            with copy.read() as source, database.write() as target:
                require_durable(target)
                replace_rows(source, target)
    return Restored(manifest, kept)


@contextmanager
def _scratch(folder: Path | None = None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=folder, prefix=".pms-") as name:
        try:
            yield Path(name) / "copy.sqlite3"
        except OSError as error:
            if not lacks_room(error):
                raise
            where = Path(name).parent
            raise PmsError(messages.NO_ROOM(folder=where)) from error


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Manifest, Database]]:
    """The backup's database, checked and brought to this program's format."""
    with _scratch() as file, Database(file) as copy:
        manifest = archive.read_archive(path, file)
        copy.name = str(path)
        version = schema.require_known(copy)
        if _checked(copy, version, messages.BACKUP_NOT_SOUND(name=path)) != manifest.rows:
            raise PmsError(messages.BACKUP_LACKS_ROWS(path=path))
        if version != schema.known_versions()[-1]:
            schema.migrate(copy)
        yield manifest, copy


def _checked(copy: Database, version: str, refusal: Message) -> dict[str, int]:
    with copy.read() as session:
        connection, stored = session.connection(), layout_of(session)
        faults = [
            messages.TABLE_INCOMPLETE(table=name)
            for name, columns in _layout_at(version).items()
            if not columns <= stored.get(name, set())
        ]
        if faults := faults or schema.damage(connection) or schema.dangling_references(connection):
            raise PmsError(sentences(refusal, faults[0]))
        return count_rows(session)


def _layout_at(version: str) -> dict[str, set[str]]:
    if version == schema.known_versions()[-1]:
        return {name: set(table.columns.keys()) for name, table in Base.metadata.tables.items()}
    with _scratch() as file, Database(file) as empty:
        schema.migrate(empty, version)
        with empty.read() as session:
            return layout_of(session)


def _make_room(database: Database, backup: Path, overwrite: bool) -> Path | None:
    """Whatever is there now is kept aside, since the wrong backup may have been chosen."""
    if _is_empty(database):
        return None
    if not overwrite:
        raise PmsError(messages.NOT_EMPTY(database=database.name))
    home = database.path or backup
    aside = home.with_name(f"{home.stem}.before-restore.{utc_now():%Y%m%d-%H%M%S-%f}")
    if database.path:
        return _set_file_aside(database, database.path, aside)
    try:
        make_backup(database, kept := Path(f"{aside}.zip"))
    except PmsError as error:
        raise PmsError(sentences(messages.CANNOT_KEEP_ASIDE(), error.message)) from error
    return kept


def _is_empty(database: Database) -> bool:
    file = database.path
    # A restore that was cut short leaves no header, but a journal by which SQLite undoes it.
    settled = file and file.is_file() and not Path(f"{file}-journal").exists()
    if file and settled and file.stat().st_size and not archive.is_sqlite(file):
        raise PmsError(messages.NOT_A_DATABASE(path=file))
    try:
        if schema.stored_version(database) is None:
            return True
        schema.require_known(database)
        with database.read() as session:
            counts, others = count_rows(session), layout_of(session).keys() - Base.metadata.tables
    except DatabaseUnavailableError:
        if not file:
            raise
        # The usual reason for a restore: the file is too damaged to read.
        return False
    return not others and not any(n for name, n in counts.items() if name not in _NO_DATA)


def _set_file_aside(database: Database, file: Path, aside: Path) -> Path:
    kept = Path(f"{aside}{file.suffix}")
    database.engine.dispose()
    try:
        with database.explain_faults():
            _copy_privately(file, kept)
    except DatabaseUnavailableError as error:
        kept.unlink(missing_ok=True)
        if getattr(error.__cause__, "sqlite_errorname", "") not in _DAMAGED:
            raise
        # A journal left behind would be applied to the restored file.
        for end in _SIDE_FILES:
            if Path(f"{file}{end}").exists():
                Path(f"{file}{end}").replace(f"{kept}{end}")
    return kept
