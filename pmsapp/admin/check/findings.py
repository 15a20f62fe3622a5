"""Naming faulty rows. One mistake can spoil a million, so only the first few are listed."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import sqlalchemy as sa

from pmsapp.admin.check import messages
from pmsapp.i18n.message import Message, Text

_MOST_LISTED = 5


def listed(found: Iterable[Any], describe: Callable[[Any], Message]) -> list[Message]:
    rows = iter(found)
    first = [describe(row) for row in islice(rows, _MOST_LISTED)]
    others = sum(1 for _ in rows)
    return [*first, messages.MORE_LIKE_THIS(count=others)] if others else first


def named(
    connection: sa.Connection, query: sa.Executable, text: Text, **more: Any
) -> list[Message]:
    """The columns of each row that the query finds are the values of a message."""
    return listed(connection.execute(query), lambda row: text(**row._asdict(), **more))
