"""Running hours with a column for each engine."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp import words
from pmsapp.batch import Batch, Remarks
from pmsapp.errors import Remark
from pmsapp.exchange.cells import as_text, parse_sheet
from pmsapp.exchange.formulas import DASHES, NOT_AVAILABLE
from pmsapp.exchange.reading.header import Recognise
from pmsapp.exchange.reading.known import Known, key_of
from pmsapp.exchange.reading.synonyms import title_key, without_hour_unit
from pmsapp.exchange.sheet import Cell, Sheet
from pmsapp.logbook.tables import HOURS

_NO_ENGINE = frozenset(
    "no nr n week weekno month year day days total totals sum voyage voyageno remarks".split()
)
_EMPTY = frozenset({"", "na", *NOT_AVAILABLE, *DASHES})


def engine_recogniser(known: Known) -> Recognise:
    names = _by_title({row["engine"] for row in known.rows("engines").values()})
    return lambda title: _engine(title, names)


def may_be_engine(title: str, cells: np.ndarray) -> bool:
    """A column of figures is not dropped for having a name that the register lacks."""
    figures = (re.fullmatch(r"[0-9][0-9.,: ]*h?r?s?", as_text(cell)) for cell in cells)
    return title_key(title) not in _NO_ENGINE and any(figures)


def readings(
    sheet: Sheet, columns: Mapping[str, tuple[str, np.ndarray]], remarks: Remarks, known: Known
) -> Batch:
    """`sheet` has ship and date; `columns` has, by label, an engine's title and its cells."""
    cells, found = sheet.cells, []
    for place, (label, (title, hours)) in enumerate(columns.items()):
        stated = np.array([not _is_empty(cell) for cell in hours], dtype=bool)
        rows = cells[stated].assign(hours=pd.Series(hours[stated], cells.index[stated], object))
        engines = {
            ship: _find(sheet.source, label, title, as_text(ship), remarks, known)
            for ship in rows["ship"].unique()
        }
        rows["engine"] = rows["ship"].map(engines).astype(object)
        rows.index = rows.index * len(columns) + place
        found.append(rows[rows["engine"] != ""])
    titles = {"ship": "ship", "date": "date", **sheet.titles}
    melted = replace(sheet, cells=pd.concat(found).sort_index(), titles=titles)
    melted = replace(melted, rows_each=len(columns), across=list(columns))
    return parse_sheet(melted, HOURS, remarks)


def _is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _EMPTY


def _by_title(engines: Collection[str]) -> dict[str, str]:
    """'DG-1' finds 'DG 1', unless the ship has both."""
    loose: dict[str, list[str]] = {}
    for engine in engines:
        loose.setdefault(title_key(engine), []).append(engine)
    unique = {key: names[0] for key, names in loose.items() if len(names) == 1}
    return unique | {words.name_key(engine): engine for engine in engines}


def _engine(title: str, names: Mapping[str, str]) -> str | None:
    titles = title, without_hour_unit(title)
    keys = (key(text) for text in titles for key in (words.name_key, title_key))
    return next((names[key] for key in keys if key and key in names), None)


def _find(source: str, label: str, title: str, ship: str, remarks: Remarks, known: Known) -> str:
    """Empty if the ship has no such engine. An unknown ship is reported with its rows."""
    engines = known.engines_of(ship)
    engine = _engine(title, _by_title(engines))
    if engine or key_of(ship) not in known.rows("ships") or "engines" in remarks.unread_tables:
        return engine or title
    text = (
        f"{ship} has no engine '{title}'.{words.suggestion(without_hour_unit(title), engines)} "
        "Correct the title or add the engine; or map or skip the column with --column."
    )
    remarks.errors.append(Remark(source, None, label, text))
    return ""
