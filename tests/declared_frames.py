"""Checking each declared frame against its `Row`, with pandera."""

from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import pandas as pd
import pandera.pandas as pa

from pmsapp.core.rows import WATCHERS


def _holds(kind, optional):
    """Whether a column can hold values of this type. One with no value at all may have any."""

    def check(column):
        known = column.dropna()
        if known.empty or kind is Any:
            return True
        if kind is int:
            whole = optional and column.dtype.kind == "f" and bool((known % 1 == 0).all())
            return whole or column.dtype.kind in "iu"
        if kind in (float, bool, date, datetime) and column.dtype != object:
            return column.dtype.kind in {float: "fiu", bool: "b"}.get(kind, "M")
        wanted = get_origin(kind) or kind
        if issubclass(wanted, str) and wanted is not str:
            return set(known) <= set(wanted)
        return all(isinstance(cell, wanted) for cell in known)

    return pa.Check(check, name=f"holds {kind}")


@cache
def schema_of(row):
    parts = {}
    for name, declared in row.types().items():
        kinds = get_args(declared) if get_origin(declared) in (Union, UnionType) else (declared,)
        optional = NoneType in kinds or declared is Any
        (kind,) = (each for each in kinds if each is not NoneType)
        part = pa.Index if name == row.INDEX else pa.Column
        parts[name] = part(checks=_holds(kind, optional), nullable=optional)
    index = parts.pop(row.INDEX, None)
    return pa.DataFrameSchema(parts, index=index, strict=True, ordered=True, name=row.__name__)


@contextmanager
def checking_frames():
    """Check the frames that are made meanwhile. Gives the set of the `Row` classes seen."""
    seen, checked = set(), set()

    def check(row, frame):
        # pandera is slow, and frames of the same types and gaps get the same answer.
        shape = row, frame.empty, tuple(frame.dtypes), pd.isna(frame).any().to_numpy().tobytes()
        if shape not in checked:
            schema_of(row).validate(frame, inplace=True)
            checked.add(shape)
        if len(frame):
            seen.add(row)

    WATCHERS.append(check)
    try:
        yield seen
    finally:
        WATCHERS.remove(check)
