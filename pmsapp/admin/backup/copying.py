"""Copying a whole database row by row, from one kind to the other."""

from collections.abc import Iterable

import sqlalchemy as sa
from sqlalchemy.orm import Session

import pmsapp.admin.every_table  # noqa: F401
from pmsapp.admin import messages
from pmsapp.core.db import Base
from pmsapp.core.errors import PmsError

_ROWS_AT_ONCE = 2_000


def layout_of(session: Session) -> dict[str, set[str]]:
    """Each stored table's columns."""
    found = sa.inspect(session.connection()).get_multi_columns()
    layout = {name: {column["name"] for column in columns} for (_, name), columns in found.items()}
    return {name: columns for name, columns in layout.items() if name != "alembic_version"}


def count_rows(session: Session) -> dict[str, int]:
    """Of this program's tables. A database of an older format lacks some."""
    stored, counting = layout_of(session), sa.select(sa.func.count())
    tables = (table for table in Base.metadata.sorted_tables if table.name in stored)
    return {table.name: session.scalar(counting.select_from(table)) or 0 for table in tables}


def hold_tables(session: Session, names: Iterable[str]) -> None:
    """For PostgreSQL, before any query: a snapshot older than a restore sees empty tables."""
    quote = session.get_bind().dialect.identifier_preparer.quote
    session.execute(sa.text(f"LOCK TABLE {', '.join(map(quote, names))} IN ACCESS SHARE MODE"))


def copy_rows(source: Session, target: Session) -> None:
    """Into empty tables of the same format, ids and all."""
    stored, wanted = layout_of(source), layout_of(target)
    for table in (table for table in Base.metadata.sorted_tables if table.name in wanted):
        if odd := stored.get(table.name, set()) ^ wanted[table.name]:
            raise PmsError(messages.TABLE_DIFFERS(table=table.name, column=min(odd)))
        query = sa.select(*(table.c[name] for name in wanted[table.name])).order_by(
            *table.primary_key
        )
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
        raise PmsError(messages.COPY_INCOMPLETE())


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
