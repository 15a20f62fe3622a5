"""From text cells to typed columns. Whatever could be read in two ways is refused."""

from typing import Any

import numpy as np
import pandas as pd

from pmsapp.batch import Batch, Remarks
from pmsapp.db import MONEY_PLACES
from pmsapp.exchange.reader import Sheet
from pmsapp.fields import NUMERIC, Field, Kind, Table
from pmsapp.frames import DATE_DTYPE, text

DECIMAL_MARKS = {"point": ".", "comma": ","}
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_NUMBER = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_MAYBE_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_EARLIEST = pd.Timestamp("1900-01-01")


def parse_sheet(sheet: Sheet, table: Table, remarks: Remarks, decimal: str | None) -> Batch:
    """`decimal` is a key of DECIMAL_MARKS, or None to read it from each column."""
    batch = Batch(table, sheet.source, sheet.cells, remarks)
    for spec in table.fields:
        if spec.name in batch.given:
            stripped = sheet.cells[spec.name].str.strip()
            cells = batch.rows[spec.name] = stripped.mask(stripped == "")
            if spec.kind in NUMERIC:
                batch.rows[spec.name] = _numbers(batch, spec, cells, decimal, sheet.comma_separated)
            else:
                batch.rows[spec.name] = _others(batch, spec, cells)
    batch.check_fields()
    return batch


def _others(batch: Batch, spec: Field, cells: "pd.Series[str]") -> "pd.Series[Any]":
    values: pd.Series[Any]
    if spec.kind is Kind.YES_NO:
        values = cells.str.casefold().map(_YES_NO).astype("boolean")
        _refuse(batch, spec, cells.notna() & values.isna(), "is neither yes nor no. Write one.")
    elif spec.kind is Kind.DATE:
        # A time of day is dropped and never converted: the date is the ship's own.
        days = cells.str.extract(r"^([0-9]{4}-[0-9]{1,2}-[0-9]{1,2})(?:[ T][0-9:.]+)?$")[0]
        values = pd.to_datetime(days, format="%Y-%m-%d", errors="coerce").astype(DATE_DTYPE)
        values = values.where(values >= _EARLIEST)
        mend = "is not a date in the form 2025-11-03 (year, month, day). Write it so."
        _refuse(batch, spec, cells.notna() & values.isna(), mend)
    elif spec.kind is Kind.TEXT:
        values = cells
    else:
        tidy = {cell: " ".join(cell.split()) for cell in cells.dropna().unique()}
        values = text(cells.map(tidy))
    return values.str.casefold() if spec.kind is Kind.CHOICE else values


def _numbers(
    batch: Batch, spec: Field, cells: "pd.Series[str]", decimal: str | None, comma_separated: bool
) -> "pd.Series[float]":
    readable = cells.str.fullmatch(_NUMBER)
    mend = "is not a number. Write digits alone, such as 1500 or 10.4."
    _refuse(batch, spec, cells.notna() & ~readable, mend)
    marks = cells.where(readable).str.extract(r"([.,])")[0]
    two_ways = cells.str.fullmatch(_MAYBE_THOUSANDS) & (spec.highest > 1000)
    if comma_separated and spec.kind is not Kind.HOURS:
        # Where the point groups thousands, spreadsheets separate cells with semicolons. So here
        # only a figure that looks typed by hand is in doubt: running hours, or a round 12.000.
        two_ways &= (marks == ",") | cells.str.endswith("00")
    shown = set(marks[~two_ways].dropna())
    mark = DECIMAL_MARKS[decimal] if decimal else shown.pop() if len(shown) == 1 else None
    if mark is None:
        mend = (
            "could be a decimal or thousands. Write it without the separator, or say which is "
            "the decimal mark: --decimal point or --decimal comma."
        )
        _refuse(batch, spec, two_ways, mend)
        readable &= ~two_ways
    else:
        foreign = marks.notna() & (marks != mark)
        mend = f"does not use the decimal mark '{mark}'. Correct it, or the --decimal option."
        _refuse(batch, spec, foreign & ~two_ways, mend)
        readable &= ~foreign | two_ways
        cells = cells.mask(foreign, cells.str.replace(r"[.,]", "", regex=True))
    plain = cells.where(readable, "nan").str.replace(",", ".")
    values = pd.Series(np.array(plain.tolist(), dtype=np.float64), index=cells.index)
    return values.round(MONEY_PLACES) if spec.kind is Kind.MONEY else values


def _refuse(batch: Batch, spec: Field, mask: "pd.Series[bool]", fault: str) -> None:
    batch.refuse(mask, spec.name, lambda row: f"'{getattr(row, spec.name)[:60]}' {fault}")
