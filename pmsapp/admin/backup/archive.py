"""A backup's file: a zip of a SQLite database, and a manifest to check it by.

So an old backup needs no reader of its own: the migrations bring it up to date.
"""

import hashlib
import shutil
import zipfile
import zlib
from pathlib import Path

from pydantic import BaseModel, NaiveDatetime, ValidationError

from pmsapp.admin import messages
from pmsapp.core.errors import PmsError

FORMAT = 1
_MANIFEST, _DATABASE = "pmsapp-backup.json", "fleet.sqlite3"
_LARGEST_MANIFEST = 2**20
# The zip reader raises all of these, according to which byte is wrong.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, ValidationError, KeyError, EOFError, RuntimeError)


class _Versioned(BaseModel):
    format: int


class Manifest(_Versioned):
    made_at: NaiveDatetime
    rows: dict[str, int]
    sha256: str


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_archive(path: Path, database: Path, manifest: Manifest) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=2))
        archive.write(database, _DATABASE)


def rows_stated(path: Path) -> dict[str, int] | None:
    """What its manifest says, unchecked. None if the file is no backup."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_MANIFEST) as packed:
            return Manifest.model_validate_json(packed.read(_LARGEST_MANIFEST)).rows
    except _UNREADABLE:
        return None


def is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def read_archive(path: Path, database: Path) -> Manifest:
    """Unpacks the database to `database`, and checks it against the manifest."""
    damaged = PmsError(messages.BACKUP_DAMAGED(path=path))
    with path.open("rb") as file:
        start = file.read(64)
    if is_sqlite(path):
        raise PmsError(messages.IS_A_DATABASE(path=path))
    if _MANIFEST.encode() not in start and rows_stated(path) is None:
        raise PmsError(messages.NOT_A_BACKUP(path=path))
    try:
        with zipfile.ZipFile(path) as archive:
            with archive.open(_MANIFEST) as packed:
                text = packed.read(_LARGEST_MANIFEST)
            if (found := _Versioned.model_validate_json(text).format) != FORMAT:
                raise PmsError(messages.BACKUP_TOO_NEW(path=path, format=found))
            manifest = Manifest.model_validate_json(text)
            with archive.open(_DATABASE) as packed, database.open("wb") as target:
                shutil.copyfileobj(packed, target)
    except _UNREADABLE as error:
        raise damaged from error
    if digest_of(database) != manifest.sha256:
        raise damaged
    return manifest
