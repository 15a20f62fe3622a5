"""Headings among the rows that say whose the rows below them are."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from pmsapp.imports import mentions
from pmsapp.imports.choices import OWNERS
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.header import Header
from pmsapp.imports.known import Known, key_of
from pmsapp.saving.sheet import as_text

Sections = dict[int, dict[str, str]]
"""By a heading's row number: the ship, engine and model that hold from there on. Row 0 has those
that hold from the start."""


def find_sections(
    grid: Grid,
    header: Header,
    wanted: Collection[str],
    lacking: Collection[str],
    first: Mapping[str, str],
    known: Known,
) -> Sections:
    """An owner applies past the next heading only if it is `lacking` a column."""
    sections = {0: dict(first)}
    owners = dict(first)
    for row, cells in _candidates(grid, header) if wanted else ():
        named = _named(cells, known, owners.get("ship"))
        for owner in (owner for owner in OWNERS if owner in named and owner in wanted):
            if owner in owners and key_of(owners[owner]) != key_of(named[owner]):
                # The last ship's last machine is not the next ship's first, nor of its model.
                inner = OWNERS[OWNERS.index(owner) + 1 :]
                kept = first if owner == "ship" else {}
                owners = {o: name for o, name in owners.items() if o not in inner}
                owners |= {o: kept[o] for o in inner if o in kept}
            owners[owner] = named[owner]
            sections[row] = {o: name for o, name in owners.items() if o in (*lacking, *named)}
    return sections


def owner_cells(owner: str, rows: np.ndarray, sections: Sections) -> np.ndarray:
    """Return the owner's name for each of these row numbers."""
    names = np.array([owners.get(owner, "") for owners in sections.values()], object)
    return names[np.searchsorted(list(sections), rows) - 1]


def _candidates(grid: Grid, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that have a single cell, or that start like 'Vessel:'."""
    cells = grid.cells[header.last + 1 :]
    filled = cells != ""
    codes, starts = pd.factorize(cells[np.arange(len(cells)), filled.argmax(axis=1)])
    texts = [cell if isinstance(cell, str) else "" for cell in starts]
    worded = np.array([any(map(str.isalpha, text)) for text in texts], dtype=bool)[codes]
    label = np.array([":" in text for text in texts], dtype=bool)[codes]
    for place in np.flatnonzero(worded & (label | (filled.sum(axis=1) == 1))):
        yield int(grid.rows[header.last + 1 + place]), [*map(as_text, cells[place][filled[place]])]


def _named(cells: list[str], known: Known, ship: str | None) -> dict[str, str]:
    named: dict[str, str] = {}
    for owner, name in mentions.labelled(cells):
        named[owner] = mentions.as_registered(owner, name, known, named.get("ship", ship))
    if len(cells) > 1:
        # 'Engine: check the bolts' beside an interval is a job.
        labels = sum((":" in cell) + cell.endswith(":") for cell in cells)
        starts = dict(mentions.labelled(cells[:2]))
        return named if "ship" in starts or labels >= len(cells) else {}
    for owner in ("ship", "engine"):
        if found := mentions.mentioned(owner, cells, known, named.get("ship", ship)):
            named[owner] = found
    if not named and mentions.like_an_engine(cells[0], known):
        return {"engine": cells[0]}
    return named
