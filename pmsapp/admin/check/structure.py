"""A database's tables, constraints, indexes and guards, against what the migrations build.

The model is a scratch SQLite file, since checking must not write to the fleet's database. So
PostgreSQL's check constraints are known by their names, and its guards by what they watch.
"""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from pmsapp.admin.check import messages
from pmsapp.core import schema
from pmsapp.core.db import Database
from pmsapp.i18n.message import Message

_Parts = dict[tuple[str, str], object]
"""By table and a name in SQL's terms, such as 'column hours': whatever must be equal."""

_SQLITE_GUARDS = sa.text(
    "SELECT tbl_name, sql FROM sqlite_master WHERE type = 'trigger' AND sql LIKE '%append-only%'"
)
_POSTGRES_GUARDS = sa.text(
    "SELECT relname, pg_get_triggerdef(guard.oid) FROM pg_trigger guard "
    "JOIN pg_class ON pg_class.oid = tgrelid JOIN pg_proc ON pg_proc.oid = tgfoid "
    "WHERE pg_table_is_visible(tgrelid) AND tgenabled IN ('O', 'A') AND tgqual IS NULL "
    "AND CAST(tgattr AS text) = '' AND prosrc LIKE '%RAISE EXCEPTION%append-only%'"
)
_POSTGRES_IDLE = sa.text(
    "SELECT relname, conname FROM pg_constraint rule JOIN pg_class ON pg_class.oid = conrelid "
    "WHERE pg_table_is_visible(conrelid) AND (NOT convalidated OR EXISTS ("
    "SELECT FROM pg_trigger WHERE tgconstraint = rule.oid AND tgenabled NOT IN ('O', 'A'))) "
    "UNION SELECT relname, CAST(CAST(indexrelid AS regclass) AS text) FROM pg_index "
    "JOIN pg_class ON pg_class.oid = indrelid "
    "WHERE pg_table_is_visible(indrelid) AND NOT indisvalid"
)
_SQLITE_TYPES = {"UUID": "CHAR(32)", "BYTEA": "BLOB", "TIMESTAMP": "DATETIME"}


def differences(connection: sa.Connection) -> tuple[list[Message], list[Message]]:
    """Those of tables and columns, with which the rows cannot be read; and all others.

    A table or an index that somebody has added does no harm, and is not named.
    """
    by_text = connection.dialect.name == "sqlite"
    with (
        tempfile.TemporaryDirectory() as folder,
        Database(Path(folder) / "for-comparison") as model,
    ):
        schema.migrate(model)
        with model.read() as session:
            wanted = _parts(session.connection(), by_text)
    found = _parts(connection, by_text)
    tables = {table for table, _ in wanted}
    present = tables & {table for table, _ in found}
    unusable = [messages.TABLE_MISSING(table=table) for table in sorted(tables - present)]
    others: list[Message] = []
    for key in sorted(wanted.keys() | found.keys()):
        table, part = key
        if table not in present or wanted.get(key) == found.get(key):
            continue
        if key in wanted:
            how = messages.PART_DIFFERS if key in found else messages.PART_MISSING
            kind = unusable if part.startswith("column") else others
            kind.append(how(table=table, part=part))
        elif not part.startswith("index"):
            others.append(messages.PART_FOREIGN(table=table, part=part))
    return unusable, others


def _parts(connection: sa.Connection, by_text: bool) -> _Parts:
    inspector = sa.inspect(connection)
    parts: _Parts = {}
    for table, column in _each(inspector.get_multi_columns()):
        kind = str(column["type"]).removesuffix(" PRECISION")
        parts[table, f"column {column['name']}"] = _SQLITE_TYPES.get(kind, kind), column["nullable"]
    for (_, table), key in inspector.get_multi_pk_constraint().items():
        parts[table, "primary key"] = key["constrained_columns"]
    for table, rule in _each(inspector.get_multi_foreign_keys()):
        about = ("constrained_columns", "referred_table", "referred_columns", "options")
        parts[table, f"constraint {rule['name']}"] = [rule[name] for name in about]
    for table, rule in _each(inspector.get_multi_unique_constraints()):
        parts[table, f"constraint {rule['name']}"] = rule["column_names"]
    for table, rule in _each(inspector.get_multi_check_constraints()):
        parts[table, f"constraint {rule['name']}"] = by_text and rule["sqltext"]
    for table, index in _each(inspector.get_multi_indexes()):
        if "duplicates_constraint" not in index:
            parts[table, f"index {index['name']}"] = index["column_names"], bool(index["unique"])
    return _enforced(connection, parts, by_text)


def _enforced(connection: sa.Connection, parts: _Parts, by_text: bool) -> _Parts:
    """With the guards, and without what PostgreSQL has been told not to enforce."""
    on_sqlite = connection.dialect.name == "sqlite"
    for table, text in connection.execute(_SQLITE_GUARDS if on_sqlite else _POSTGRES_GUARDS):
        for action in re.findall(r"\b(UPDATE|DELETE)\b", text.partition(" ON ")[0]):
            parts[table, f"trigger on {action}"] = by_text and text.split()
    for table, name in () if on_sqlite else connection.execute(_POSTGRES_IDLE):
        for kind in ("constraint", "index"):
            parts.pop((table, f"{kind} {name}"), None)
    return parts


def _each(by_table: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    return ((table, part) for (_, table), parts in by_table.items() for part in parts)
