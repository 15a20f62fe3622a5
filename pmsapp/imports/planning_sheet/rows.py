"""A planning sheet as it is printed, made into one whole row for each job and position."""

import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import Remark
from pmsapp.i18n.message import Message, sentences
from pmsapp.imports.known import key_of
from pmsapp.imports.planning_sheet import messages
from pmsapp.imports.sections import Sections
from pmsapp.saving.sheet import Cell, Sheet, as_text, excerpt

_NESTED = ("ship", "engine", "part", "job")
_DITTO = re.compile(
    r"""[- ]*(?:["“”„»〃]|''|//|,,|do\.?|ditto|same(?: as above)?|as above|то же)[- ]*""", re.I
)
_NEVER = frozenset({"new", "never", "not done", "not yet", "since new", "nil", "0"})
_SYSTEM = re.compile(r"\b(?:systems?|систем[аы])\b", re.IGNORECASE)
_RANGE = re.compile(r"([0-9]{1,2}) ?(?:-|\N{EN DASH}|\.\.|to) ?([0-9]{1,2})")
# With one comma and no space, it could be a decimal.
_LIST = re.compile(r"[0-9]{1,2}(?:(?:, |,(?=[1-9])| ?[;&] ?| and )[0-9]{1,2})+")
_UNIT, _NO = r"(?:cyl(?:inder)?|unit|цил(?:индр)?)\.?", r"(?:no\.?|№|#)"
_MARK, _NUMBER = rf"(?:{_UNIT} ?{_NO}?|{_NO}) ?", "(?P<position>[0-9]{1,2})"
_CYLINDER = re.compile(rf"{_MARK}{_NUMBER}(?: {_UNIT})?:?", re.IGNORECASE)
_NUMBERED = [
    (column, re.compile(pattern, re.IGNORECASE))
    for column, pattern in (
        ("part", rf"(.+?)[ ,(-]+{_MARK}{_NUMBER}\)?"),
        ("part", rf"(cyl\w*\.?) ?{_NO}? ?{_NUMBER}( (?:cover|head|liner).*)"),
        ("part", rf"{_MARK}{_NUMBER}[ ,:-]+(.+)"),
        # 'Inspection No. 2' is a job of its own.
        ("job", rf"(.+?)[ ,(-]+{_UNIT} ?{_NO}? ?{_NUMBER}\)?"),
    )
]

_Row = dict[str, Cell]


def whole_rows(sheet: Sheet, sections: Sections, lone: dict[int, str], remarks: Remarks) -> Sheet:
    """`lone` has the headings outside the columns that are read."""
    columns = list(sheet.cells.columns)
    given = {
        number: {name: cell for name, cell in zip(columns, cells, strict=True) if cell != ""}
        for number, cells in zip(sheet.cells.index, sheet.cells.to_numpy().tolist(), strict=True)
    }
    _copy_dittos(sheet, given, remarks)
    given |= {number: {"": text} for number, text in lone.items()}
    above, rows = _Above(columns), {}
    for number in sorted({*given, *sections}):
        if number in sections:
            above.enter(sections[number])
        elif not _is_heading(given[number]):
            rows[number] = above.filled(given[number])
        elif text := above.heading(given[number]):
            remarks.warnings.append(Remark(sheet.source, number, None, text))
    if above.has_filled:
        sheet.notes.append(messages.FILLED_FROM_ABOVE())
    if "position" not in columns and sum(map(_split_position, rows.values())):
        sheet.notes.append(messages.POSITION_IN_NAME())
    if _leads(columns, "position", "job") and _fill_positions(list(rows.values())):
        sheet.notes.append(messages.POSITION_FROM_ABOVE())
    for row in rows.values():
        _tidy(row)
    return _one_position_each(sheet, rows)


def _copy_dittos(sheet: Sheet, rows: dict[int, _Row], remarks: Remarks) -> None:
    last: _Row = {}
    for number, row in list(rows.items()):
        for name in [name for name, cell in row.items() if _DITTO.fullmatch(as_text(cell))]:
            if name not in last:
                text = messages.DITTO_OF_NOTHING(cell=excerpt(row[name]))
                remarks.errors.append(Remark(sheet.source, number, sheet.titles[name], text))
                rows.pop(number, None)
            row[name] = last.get(name, "")
        if not _is_heading(row):
            # Only names and intervals carry on past an empty cell.
            last = {n: c for n, c in last.items() if n in (*_NESTED, "interval")} | row


def _is_heading(row: _Row) -> bool:
    if len(row) != 1:
        return False
    ((column, cell),) = row.items()
    if column == "position":
        return bool(_SYSTEM.search(as_text(cell)) or _CYLINDER.fullmatch(as_text(cell)))
    return column != "job" or bool(_SYSTEM.search(as_text(cell)))


