"""The database's format version: checking it, creating it and upgrading it."""

import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from pmsapp.core.db import Database, copy_file, take_writer_turn, utc_now
from pmsapp.core.errors import PmsError
from pmsapp.core.locks import require_no_server
from pmsapp.core.settings import resource_dir
from pmsapp.i18n import words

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
        raise PmsError(
            f"{database.name} holds another program's tables. Give --db a new file or an empty "
            "database."
        )
    return version


def require_current(database: Database) -> None:
    version, current = require_known(database), known_versions()[-1]
    if version != current:
        raise PmsError(
            f"The database {database.name} is older than this program (format {version}, not "
            f"{current}). Run 'pms upgrade'."
        )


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
            raise PmsError(f"The upgrade was undone. {faults[0]} Restore a sound copy.")


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(resource_dir("migrations")).replace("%", "%%"))
    return config


def dangling_references(connection: sa.Connection) -> list[str]:
    """PostgreSQL never lets these in; SQLite does whenever foreign keys are off."""
    if connection.dialect.name != "sqlite":
        return []
    return [
        f"Row {row} of table {table} refers to a {parent} that does not exist."
        for table, row, parent, _ in connection.exec_driver_sql("PRAGMA foreign_key_check")
    ]


def damage(connection: sa.Connection) -> list[str]:
    """What SQLite finds wrong with its own file. PostgreSQL looks after its own."""
    if connection.dialect.name != "sqlite":
        return []
    findings = connection.exec_driver_sql("PRAGMA integrity_check").scalars()
    return [f"The file is damaged: {finding}." for finding in findings if finding != "ok"]


def require_known(database: Database) -> str:
    version = stored_version(database)
    if version is None:
        raise PmsError(
            f"There is no fleet database at {database.name}. Check --db, or create one with "
            "'pms init' or 'pms import'."
        )
    if version not in known_versions():
        raise PmsError(
            f"The database {database.name} is newer than this program (format {version}, not "
            f"{known_versions()[-1]}). Install the newer pmsapp."
        )
    return version


def _copy_aside(path: Path, version: str) -> Path:
    copy = path.with_name(f"{path.stem}.format-{version}.{utc_now():%Y%m%d-%H%M%S}{path.suffix}")
    # Half a copy must not pass for the way back. The next try clears away one that was killed.
    draft = Path(f"{path}-copying")
    leftovers = [Path(f"{draft}{end}") for end in ("", "-journal", "-wal", "-shm")]
    try:
        _remove(leftovers)
        draft.touch(mode=0o600)
        copy_file(path, draft)
        draft.replace(copy)
    except (sqlite3.Error, OSError) as error:
        raise PmsError(
            f"Cannot copy the database to {copy}: {error}. It is unchanged. The copy needs "
            f"{words.size(path.stat().st_size)} of room."
        ) from error
    finally:
        _remove(leftovers)
    return copy


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
