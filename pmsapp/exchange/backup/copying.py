"""Copying a whole database, within one kind or from one kind to the other."""

import sqlite3
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.orm import Session

import pmsapp.exchange.every_table  # noqa: F401
from pmsapp.db import Base
from pmsapp.errors import PmsError

_ROWS_AT_ONCE = 2_000
_BUSY_TIMEOUT_S = 60


def copy_file(source: Path, target: Path) -> None:
    """One moment of `source`, into `target` as one transaction, whoever else has either open."""
    with (
        closing(sqlite3.connect(source, timeout=_BUSY_TIMEOUT_S)) as origin,
        closing(sqlite3.connect(target, timeout=_BUSY_TIMEOUT_S)) as copy,
    ):
        origin.backup(copy)


def stored_columns(session: Session) -> dict[sa.Table, list[sa.Column[object]]]:
    """Parents first. A database of an older format lacks some tables and columns."""
    found = sa.inspect(session.connection()).get_multi_columns()
    stored = {name: {column["name"] for column in columns} for (_, name), columns in found.items()}
    tables = [table for table in Base.metadata.sorted_tables if table.name in stored]
    for table in tables:
        if unknown := stored[table.name] - set(table.columns.keys()):
            raise PmsError(
                f"The table {table.name} has a column '{min(unknown)}' that is not ours."
            )
    return {t: [column for column in t.columns if column.name in stored[t.name]] for t in tables}


def count_rows(session: Session) -> dict[str, int]:
    counting = sa.select(sa.func.count())
    return {t.name: session.scalar(counting.select_from(t)) or 0 for t in stored_columns(session)}


def copy_rows(source: Session, target: Session) -> None:
    """Into empty tables of the same format, ids and all."""
    for table, columns in stored_columns(source).items():
        query = sa.select(*columns).order_by(*table.primary_key)
        found = source.execute(query, execution_options={"yield_per": _ROWS_AT_ONCE}).mappings()
        # A part's parent may come after it. A correction never comes before its entry.
        unlinked = {"parent_id": None} if "parent_id" in table.c else {}
        for rows in found.partitions():
            target.execute(sa.insert(table), [{**row, **unlinked} for row in rows])
        if unlinked:
            children = sa.select(table.c.id, table.c.parent_id).where(table.c.parent_id > 0)
            for id_, parent_id in source.execute(children):
                target.execute(sa.update(table).filter_by(id=id_).values(parent_id=parent_id))
    if count_rows(target) != count_rows(source):
        raise PmsError("The copy does not have all the rows, so it is not kept.")


def replace_rows(source: Session, target: Session) -> None:
    """For a PostgreSQL target of this program's format."""
    quote = target.get_bind().dialect.identifier_preparer.quote
    # Unlike DELETE, this passes the triggers that keep history append-only.
    target.execute(
        sa.text(f"TRUNCATE {', '.join(map(quote, Base.metadata.tables))} RESTART IDENTITY")
    )
    copy_rows(source, target)
    for table in Base.metadata.sorted_tables:
        if (counter := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, counter.name)
            target.execute(sa.select(sa.func.setval(sequence, sa.func.max(counter))))
