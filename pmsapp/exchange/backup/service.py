"""Making a backup, and putting one back. Each checks the copy before anything depends on it."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pmsapp import schema
from pmsapp.db import Database, require_durable, utc_now
from pmsapp.errors import DatabaseUnavailableError, PmsError
from pmsapp.exchange.backup import archive
from pmsapp.exchange.backup.archive import Manifest
from pmsapp.exchange.backup.copying import copy_file, copy_rows, count_rows, replace_rows

# A server that has only been started has these, and nothing that anybody would miss.
_NO_DATA = {"secret", "login_attempt"}


class OccupiedError(PmsError):
    pass


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    kept: Path | None
    """Where the data that was replaced is."""


def make_backup(database: Database, path: Path) -> Manifest:
    """An earlier backup at `path` stays until this one is whole and on the disk."""
    version = schema.require_known(database)
    if path.is_dir() or not path.parent.is_dir():
        raise PmsError(f"Cannot write {path}. Give a file's name, in a folder that exists.")
    if path.exists() and path.stat().st_size and not archive.is_backup(path):
        raise PmsError(f"{path} exists and is no backup. Give another name.")
    with _scratch(path.parent) as file, Database(file) as copy:
        made_at = utc_now()
        if database.path:
            with database.explain_faults():
                copy_file(database.path, file)
        else:
            schema.migrate(copy, version)
            with database.read() as source, copy.write() as target:
                copy_rows(source, target)
        rows = _checked(copy, f"The database {database.name}")
        # Closing it moves what is in its journal into the file.
        copy.engine.dispose()
        digest = archive.digest_of(file)
        manifest = Manifest(format=archive.FORMAT, made_at=made_at, rows=rows, sha256=digest)
        packed = file.with_name("packed")
        # It holds the password hashes and the ships' keys.
        packed.touch(mode=0o600)
        archive.write_archive(packed, file, manifest)
        with packed.open("r+b") as written:
            os.fsync(written.fileno())
        archive.read_archive(packed, file.with_name("read again"))
        packed.replace(path)
    return manifest


def verify_backup(path: Path) -> Manifest:
    with _opened(path) as (manifest, _):
        return manifest


def restore_backup(database: Database, path: Path, *, overwrite: bool) -> Restored:
    with _opened(path) as (manifest, copy):
        kept = _make_room(database, path, overwrite)
        if database.path:
            assert copy.path is not None
            database.engine.dispose()
            database.path.parent.mkdir(parents=True, exist_ok=True)
            with database.explain_faults():
                copy_file(copy.path, database.path)
        else:
            schema.migrate(database)
            with copy.read() as source, database.write() as target:
                require_durable(target)
                replace_rows(source, target)
    return Restored(manifest, kept)


@contextmanager
def _scratch(folder: Path | None = None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=folder, prefix=".pms-") as name:
        yield Path(name) / "copy.sqlite3"


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Manifest, Database]]:
    """The backup's database, checked and brought to this program's format."""
    with _scratch() as file, Database(file) as copy:
        manifest = archive.read_archive(path, file)
        copy.name = f"in the backup {path}"
        version = schema.require_known(copy)
        if _checked(copy, f"The backup {path}") != manifest.rows:
            raise PmsError(f"The backup {path} does not have the rows that it should. Use another.")
        if version != schema.known_versions()[-1]:
            schema.migrate(copy)
        yield manifest, copy


def _checked(copy: Database, title: str) -> dict[str, int]:
    with copy.read() as session:
        connection = session.connection()
        if faults := schema.damage(connection) or schema.dangling_references(connection):
            raise PmsError(f"{title} is not sound, so nothing was written. {faults[0]}")
        return count_rows(session)


def _make_room(database: Database, backup: Path, overwrite: bool) -> Path | None:
    """Whatever is there now is kept aside, since the wrong backup may have been chosen."""
    home = database.path or backup
    aside = home.with_name(f"{home.stem}.before-restore.{utc_now():%Y%m%d-%H%M%S-%f}")
    occupied = OccupiedError(f"The database {database.name} is not empty.")
    try:
        if schema.stored_version(database) is None:
            return None
        schema.require_known(database)
        with database.read() as session:
            if not any(n for name, n in count_rows(session).items() if name not in _NO_DATA):
                return None
    except DatabaseUnavailableError:
        if not database.path:
            raise
        # The usual reason for a restore: the file is too damaged to read.
    if not overwrite:
        raise occupied
    if database.path:
        return _set_file_aside(database, database.path, aside)
    make_backup(database, kept := Path(f"{aside}.zip"))
    return kept


def _set_file_aside(database: Database, file: Path, aside: Path) -> Path:
    kept = Path(f"{aside}{file.suffix}")
    database.engine.dispose()
    try:
        with database.explain_faults():
            copy_file(file, kept)
    except DatabaseUnavailableError as error:
        kept.unlink(missing_ok=True)
        if getattr(error.__cause__, "sqlite_errorname", "") not in (
            "SQLITE_NOTADB",
            "SQLITE_CORRUPT",
        ):
            raise
        # A journal left behind would be applied to the restored file.
        for suffix in ("", "-wal", "-shm"):
            if Path(f"{file}{suffix}").exists():
                Path(f"{file}{suffix}").replace(f"{kept}{suffix}")
    return kept
