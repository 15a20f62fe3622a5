"""Stored rows to a package's JSON columns, and back."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Annotated, Any

from pydantic import ConfigDict, Field, NaiveDatetime, TypeAdapter, ValidationError

from pmsapp.core.frames import Record
from pmsapp.sync import messages
from pmsapp.sync.envelope import Columns, Count, PackageError, Uuid
from pmsapp.sync.formats.declaring import Column, Table

_TYPES: dict[str, Any] = {
    "bool": bool,
    "bytes": bytes,
    "date": date,
    "datetime": NaiveDatetime,
    "decimal": Decimal,
    "float": float,
    "int": Count,
    "str": Annotated[str, Field(pattern=r"^[^\x00]*$")],
    "uuid": Uuid,
}
_CONFIG = ConfigDict(allow_inf_nan=False, ser_json_bytes="base64", val_json_bytes="base64")
_EARLIEST_DATE = date(1900, 1, 1)


def to_columns(table: Table, rows: Sequence[Mapping[Any, Any]]) -> Columns:
    return {
        column.name: _adapter(column.type, column.nullable).dump_python(
            [row[column.name] for row in rows], mode="json"
        )
        for column in table.columns
    }


def from_columns(table: Table, given: Columns) -> list[Record]:
    names = table.names
    if given.keys() != set(names) or len({len(values) for values in given.values()}) != 1:
        raise PackageError(messages.WRONG_COLUMNS(table=table.name))
    cells = []
    for column in table.columns:
        refusal = PackageError(messages.BAD_VALUE(table=table.name, name=column.name))
        try:
            values = _adapter(column.type, column.nullable).validate_python(given[column.name])
        except ValidationError as error:
            raise refusal from error
        # Nothing leaves a logbook, so what no form would take must not get in.
        if table.content and not _in_range(column, values):
            raise refusal
        cells.append(values)
    return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def _in_range(column: Column, values: list[Any]) -> bool:
    stated = (value for value in values if value is not None)
    if column.limits:
        lowest, highest = column.limits
        return all(lowest <= value <= highest for value in stated)
    return column.type != "date" or all(day >= _EARLIEST_DATE for day in stated)


@cache
def _adapter(type_name: str, nullable: bool) -> TypeAdapter[list[Any]]:
    cell: Any = _TYPES[type_name] | None if nullable else _TYPES[type_name]
    return TypeAdapter(list[cell], config=_CONFIG)
