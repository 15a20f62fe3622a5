"""Naming faulty rows. One slip can spoil a million, so only the first few are listed."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import sqlalchemy as sa

_MOST_LISTED = 5


def listed(found: Iterable[Any], describe: Callable[[Any], str]) -> list[str]:
    rows = iter(found)
    lines = [describe(row) for row in islice(rows, _MOST_LISTED)]
    others = sum(1 for _ in rows)
    return [*lines, f"... and {others:,} more like this."] if others else lines


def named(connection: sa.Connection, query: sa.Executable, sentence: str) -> list[str]:
    """`sentence` is filled in with the columns of each row that the query finds."""
    return listed(connection.execute(query), lambda row: sentence.format(*row))
