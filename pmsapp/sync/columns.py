"""Stored rows to a package's JSON columns, and back."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import ConfigDict, Field, NaiveDatetime, TypeAdapter, ValidationError

from pmsapp.core import fields
from pmsapp.core.frames import Record
from pmsapp.sync.envelope import Columns, Count, PackageError, Uuid

Column = sa.Column[Any]
_CHECKED: dict[type, Any] = {
    int: Count,
    str: Annotated[str, Field(pattern=r"^[^\x00]*$")],
    datetime: NaiveDatetime,
}
_CONFIG = ConfigDict(allow_inf_nan=False, ser_json_bytes="base64", val_json_bytes="base64")


def to_columns(columns: Sequence[Column], rows: Sequence[Mapping[Any, Any]]) -> Columns:
    return {
        column.name: _adapter(column).dump_python([row[column.name] for row in rows], mode="json")
        for column in columns
    }


def from_columns(columns: Sequence[Column], given: Columns) -> list[Record]:
    names, table = [column.name for column in columns], columns[0].table.name
    if given.keys() != set(names) or len({len(values) for values in given.values()}) != 1:
        raise PackageError(f"Its {table} rows do not have the columns of this format.")
    values = []
    for column in columns:
        try:
            values.append(_adapter(column).validate_python(given[column.name]))
        except ValidationError as error:
            raise PackageError(f"Its {table} rows have a bad {column.name}.") from error
    return [dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)]


def require_in_range(table: str, specs: Sequence[fields.Field], rows: Sequence[Record]) -> None:
    """Nothing leaves a logbook, so what no form would take must not get in."""
    for spec in specs:
        values = [row[spec.name] for row in rows if row.get(spec.name) is not None]
        if spec.kind in fields.NUMERIC:
            sound = all(spec.at_least <= value <= spec.highest for value in values)
        else:
            days = values if spec.kind is fields.Kind.DATE else ()
            sound = all(day >= fields.EARLIEST_DATE for day in days)
        if not sound:
            raise PackageError(f"Its {table} rows have a bad {spec.name}.")


@cache
def _adapter(column: Column) -> TypeAdapter[list[Any]]:
    stored = column.type.python_type
    kind = Uuid if isinstance(column.type, sa.Uuid) else _CHECKED.get(stored, stored)
    cell: Any = kind | None if column.nullable else kind
    return TypeAdapter(list[cell], config=_CONFIG)
