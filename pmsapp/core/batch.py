"""Rows on their way in, checked a whole column at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from pmsapp.core.errors import InputError, Remark
from pmsapp.core.fields import LONGEST_TEXT, NUMERIC, Field, Kind, Table
from pmsapp.core.frames import DATE_DTYPE, rows, text
from pmsapp.core.names import name_key
from pmsapp.i18n.message import Message, Plural, Text, sentences

Mask = pd.Series | npt.NDArray[np.bool_]
Reason = Message | Callable[[Any], Message]
"""One message for all rows, or a function that is given each row."""
Locate = Callable[[int, str | None], tuple[int, str | None]]
"""From a batch's row and column to those that its source has."""

CELL_EMPTY = Text("batch.cell_empty", "This cell is empty. Enter the {name:column}.")
TOO_LONG = Text("batch.too_long", "Shorten this to {longest} characters.")
NO_SUCH_CHOICE = Text("batch.no_such_choice", "'{given}' is not known here. Write {choices:or}.")
NUMBER_OUT_OF_RANGE = Text(
    "batch.number_out_of_range",
    "{given:exact} cannot be right. Enter a number from {lowest}, up to {highest}.",
)
POSITIVE_OUT_OF_RANGE = Text(
    "batch.positive_out_of_range",
    "{given:exact} cannot be right. Enter a number above 0, up to {highest}.",
)
WHOLE_OUT_OF_RANGE = Text(
    "batch.whole_out_of_range",
    "{given:exact} cannot be right. Enter a whole number from {lowest}, up to {highest}.",
)
REPEATED = Text(
    "batch.repeated", "Row {row:plain} has this {name:column} with other values. Keep one."
)
IN_MORE_CELLS = Plural(
    "batch.in_more_cells",
    "The same applies to {count} more cell here.",
    "The same applies to {count} more cells here.",
)


@dataclass
class Remarks:
    """Everything found in one submission. A single error means that none of it is saved."""

    errors: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    refused_names: set[tuple[str, str]] = field(default_factory=set)
    """(column, name key) of refused register rows; rows that use them are not at fault."""
    unread_tables: set[str] = field(default_factory=set)
    """Likewise for whole files."""

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)


