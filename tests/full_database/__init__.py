"""A database with a value in every column, at any format from 0006 on, to try migrations on.

Each format's file has the rows that were written under it. Nothing here uses the models or the
services, which move on: the tables are taken as the migrations leave them.
"""

import tomllib
import uuid
from decimal import Decimal
from pathlib import Path

import sqlalchemy as sa

from pmsapp.core import schema

_FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
VERSIONS = list(_FILES)


def rows_written(up_to):
    """By table, as the files have them."""
    rows = {}
    for version in VERSIONS[: VERSIONS.index(up_to) + 1]:
        for table, more in _rows(version).items():
            rows.setdefault(table, []).extend(more)
    return rows


def fill(database, up_to):
    """Takes an empty database through the formats, as years of use would."""
    for version in VERSIONS[: VERSIONS.index(up_to) + 1]:
        schema.migrate(database, version)
        with database.write() as session:
            tables = _tables(session)
            for name, rows in _rows(version).items():
                table = tables[name]
                for row in rows:
                    values = {key: _stored(table.c[key], value) for key, value in row.items()}
                    session.execute(table.insert(), values)
                if not database.path and (counter := table.autoincrement_column) is not None:
                    sequence = sa.func.pg_get_serial_sequence(name, counter.name)
                    session.execute(sa.select(sa.func.setval(sequence, sa.func.max(counter))))


def contents(database):
    """Of any format, in the files' terms."""
    with database.read() as session:
        return {
            name: [
                {column.name: _written(column, row[column]) for column in table.c}
                for row in session.execute(table.select().order_by(*table.primary_key)).mappings()
            ]
            for name, table in _tables(session).items()
        }


def _rows(version):
    return tomllib.loads(_FILES[version].read_text(encoding="utf-8"))


def _tables(session):
    found = sa.MetaData()
    found.reflect(session.connection())
    return found.tables


def _stored(column, value):
    if isinstance(column.type, sa.CHAR):
        return uuid.UUID(value).hex
    if isinstance(column.type, sa.LargeBinary):
        return bytes.fromhex(value)
    return Decimal(value) if column.type.python_type is Decimal else value


def _written(column, value):
    if value is not None and isinstance(column.type, sa.CHAR | sa.Uuid):
        return str(uuid.UUID(str(value)))
    if isinstance(value, bytes):
        return value.hex()
    return f"{value.normalize():f}" if isinstance(value, Decimal) else value