class _Above:
    """What the rows so far say of those to come."""

    def __init__(self, columns: list[str]) -> None:
        self._columns = columns
        self._names: _Row = {}
        self._model: _Row = {}
        self._cylinder: _Row = {}
        self.has_filled = False

    def enter(self, owners: dict[str, str]) -> None:
        for owner in ("ship", "engine"):
            if owner in owners:
                self._descend(owner, owners[owner])
            elif owner not in self._columns:
                self._names.pop(owner, None)
        self._model = {"model": owners["model"]} if "model" in owners else {}

    def heading(self, row: _Row) -> Message | None:
        """Take in a heading. Return a warning if it needs one."""
        ((column, cell),) = row.items()
        text = as_text(cell)
        found = _CYLINDER.fullmatch(text)
        self._cylinder = {"position": found["position"]} if found else {}
        if found:
            return None
        if column == "part" or (column in ("ship", "engine") and not _SYSTEM.search(text)):
            self._descend(column, cell)
            if column != "part":
                return None
        owners = [as_text(self._names[name]) for name in _NESTED[:2] if name in self._names]
        still = messages.STILL_FOR(names=owners) if owners else None
        return sentences(messages.TAKEN_FOR_HEADING(cell=excerpt(cell)), still)

    def filled(self, row: _Row) -> _Row:
        whole = dict(row)
        for column in _NESTED:
            if column in row:
                self._descend(column, row[column])
            elif column in self._names and (column != "job" or "position" in row):
                whole[column] = self._names[column]
                self.has_filled |= column in self._columns
        return self._model | self._cylinder | whole

    def _descend(self, column: str, cell: Cell) -> None:
        """Another machine has other parts, and another part other jobs."""
        if key_of(as_text(self._names.get(column, cell))) != key_of(as_text(cell)):
            for inner in _NESTED[_NESTED.index(column) + 1 :]:
                if inner in self._columns and not _leads(self._columns, inner, column):
                    self._names.pop(inner, None)
            if column in ("ship", "engine"):
                self._cylinder = {}
        self._names[column] = cell


def _leads(columns: list[str], first: str, second: str) -> bool:
    return first in columns and second in columns[columns.index(first) :]


def _fill_positions(rows: list[_Row]) -> bool:
    """For a sheet that lists a cylinder, then its jobs. A governor at the end has no cylinder."""
    under: dict[tuple[str, ...], list[tuple[_Row, Cell]]] = defaultdict(list)
    last: dict[tuple[str, ...], Cell] = {}
    for row in rows:
        key = key_of(*(as_text(row.get(name, "")) for name in _NESTED[:3]))
        last[key[:2]] = row.get("position", last.get(key[:2], ""))
        under[key].append((row, last[key[:2]]))
    filled = False
    for found in under.values():
        jobs = [key_of(as_text(row.get("job", ""))) for row, _ in found]
        for (row, position), job in zip(found, jobs, strict=True):
            if "position" not in row and position != "" and jobs.count(job) > 1:
                row["position"], filled = position, True
    return filled


def _split_position(row: _Row) -> bool:
    for column, pattern in _NUMBERED if "position" not in row else ():
        if found := pattern.fullmatch(as_text(row.get(column, ""))):
            place = pattern.groupindex["position"]
            rest = (text for n, text in enumerate(found.groups(), start=1) if n != place)
            row.update({column: "".join(rest), "position": found["position"]})
            return True
    return False


def _tidy(row: _Row) -> None:
    if found := _CYLINDER.fullmatch(as_text(row.get("position", ""))):
        row["position"] = found["position"]
    if all(as_text(row.get(n, "new")).casefold() in _NEVER for n in ("last_date", "last_hours")):
        row.update({name: "" for name in ("last_date", "last_hours") if name in row})


def _positions(cell: Cell) -> list[Cell]:
    text = cell if isinstance(cell, str) else ""
    if (found := _RANGE.fullmatch(text)) and int(found[1]) < int(found[2]):
        return [str(n) for n in range(int(found[1]), int(found[2]) + 1)]
    return [*re.findall("[0-9]+", text)] if _LIST.fullmatch(text) else [cell]


def _one_position_each(sheet: Sheet, rows: dict[int, _Row]) -> Sheet:
    positions = {number: _positions(row.get("position", "")) for number, row in rows.items()}
    most = max(map(len, positions.values()), default=1)
    spread = {
        number * most + place: row | {"position": position}
        for number, row in rows.items()
        for place, position in enumerate(positions[number])
    }
    columns = list(
        dict.fromkeys([*_NESTED, *sheet.cells, *(n for r in spread.values() for n in r)])
    )
    lines = [[row.get(name, "") for name in columns] for row in spread.values()]
    cells = pd.DataFrame(lines, index=list(spread), columns=columns, dtype=object)
    return replace(sheet, cells=cells, rows_each=most)