@dataclass
class Tally:
    """What became of a table's rows."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    stay_withdrawn: int = 0


class Batch:
    """Typed rows of one table, indexed by their row numbers in `source`.

    A refused row stays in `rows` until `drop_refused`, so that each of its faults is reported.
    """

    def __init__(self, table: Table, source: str, given: pd.DataFrame, remarks: Remarks) -> None:
        self.table = table
        self.source = source
        self.remarks = remarks
        self.given = set(given.columns)
        self.rows = given.copy()
        self.tally = Tally()
        self.locate: Locate = lambda row, column: (row, column)
        self._refused: dict[int, set[str]] = {}
        self._reported: set[tuple[int, str]] = set()

    def refuse(self, mask: Mask, column: str, message: Reason) -> None:
        """Report the first fault of each cell."""
        for row in self._where(mask):
            self.refuse_row(row.Index, column, _say(message, row))

    def refuse_row(self, row: int, column: str, message: Message) -> None:
        self._refused.setdefault(row, set()).add(column)
        if (row, column) not in self._reported:
            self._reported.add((row, column))
            self.remarks.errors.append(Remark(self.source, *self.locate(row, column), message))

    def refuse_together(self, mask: Mask, column: str, message: Message) -> None:
        """For cells that one fix settles: only the first is reported."""
        first, *others = self.rows.index[np.asarray(mask)].tolist()
        more = IN_MORE_CELLS(count=len(others)) if others else None
        self.refuse_row(first, column, sentences(message, more))
        for row in others:
            self._refused.setdefault(row, set()).add(column)
            self._reported.add((row, column))

    def warn(self, mask: Mask, column: str | None, message: Reason) -> None:
        for row in self._where(mask):
            self.warn_row(row.Index, column, _say(message, row))

    def warn_row(self, row: int, column: str | None, message: Message) -> None:
        self.remarks.warnings.append(Remark(self.source, *self.locate(row, column), message))

    def warn_column(self, title: str | None, message: Message) -> None:
        self.remarks.warnings.append(Remark(self.source, None, title, message))

    def skip(self, mask: Mask) -> None:
        """Set rows aside whose fault has been reported elsewhere."""
        for row in self.rows.index[np.asarray(mask)]:
            self._refused.setdefault(row, set()).add("")

    def faulty(self, column: str) -> npt.NDArray[np.bool_]:
        """The rows whose cell in this column has been refused."""
        return self.rows.index.isin([row for row, name in self._reported if name == column])

    def drop_refused(self, *, naming: str | None = None) -> None:
        """`naming` is the column whose names these rows would have added to the register."""
        if not self._refused:
            return
        refused = self.rows.index.isin(list(self._refused))
        if naming:
            lost = self.rows.loc[refused, naming].dropna()
            self.remarks.refused_names |= {(naming, name_key(name)) for name in lost}
        self.rows = self.rows[~refused]

    def blank_refused_cells(self) -> None:
        """Let rows go on without their bad optional cells.

        Nothing will be committed, but the rows that name this ship or part can then be checked
        too, so that one attempt reports every fault.
        """
        optional = {spec.name: spec.default for spec in self.table.fields if not spec.required}
        for row, columns in list(self._refused.items()):
            if columns <= optional.keys() and row in self.rows.index:
                for column in self._refused.pop(row):
                    self.rows.loc[row, column] = optional[column]

    def refuse_repeats(self, key: Sequence[str], column: str) -> None:
        """Rows with one key must agree; a plain repeat is dropped."""
        if not self.rows.duplicated(list(key)).any():
            return
        stated = [spec.name for spec in self.table.fields if spec.name not in _NAMING_COLUMNS]
        resolved = [name for name in self.rows.columns if name.endswith("_id")]
        repeated = self.rows.duplicated(list({*key, *stated, *resolved}))
        self.tally.unchanged += int(repeated.sum())
        self.rows = self.rows[~repeated]
        groups = [self.rows[name] for name in key]
        first = self.rows.index.to_series().groupby(groups, dropna=False).transform("min")
        self.refuse(
            first != self.rows.index,
            column,
            lambda row: REPEATED(row=self.locate(first[row.Index], None)[0], name=column),
        )

    def check_fields(self) -> None:
        """Add the columns that were not given, check every range and fill in defaults."""
        for spec in self.table.fields:
            if spec.name in self.given:
                self._check(spec)
                values = self.rows[spec.name]
            else:
                values = _empty(spec, self.rows.index)
            if spec.default is not None:
                values = values.fillna(spec.default)
            self.rows[spec.name] = values.astype(bool) if spec.kind is Kind.YES_NO else values

    def _where(self, mask: Mask) -> Iterator[Any]:
        return rows(self.rows[np.asarray(mask)]) if mask.any() else iter(())

    def _check(self, spec: Field) -> None:
        name, values = spec.name, self.rows[spec.name]
        if spec.required:
            self.refuse(values.isna(), name, CELL_EMPTY(name=name))
        if spec.kind in LONGEST_TEXT:
            longest = LONGEST_TEXT[spec.kind]
            distinct = pd.unique(values.to_numpy())
            if too_long := [v for v in distinct if isinstance(v, str) and len(v) > longest]:
                self.refuse(values.isin(too_long), name, TOO_LONG(longest=longest))
        elif spec.kind is Kind.CHOICE:
            self.refuse(
                values.notna() & ~values.isin(spec.choices),
                name,
                lambda row: NO_SUCH_CHOICE(given=getattr(row, name), choices=spec.choices),
            )
        elif spec.kind in NUMERIC:
            bad = (values < spec.at_least) | (values > spec.highest)
            if spec.positive:
                bad |= values == 0
            if spec.kind is Kind.WHOLE:
                bad |= values % 1 > 0
            self.refuse(bad, name, lambda row: _out_of_range(spec, getattr(row, name)))


_NAMING_COLUMNS = frozenset({"ship", "engine", "model", "part", "job"})


def _say(message: Reason, row: Any) -> Message:
    return message(row) if callable(message) else message


def _out_of_range(spec: Field, given: float) -> Message:
    if spec.kind is Kind.WHOLE:
        lowest = 1 if spec.positive else spec.at_least
        return WHOLE_OUT_OF_RANGE(given=given, lowest=lowest, highest=spec.highest)
    if spec.positive:
        return POSITIVE_OUT_OF_RANGE(given=given, highest=spec.highest)
    return NUMBER_OUT_OF_RANGE(given=given, lowest=spec.at_least, highest=spec.highest)


def _empty(spec: Field, index: "pd.Index[Any]") -> "pd.Series[Any]":
    if spec.kind in NUMERIC:
        return pd.Series(np.nan, index=index)
    if spec.kind is Kind.DATE:
        return pd.Series(pd.NaT, index=index, dtype=DATE_DTYPE)
    if spec.kind is Kind.YES_NO:
        return pd.Series(None, index=index, dtype="boolean")
    return text(None, index)
