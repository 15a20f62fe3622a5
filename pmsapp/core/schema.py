"""The database's format version: checking it, creating it and upgrading it."""

import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from pmsapp.core import messages
from pmsapp.core.db import Database, copy_file, take_writer_turn, utc_now
from pmsapp.core.errors import PmsError
from pmsapp.core.locks import require_no_server
from pmsapp.core.settings import resource_dir
from pmsapp.i18n.message import Message

if TYPE_CHECKING:
    from alembic.config import Config


@dataclass(frozen=True)
class Upgrade:
    before: str
    after: str
    copy: Path | None


def known_versions() -> list[str]:
    """Oldest first. Read from the file names, so that ordinary commands need not load Alembic."""
    return sorted(path.name[:4] for path in resource_dir("migrations").glob("versions/0*.py"))


def stored_version(database: Database) -> str | None:
    """None for a database that is missing or has no tables."""
    if database.path and not database.path.exists():
        return None
    with database.read() as session:
        tables = set(sa.inspect(session.connection()).get_table_names())
        version: str | None = None
        if "alembic_version" in tables:
            version = session.scalar(sa.text("SELECT version_num FROM alembic_version"))
    if tables - {"alembic_version"} and not (version and "ship" in tables):
        raise PmsError(messages.FOREIGN_TABLES(database=database.name))
    return version


def require_current(database: Database) -> None:
    version, current = require_known(database), known_versions()[-1]
    if version != current:
        raise PmsError(messages.TOO_OLD(database=database.name, version=version, current=current))


def ensure_created(database: Database) -> bool:
    """Create the tables if there are none, and say whether that was so."""
    if stored_version(database) is not None:
        require_current(database)
        return False
    if database.path:
        database.path.parent.mkdir(parents=True, exist_ok=True)
    migrate(database)
    return True


def upgrade(database: Database) -> Upgrade:
    before, after = require_known(database), known_versions()[-1]
    if before == after:
        return Upgrade(before, after, None)
    require_no_server(database)
    copy = _copy_aside(database.path, before) if database.path else None
    migrate(database)
    return Upgrade(before, after, copy)


def migrate(database: Database, version: str = "head") -> None:
    """Run the migrations in one transaction: a fault leaves the database as it was."""
    from alembic import command

    engine = database.engine.execution_options(pms_migrating=True)
    with database.explain_faults(), engine.begin() as connection:
        take_writer_turn(connection)
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, version)
        if faults := dangling_references(connection):
            raise PmsError(messages.UPGRADE_UNDONE(fault=faults[0]))


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(resource_dir("migrations")).replace("%", "%%"))
    return config


def dangling_references(connection: sa.Connection) -> list[Message]:
    """Return the broken foreign keys. Only SQLite lets them in, while its checks are off."""
    if connection.dialect.name != "sqlite":
        return []
    return [
        messages.DANGLING_REFERENCE(row=row, table=table, parent=parent)
        for table, row, parent, _ in connection.exec_driver_sql("PRAGMA foreign_key_check")
    ]


def damage(connection: sa.Connection) -> list[Message]:
    """Return what SQLite finds wrong with its file. For PostgreSQL it returns nothing."""
    if connection.dialect.name != "sqlite":
        return []
    findings = connection.exec_driver_sql("PRAGMA integrity_check").scalars()
    return [messages.DAMAGE_FOUND(finding=finding) for finding in findings if finding != "ok"]


def require_known(database: Database) -> str:
    version = stored_version(database)
    if version is None:
        raise PmsError(messages.NO_DATABASE(database=database.name))
    if version not in known_versions():
        current = known_versions()[-1]
        raise PmsError(messages.TOO_NEW(database=database.name, version=version, current=current))
    return version


def _copy_aside(path: Path, version: str) -> Path:
    copy = path.with_name(f"{path.stem}.format-{version}.{utc_now():%Y%m%d-%H%M%S}{path.suffix}")
    # A partial copy must not look like a whole one. The next try removes what a crash left.
    draft = Path(f"{path}-copying")
    leftovers = [Path(f"{draft}{end}") for end in ("", "-journal", "-wal", "-shm")]
    try:
        _remove(leftovers)
        draft.touch(mode=0o600)
        copy_file(path, draft)
        draft.replace(copy)
    except (sqlite3.Error, OSError) as error:
        message = messages.CANNOT_COPY_ASIDE(
            path=str(copy), cause=str(error), size=path.stat().st_size
        )
        raise PmsError(message) from error
    finally:
        _remove(leftovers)
    return copy


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
