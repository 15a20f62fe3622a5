"""From text cells to typed columns. Whatever could be read in two ways is refused."""

from typing import Any

import numpy as np
import pandas as pd

from pmsapp.batch import Batch, Remarks
from pmsapp.db import MONEY_PLACES
from pmsapp.exchange.formulas import unguarded
from pmsapp.exchange.reader import Sheet
from pmsapp.fields import EARLIEST_DATE, NUMERIC, Field, Kind, Table
from pmsapp.frames import DATE_DTYPE, text

DECIMAL_MARKS = {"point": ".", "comma": ","}
TYPED = "typed"
"""In place of a decimal mark: each cell was typed alone, so none says how to read another."""
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_NUMBER = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_MAYBE_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"

_Parsed = tuple["pd.Series[Any]", dict[str, "pd.Series[bool]"]]
"""The values, and for each fault the cells that have it."""


def parse_sheet(sheet: Sheet, table: Table, remarks: Remarks, decimal: str | None) -> Batch:
    """`decimal` is a key of DECIMAL_MARKS, TYPED, or None to read it from each column."""
    batch = Batch(table, sheet.source, sheet.cells, remarks)
    for spec in table.fields:
        if spec.name in batch.given:
            # A log repeats its names and dates, so each distinct cell is read once.
            codes, distinct = pd.factorize(sheet.cells[spec.name].to_numpy())
            typed = distinct if decimal == TYPED else map(unguarded, distinct)
            cells = text([cell.strip() or None for cell in typed])
            if spec.kind in NUMERIC:
                values, faults = _numbers(spec, cells, decimal, sheet.comma_separated)
            else:
                values, faults = _others(spec, cells)
            batch.rows[spec.name] = values.array.take(codes)
            for fault, mask in faults.items():
                found = (mask.to_numpy() & pd.notna(cells.to_numpy()))[codes]
                for row, code in zip(batch.rows.index[found], codes[found], strict=True):
                    batch.refuse_row(row, spec.name, f"'{cells[code][:60]}' {fault}")
    batch.check_fields()
    return batch


def as_cell(value: object) -> str:
    """The text that is read as this value."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        digits = np.format_float_positional(value + 0.0, trim="-")
        # 264.266 would be refused as possibly thousands.
        return digits + "0" if len(digits.partition(".")[2]) == 3 else digits
    return "" if value is None else str(value)


def _others(spec: Field, cells: "pd.Series[str]") -> _Parsed:
    if spec.kind is Kind.YES_NO:
        flags = cells.str.casefold().map(_YES_NO).astype("boolean")
        return flags, {"is neither yes nor no. Write one of them.": flags.isna()}
    if spec.kind is Kind.DATE:
        # A time of day is dropped and never converted: the date is the ship's own.
        typed = cells.str.extract(r"^([0-9]{4}-[0-9]{1,2}-[0-9]{1,2})(?:[ T][0-9:.]+)?$")[0]
        days = pd.to_datetime(typed, format="%Y-%m-%d", errors="coerce").astype(DATE_DTYPE)
        days = days.where(days >= pd.Timestamp(EARLIEST_DATE))
        return days, {"is not a date. Write year, month and day, as in 2025-11-03.": days.isna()}
    if spec.kind is Kind.TEXT:
        return cells.str.replace(r"\r\n?", "\n", regex=True), {}
    names = cells.str.replace(r"\s+", " ", regex=True)
    return names.str.casefold() if spec.kind is Kind.CHOICE else names, {}


def _numbers(
    spec: Field, cells: "pd.Series[str]", decimal: str | None, comma_separated: bool
) -> _Parsed:
    if decimal == TYPED:
        cells = cells.str.replace(r"(?<=[0-9])\s(?=[0-9]{3}(?:[\s.,]|$))", "", regex=True)
    readable = cells.str.fullmatch(_NUMBER)
    faults = {"is not a number. Write digits alone, such as 1500 or 10.4.": ~readable}
    marks = cells.where(readable).str.extract(r"([.,])")[0]
    two_ways = cells.str.fullmatch(_MAYBE_THOUSANDS) & (spec.highest > 1000)
    if comma_separated and spec.kind is not Kind.HOURS:
        # Where the point groups thousands, spreadsheets separate cells with semicolons. So here
        # only a figure that looks typed by hand is in doubt: running hours, or a round 12.000.
        two_ways &= (marks == ",") | cells.str.endswith("00")
    shown = set(marks[~two_ways].dropna())
    mark = DECIMAL_MARKS.get(decimal) if decimal else shown.pop() if len(shown) == 1 else None
    if mark is None:
        unclear = two_ways
        fault = "could be a decimal or thousands. Write it without the separator, or " + (
            "add a 0 if it is a decimal."
            if decimal == TYPED
            else "say which is the decimal mark: --decimal point or --decimal comma."
        )
    else:
        foreign = marks.notna() & (marks != mark)
        unclear = foreign & ~two_ways
        fault = f"does not use the decimal mark '{mark}'. Correct it, or the --decimal option."
        cells = cells.mask(foreign, cells.str.replace(r"[.,]", "", regex=True))
    digits = cells.where(readable & ~unclear, "nan").str.replace(",", ".")
    values = pd.Series(np.array(digits.tolist(), dtype=np.float64))
    return values.round(MONEY_PLACES) if spec.kind is Kind.MONEY else values, {
        **faults,
        fault: unclear,
    }
