"""What the database itself should have guaranteed: whole pages, typed values, references."""

from functools import partial
from typing import Any

import sqlalchemy as sa

from pmsapp.admin.check import messages
from pmsapp.admin.check.findings import listed, named
from pmsapp.core import schema
from pmsapp.core.db import Base
from pmsapp.i18n.message import Message

_AMCHECK = sa.text(
    "SELECT CAST(CAST(pronamespace AS regnamespace) AS text) FROM pg_proc "
    "WHERE proname = 'bt_index_check' AND pronargs = 2 AND has_function_privilege(oid, 'EXECUTE')"
)
_INDEXES = sa.text(
    "SELECT CAST(CAST(indexrelid AS regclass) AS text) FROM pg_index "
    "JOIN pg_class ON oid = indexrelid JOIN pg_am ON pg_am.oid = relam "
    "WHERE indrelid = to_regclass(:name) AND indisvalid AND amname = 'btree'"
)
_CORRUPT = ("XX001", "XX002")
# SQLite stores any value in any column. By the start of a column's type, what a sound one is.
_SOUND = {
    "INTEGER": "typeof({0}) = 'integer'",
    "BOOLEAN": "{0} IN (0, 1)",
    "DOUBLE": "typeof({0}) = 'real'",
    "NUMERIC": "typeof({0}) IN ('integer', 'real')",
    "DATETIME": "datetime(substr({0}, 1, 19), '+0 days') IS substr({0}, 1, 19)",
    "DATE": "date({0}, '+0 days') IS {0}",
    "JSON": "json_valid({0})",
    "CHAR(32)": "length({0}) = 32",
    "TEXT": "typeof({0}) = 'text'",
    "BLOB": "typeof({0}) = 'blob'",
}


def damage(connection: sa.Connection) -> list[Message]:
    if connection.dialect.name == "sqlite":
        return listed(schema.damage(connection), lambda fault: fault)
    amcheck = connection.scalar(_AMCHECK)
    faults = []
    for name in sorted(Base.metadata.tables.keys() & set(sa.inspect(connection).get_table_names())):
        try:
            with connection.begin_nested():
                # PostgreSQL checks a page as it reads it. No index can answer this in its place.
                connection.execute(sa.text(f'SELECT max(ctid) FROM "{name}"'))
                for index in connection.scalars(_INDEXES, {"name": name}).all() if amcheck else ():
                    whole = f"SELECT {amcheck}.bt_index_check(CAST(:index AS regclass), true)"
                    connection.execute(sa.text(whole), {"index": index})
        except sa.exc.InternalError as error:
            if getattr(error.orig, "sqlstate", None) not in _CORRUPT:
                raise
            cause = str(error.orig).splitlines()[0]
            faults.append(messages.TABLE_DAMAGED(table=name, cause=cause))
    return faults


def unreadable_values(connection: sa.Connection) -> list[Message]:
    if connection.dialect.name != "sqlite":
        return []
    faults = []
    for table in Base.metadata.sorted_tables:
        cases = []
        for column in table.columns:
            kind, quoted = column.type.compile(connection.dialect), f'"{column.name}"'
            sound = _SOUND[next(start for start in _SOUND if kind.startswith(start))].format(quoted)
            cases.append(f"WHEN {quoted} IS NOT NULL AND NOT ({sound}) THEN '{column.name}'")
        query = f'SELECT rowid AS "row", CASE {" ".join(cases)} END AS odd FROM "{table.name}"'
        odd = sa.text(f"{query} WHERE odd IS NOT NULL")
        faults += named(connection, odd, messages.UNREADABLE_VALUE, table=table.name)
    return faults


def lost_rows(connection: sa.Connection) -> list[Message]:
    """Either database can be told to let these in, and tools that copy data do tell it."""
    faults = []
    for table in Base.metadata.sorted_tables:
        for key in sorted(table.foreign_key_constraints, key=lambda key: str(key.name)):
            parent = key.referred_table.alias("parent")
            same = (parent.c[part.column.name] == part.parent for part in key.elements)
            stated = (column.is_not(None) for column in key.columns)
            query = sa.select(*table.primary_key).where(*stated, ~sa.exists().where(*same))
            faults += listed(connection.execute(query), partial(_lost_row, key))
    return faults


def _lost_row(key: sa.ForeignKeyConstraint, row: sa.Row[Any]) -> Message:
    which = ", ".join(f"{name} {value}" for name, value in row._asdict().items())
    return messages.LOST_ROW(table=key.table.name, key=which, parent=key.referred_table.name)


def lagging_counters(connection: sa.Connection) -> list[Message]:
    """Rows copied into PostgreSQL by hand leave its counters behind, and new rows then clash."""
    if connection.dialect.name == "sqlite":
        return []
    faults = []
    for table in Base.metadata.sorted_tables:
        if (column := table.autoincrement_column) is not None:
            counter = sa.func.pg_get_serial_sequence(table.name, column.name)
            given = sa.func.coalesce(sa.func.pg_sequence_last_value(counter), 0)
            query = sa.select(counter, sa.func.max(column)).having(sa.func.max(column) > given)
            for name, last in connection.execute(query):
                statement = f"SELECT setval('{name}', {last})"
                faults.append(messages.COUNTER_BEHIND(table=table.name, statement=statement))
    return faults
