"""Running hours with a column for each machine."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.errors import Remark
from pmsapp.core.names import suggestion
from pmsapp.i18n.message import sentences
from pmsapp.imports import messages
from pmsapp.imports.choices import SKIP, Choices
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.header import Header, header_of
from pmsapp.imports.known import Known, key_of
from pmsapp.imports.layouts import BY_ENGINE
from pmsapp.imports.synonyms import title_key
from pmsapp.logbook.kinds import HOURS
from pmsapp.saving.cells import parse_sheet
from pmsapp.saving.formulas import DASHES, NOT_AVAILABLE
from pmsapp.saving.number_cells import HOUR_UNITS
from pmsapp.saving.sheet import Cell, Sheet, as_text, excerpt

_NO_ENGINE = frozenset(
    "no nr n week weekno month year day days total totals sum voyage voyageno remarks".split()
)
_METER = re.compile(
    rf"\b(?:in|total|running|run|counter|meter|reading|наработка|моточасы|{HOUR_UNITS})\b", re.I
)
_PERIOD = re.compile(r"\b(?:(?:this|last|per|the) (?:day|week|month)|since|за)\b", re.I)
_EMPTY = frozenset({"", "na", *NOT_AVAILABLE, *DASHES})


def header_with_engines(grid: Grid, choices: Choices, known: Known) -> Header:
    recognise = cache(lambda title: _engine(title, None, known))
    header = header_of(grid, BY_ENGINE, choices, recognise)
    below = [*map(as_text, grid.cells[header.last + 1 :][:1].ravel())]
    if not any(_PERIOD.search(cell) for cell in below) or re.search("[0-9]", "".join(below)):
        return header
    # 'This month' and 'Total' under each machine. A copy has the two rows as one.
    cells, above = grid.cells[header.last + 1 : header.last + 2].copy(), ""
    for place, (upper, lower) in enumerate(zip(header.titles, below, strict=True)):
        above = upper or (above if lower else "")
        cells[0, place] = above if lower in ("", above) else f"{above} {lower}"
    joined = header_of(replace(grid, cells=cells), BY_ENGINE, choices, recognise)
    return replace(joined, first=header.first, last=header.last + 1)


def engine_titles(grid: Grid, header: Header) -> dict[int, str]:
    """Return the machines' titles by place. A column of figures counts, even if it is unknown."""
    titles = {}
    for place, (title, name) in enumerate(zip(header.titles, header.names, strict=True)):
        cells = grid.cells[header.last + 1 :, place]
        figures = (re.fullmatch(r"[0-9][0-9.,: ]*h?r?s?", as_text(cell)) for cell in cells)
        other = not title or title_key(title) in _NO_ENGINE or _PERIOD.search(title)
        if name not in ("ship", "date", SKIP) and (name or (not other and any(figures))):
            titles[place] = name or title
    return titles


def readings(
    sheet: Sheet,
    grid: Grid,
    header: Header,
    titles: Mapping[int, str],
    remarks: Remarks,
    known: Known,
) -> Batch:
    """`sheet` has ship and date; `titles` has the machine that each further column is for."""
    cells, found = sheet.cells, []
    places = np.searchsorted(grid.rows, cells.index)
    finder = _EngineFinder(sheet.source, int(grid.rows[header.last]), remarks, known)
    unread = np.ones(len(cells), dtype=bool)
    for offset, (place, title) in enumerate(titles.items()):
        hours = grid.cells[places, place]
        stated = np.array([not _is_empty(cell) for cell in hours], dtype=bool)
        unread &= ~stated
        rows = cells[stated].assign(hours=pd.Series(hours[stated], cells.index[stated], object))
        label = header.labels[place]
        engines = {s: finder.engine(label, title, as_text(s)) for s in rows["ship"].unique()}
        rows["engine"] = rows["ship"].map(engines).astype(object)
        rows.index = rows.index * len(titles) + offset
        found.append(rows[rows["engine"] != ""])
    for row, cell in zip(cells.index[unread], cells["date"][unread], strict=True):
        if re.fullmatch(r"\D+", as_text(cell)):
            text = messages.NO_DATE_OR_READINGS(cell=excerpt(cell))
            remarks.warnings.append(Remark(sheet.source, row, None, text))
    melted = replace(
        sheet,
        cells=pd.concat(found).sort_index(),
        titles={"ship": "ship", **sheet.titles},
        rows_each=len(titles),
        across=[header.labels[place] for place in titles],
    )
    return parse_sheet(melted, HOURS, remarks)


def _is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _EMPTY


def _engine(title: str, ship: str | None, known: Known) -> str | None:
    return known.engine_called(title, ship) or known.engine_called(_METER.sub("", title), ship)


class _EngineFinder:
    def __init__(self, source: str, row: int, remarks: Remarks, known: Known) -> None:
        self._source, self._row, self._remarks, self._known = source, row, remarks, known
        self._labels: dict[tuple[str, ...], str] = {}

    def engine(self, label: str, title: str, ship: str) -> str:
        """Return '' if the column is refused. An unknown ship is reported with its rows."""
        known = self._known
        if key_of(ship) not in known.rows("ships") or "engines" in self._remarks.unread_tables:
            return title
        if engine := _engine(title, ship, known):
            if (first := self._labels.setdefault(key_of(ship, engine), label)) == label:
                return engine
            text = messages.MACHINE_TWICE(title=first, engine=engine)
        else:
            text = sentences(
                messages.NO_SUCH_MACHINE(ship=ship, engine=title),
                suggestion(_METER.sub("", title), known.engines_of(ship)),
                messages.FIX_MACHINE_TITLE(),
            )
        self._remarks.errors.append(Remark(self._source, self._row, label, text))
        return ""
