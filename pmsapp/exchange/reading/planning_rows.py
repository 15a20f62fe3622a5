"""A planning sheet as it is printed, made into one whole row for each job and position."""

import re
from dataclasses import replace

import pandas as pd

from pmsapp import words
from pmsapp.batch import Remarks
from pmsapp.errors import Remark
from pmsapp.exchange.cells import as_text
from pmsapp.exchange.reading.known import Known
from pmsapp.exchange.sheet import Cell, Sheet

HEADING = "heading"
"""A column for the headings that the sheet has outside the columns that are read."""
_NESTED = ("ship", "engine", "part", "job")
_RANGE = re.compile(r"([0-9]{1,2}) ?(?:-|\N{EN DASH}|\.\.|to) ?([0-9]{1,2})")
# With one comma and no space, it could be a decimal.
_LIST = re.compile(r"[0-9]{1,2}(?:(?:, |,(?=[1-9])| ?[;&] ?| and )[0-9]{1,2})+")
_MARK = r"(?:(?:cyl(?:inder)?|unit|цил)\.? ?(?:no\.?|№|#)?|no\.?|№|#) ?"
_NUMBERED = (
    re.compile(rf"(?P<part>.+?)[ ,(-]+{_MARK}(?P<position>[0-9]{{1,2}})\)?", re.IGNORECASE),
    re.compile(rf"{_MARK}(?P<position>[0-9]{{1,2}})[ ,:-]+(?P<part>.+)", re.IGNORECASE),
)

_Row = dict[str, Cell]


def whole_rows(sheet: Sheet, stated: dict[str, str], remarks: Remarks, known: Known) -> Sheet:
    """`stated` has the ship, engine or model that the sheet has no column for."""
    rows: dict[int, _Row] = {}
    above: _Row = dict(stated)
    columns = list(sheet.cells.columns)
    filled = 0
    for number, cells in zip(sheet.cells.index, sheet.cells.to_numpy().tolist(), strict=True):
        row = {name: cell for name, cell in zip(columns, cells, strict=True) if cell != ""}
        if len(row) == 1 and ("job" not in row or _engine_named(row, above, known)):
            if text := _heading(row, above, columns, known):
                remarks.warnings.append(Remark(sheet.source, number, None, text))
            continue
        filled += _fill(row, above, columns)
        rows[number] = dict(stated) | row
    if filled:
        sheet.notes.append("An empty engine, part or job is read as the one above it.")
    if "position" not in columns and sum(map(_split_part, rows.values())):
        sheet.notes.append("A number such as 'No. 3' in a part's name is read as its position.")
    return _one_position_each(sheet, rows)


def _engine_named(row: _Row, above: _Row, known: Known) -> str | None:
    key = words.name_key(as_text(next(iter(row.values()))))
    engines = known.engines_of(as_text(above.get("ship", "")))
    return next((engine for engine in engines if words.name_key(engine) == key), None)


def _heading(row: _Row, above: _Row, columns: list[str], known: Known) -> str | None:
    """Takes a row with a single cell for the rows below it. Returns a warning, if one is due."""
    ((column, cell),) = row.items()
    if engine := _engine_named(row, above, known):
        _descend(above, "engine", engine, columns)
        return None
    if column in _NESTED:
        _descend(above, column, cell, columns)
    if column in ("ship", "engine"):
        return None
    text = f"'{as_text(cell)[:60]}' stands alone, so it is taken for a heading and is no job."
    if "engine" not in above:
        return text
    return f"{text} The rows below it are still for {above['engine']}."


def _descend(above: _Row, column: str, cell: Cell, columns: list[str]) -> None:
    """Another engine has other parts, and another part other jobs."""
    if above.get(column) != cell:
        for inner in _NESTED[_NESTED.index(column) + 1 :]:
            if inner in columns:
                above.pop(inner, None)
    above[column] = cell


def _fill(row: _Row, above: _Row, columns: list[str]) -> bool:
    filled = False
    for column in _NESTED:
        if column in row:
            _descend(above, column, row[column], columns)
        elif column in above and (column != "job" or "position" in row):
            row[column] = above[column]
            filled |= column in columns
    return filled


def _split_part(row: _Row) -> bool:
    for pattern in _NUMBERED:
        if found := pattern.fullmatch(as_text(row.get("part", ""))):
            row.update(found.groupdict())
            return True
    return False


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
