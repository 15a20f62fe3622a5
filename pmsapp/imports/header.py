"""Finding the row, or the two rows, that name a sheet's columns."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from pmsapp.core.fields import Table
from pmsapp.core.names import name_key
from pmsapp.imports.choices import SKIP, Choices
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.synonyms import column_titled, title_key
from pmsapp.saving.sheet import as_text

_FIRST_ROWS = 30
_LONGEST_TITLE = 200
_NEEDS_GROUP = re.compile("date|h|r|day|week|дн|сут|діб|нед|тиж")
"""Such a title means nothing by itself: 'Days' under 'Remaining' is no interval."""

Recognise = Callable[[str], str | None]


@dataclass(frozen=True)
class Header:
    first: int
    last: int
    """Places among the grid's rows."""
    titles: list[str]
    names: list[str | None]
    """What each title is recognised as."""

    @cached_property
    def labels(self) -> list[str]:
        """The titles, told apart where they are empty or equal. Options name columns by these."""
        counts = Counter(map(name_key, self.titles))
        return [
            title
            if title and counts[name_key(title)] == 1
            else f"{_letters(place)} ({title or 'no title'})"
            for place, title in enumerate(self.titles)
        ]

    @property
    def known(self) -> set[str]:
        return set(filter(None, self.names)) - {SKIP}

    @property
    def unknown(self) -> list[str]:
        return [t for t, name in zip(self.titles, self.names, strict=True) if t and not name]


def header_of(grid: Grid, table: Table, choices: Choices, other: Recognise | None = None) -> Header:
    """Return the row in which most columns are recognised, or else the first fullest row.

    `other` recognises further titles.
    """

    def recognise(title: str) -> str | None:
        chosen = choices.columns.get(name_key(title))
        return chosen or column_titled(table, title) or (other(title) if other else None)

    best: Header | None = None
    above: Header | None = None
    for place, cells in enumerate(grid.cells[:_FIRST_ROWS].tolist()):
        titles = [" ".join(as_text(cell).split())[:_LONGEST_TITLE] for cell in cells]
        alone = Header(place, place, titles, [recognise(t) if t else None for t in titles])
        if all(alone.names) and len(alone.known) == len(titles):
            return _with_choices(alone, choices)
        adjacent = above and grid.rows[place] - grid.rows[place - 1] == 1
        both = [_joined(above, alone, recognise)] if above and adjacent else []
        best = max([*([best] if best else []), alone, *both], key=_merit)
        above = alone
    assert best is not None
    return _with_choices(best, choices)


def _merit(header: Header) -> tuple[int, int]:
    filled = sum(map(bool, header.titles)) if header.first == header.last else 0
    # 'Vessel:' beside a name is a title row, whatever else is recognised.
    labelled = any(title.endswith(":") for title in header.titles) and header.unknown
    known = 0 if labelled else len(header.known)
    return known, filled if not known else 0


def _joined(above: Header, below: Header, recognise: Recognise) -> Header:
    """'Last done' over 'Date' and 'Hours'. A group's title stands over its first column only."""
    titles, group, joins = [], "", 0
    for upper, lower in zip(above.titles, below.titles, strict=True):
        group = upper or (group if lower else "")
        title = f"{group} {lower}" if group and lower and group != lower else upper or lower
        joins += title not in (upper, lower) and bool(recognise(title))
        if not upper and not recognise(title) and not _NEEDS_GROUP.match(title_key(lower)):
            title = lower
        titles.append(title)
    names = [recognise(title) if title and joins else None for title in titles]
    return Header(above.first, below.last, titles, names)


def _with_choices(header: Header, choices: Choices) -> Header:
    """The user's choice, or a column's own name, wins over a synonym."""
    chosen = [choices.columns.get(name_key(label)) for label in header.labels]
    own = [
        name if name and title_key(title) == title_key(name) and name not in chosen else None
        for title, name in zip(header.titles, header.names, strict=True)
    ]
    names = [
        choice or exact or (None if name in (*chosen, *own) else name)
        for choice, exact, name in zip(chosen, own, header.names, strict=True)
    ]
    return Header(header.first, header.last, header.titles, names)


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)
