"""A chart as data: the browser draws it, and the page prints the same numbers as a table.

Its texts are worded for the reader, so a chart is made for each request and never cached.
"""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from pmsapp.i18n.message import Message
from pmsapp.i18n.message import gettext as _

Cell = float | str | None


@dataclass(frozen=True)
class Axis:
    label: str
    """With its unit."""
    scale: str = "linear"
    """linear, log, weibull (percent failed) or category."""
    highest: float | None = None
    lowest: float = 0


@dataclass
class Series:
    name: str
    style: str
    """line, dashed, step, points, mark, bar, band (its upper edge), edge (the lower) or share."""
    x: list[Cell]
    y: list[Cell]
    role: str | None = None
    """charts.js chooses a mark's shape and colour by this."""


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: list[Series] = field(default_factory=list)
    note: str | Message = ""

    def add(
        self, name: str, style: str, x: Iterable[Any], y: Iterable[Any], role: str | None = None
    ) -> None:
        self.series.append(Series(name, style, list(map(_plain, x)), list(map(_plain, y)), role))

    def as_data(self) -> dict[str, Any]:
        return asdict(self)

    def tables(self) -> list[tuple[list[str], list[tuple[Cell, ...]]]]:
        """(titles, rows) for each group of series that share their x."""
        groups: dict[tuple[Cell, ...], list[Series]] = {}
        for series in self.series:
            if series.style != "mark":
                groups.setdefault(tuple(series.x), []).append(series)
        tables = [
            (
                [self.x.label, *(s.name for s in alike)],
                list(zip(x, *(s.y for s in alike), strict=True)),
            )
            for x, alike in groups.items()
        ]
        marks: list[tuple[Cell, ...]] = [
            (s.name, *point)
            for s in self.series
            if s.style == "mark"
            for point in zip(s.x, s.y, strict=True)
        ]
        return [*tables, ([_("Point"), self.x.label, self.y.label], marks)] if marks else tables


def _plain(value: Any) -> Cell:
    if value is None or isinstance(value, str):
        return value
    return float(f"{value:.7g}") if math.isfinite(value) else None
