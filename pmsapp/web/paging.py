"""Long lists, a page at a time."""

import math
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from flask import request, url_for
from sqlalchemy.orm import Session

from pmsapp.core.bulk import Query
from pmsapp.core.frames import records
from pmsapp.core.rows import Row
from pmsapp.logbook.browsing import count, fetch

_ROWS_PER_PAGE = 50


@dataclass(frozen=True)
class Paged:
    rows: list[Any]
    total: int
    number: int
    last: int


def page_of_frame(
    frame: pd.DataFrame,
    size: int = _ROWS_PER_PAGE,
    listed: "pd.Index[int] | None" = None,
    *,
    row: type[Row] | None = None,
) -> Paged:
    """`listed` picks the rows and their order, which spares copying a long and wide frame."""
    total = len(frame if listed is None else listed)
    number, last = _numbers(total, size)
    span = slice((number - 1) * size, number * size)
    shown = frame.iloc[span] if listed is None else frame.loc[listed[span]]
    return Paged(row.rows(shown) if row else records(shown), total, number, last)


def page_of_list(rows: list[Any], size: int) -> Paged:
    number, last = _numbers(len(rows), size)
    return Paged(rows[(number - 1) * size : number * size], len(rows), number, last)


def page_of_query(
    session: Session, query: Query, size: int = _ROWS_PER_PAGE, total: int | None = None
) -> Paged:
    total = count(session, query) if total is None else total
    number, last = _numbers(total, size)
    return Paged(fetch(session, query.offset((number - 1) * size).limit(size)), total, number, last)


def here(**changes: object) -> str:
    """This page's address with some arguments changed. Any change starts at the first page."""
    path = url_for(request.endpoint or "", **(request.view_args or {}))
    arguments = {**request.args.to_dict(), "page": None, **changes}
    query = urlencode({name: v for name, v in arguments.items() if v not in (None, "")})
    return f"{path}?{query}" if query else path


def _numbers(total: int, size: int) -> tuple[int, int]:
    last = max(math.ceil(total / size), 1)
    return min(max(request.args.get("page", 1, type=int), 1), last), last
