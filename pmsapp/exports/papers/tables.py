"""Tables of plain text that run over any number of pages.

reportlab's own table measures all that is left at each page break, which is too slow for a
logbook. Here each cell is broken into lines once.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from reportlab.lib.colors import Color, white
from reportlab.platypus import Flowable

from pmsapp.exports.papers.lettering import (
    BOLD,
    GREY,
    GROUND,
    INK,
    LINE,
    NAVY,
    REGULAR,
    width_of,
    wrapped,
)
from pmsapp.i18n.message import Message

Wording = str | Message
"""A message is worded for the reader when the paper is made."""

_PAD_X, _PAD_Y = 3.5, 2.4
_LEADING = 1.22
_KEPT_WHOLE = 15
"""A row of more lines than this may be divided between pages."""


@dataclass(frozen=True)
class Column:
    title: Wording
    share: float = 1
    """Its width, relative to the others'."""
    align: Literal["left", "centre", "right"] = "left"


@dataclass(frozen=True)
class Cell:
    text: Wording
    note: Wording = ""
    """In grey, on the lines below."""
    bold: bool = False
    colour: Color = INK
    fill: Color | None = None


@dataclass(frozen=True)
class Band:
    """A row across the table that names the rows below it. It is repeated on the next page."""

    text: str


Row = Sequence[Wording | Cell | None] | Band


class _Line(NamedTuple):
    text: str
    font: str
    colour: Color


@dataclass(frozen=True)
class _Box:
    left: float
    width: float
    align: str
    indent: float
    fill: Color | None
    lines: list[_Line]


@dataclass(frozen=True)
class _Strip:
    """A row, broken into lines."""

    boxes: list[_Box]
    lines: int
    band: bool = False

    def part(self, start: int, stop: int) -> "_Strip":
        boxes = [replace(box, lines=box.lines[start:stop]) for box in self.boxes]
        return _Strip(boxes, stop - start, self.band)


def table(
    columns: Sequence[Column],
    rows: Iterable[Row],
    width: float,
    size: float,
    *,
    grid: bool = False,
) -> Flowable:
    """There is no header if no column has a title."""
    whole = sum(column.share for column in columns)
    edges = [0, *accumulate(width * column.share / whole for column in columns)]

    # Text would otherwise run into the figures before it.
    pairs = pairwise(column.align for column in columns)
    indents = [0, *(_PAD_X * 2 * (pair == ("right", "left") and not grid) for pair in pairs)]

    def strip(row: Row) -> _Strip:
        if isinstance(row, Band):
            cell = Cell(row.text, bold=True, colour=NAVY, fill=GROUND)
            boxes = [_box(cell, 0, width, "left", size)]
        else:
            boxes = [
                _box(cell, left, right - left, column.align, size, indent)
                for cell, column, (left, right), indent in zip(
                    row, columns, pairwise(edges), indents, strict=True
                )
            ]
        return _Strip(boxes, max(len(box.lines) for box in boxes), isinstance(row, Band))

    titles = [Cell(column.title, bold=True, colour=white, fill=NAVY) for column in columns]
    head = [strip(titles)] if any(column.title for column in columns) else []
    return _Table(head, [strip(row) for row in rows], width, size, grid)


def _box(
    cell: Wording | Cell | None,
    left: float,
    width: float,
    align: str,
    size: float,
    indent: float = 0,
) -> _Box:
    cell = cell if isinstance(cell, Cell) else Cell(cell or "")
    font, room = BOLD if cell.bold else REGULAR, width - indent - 2 * _PAD_X
    lines = [_Line(line, font, cell.colour) for line in wrapped(str(cell.text), font, size, room)]
    if cell.note:
        notes = [
            _Line(line, REGULAR, GREY) for line in wrapped(str(cell.note), REGULAR, size, room)
        ]
        lines = lines + notes if cell.text else notes
    return _Box(left, width, align, indent, cell.fill, lines)


class _Table(Flowable):
    def __init__(
        self, head: list[_Strip], body: list[_Strip], width: float, size: float, grid: bool
    ) -> None:
        super().__init__()
        self._head, self._body, self._size, self._grid = head, body, size, grid
        self.width = width
        self.height = sum(map(self._height_of, head + body))

    def _height_of(self, strip: _Strip) -> float:
        return strip.lines * self._size * _LEADING + 2 * _PAD_Y

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        return self.width, self.height

    def getSpaceAfter(self) -> float:  # noqa: N802
        return 7

    def split(self, available_width: float, available_height: float) -> list[Flowable]:
        room = available_height - sum(map(self._height_of, self._head))
        fitting = 0
        while fitting < len(self._body) and self._height_of(self._body[fitting]) <= room:
            room -= self._height_of(self._body[fitting])
            fitting += 1
        here, rest = self._body[:fitting], self._body[fitting:]
        lines = int((room - 2 * _PAD_Y) / (self._size * _LEADING))
        if rest and rest[0].lines > _KEPT_WHOLE and lines >= 3:
            here.append(rest[0].part(0, lines))
            rest[0] = rest[0].part(lines, rest[0].lines)
        while here and here[-1].band and here[-1].lines <= _KEPT_WHOLE:
            rest.insert(0, here.pop())
        if not here:
            return []
        bands = [strip for strip in here if strip.band]
        if bands and rest and not rest[0].band and bands[-1].lines <= _KEPT_WHOLE:
            rest.insert(0, bands[-1])
        return [
            _Table(self._head, body, self.width, self._size, self._grid)
            for body in (here, rest)
            if body
        ]

    def _placed(self) -> Iterator[tuple[_Strip, float, float]]:
        top = self.height
        for strip in self._head + self._body:
            yield strip, top, (top := top - self._height_of(strip))

    def draw(self) -> None:
        self._draw_rules()
        text, pen = self.canv.beginText(), None
        for strip, top, _ in self._placed():
            for box in strip.boxes:
                for number, line in enumerate(box.lines):
                    if not line.text:
                        continue
                    if pen != (line.font, line.colour):
                        pen = line.font, line.colour
                        text.setFont(line.font, self._size)
                        text.setFillColor(line.colour)
                    baseline = top - _PAD_Y - self._size * (0.95 + number * _LEADING)
                    text.setTextOrigin(self._start_of(line, box), baseline)
                    text.textLine(line.text)
        self.canv.drawText(text)

    def _start_of(self, line: _Line, box: _Box) -> float:
        if box.align == "left":
            return box.left + box.indent + _PAD_X
        spare = box.width - 2 * _PAD_X - width_of(line.text, line.font, self._size)
        return box.left + _PAD_X + (spare if box.align == "right" else spare / 2)

    def _draw_rules(self) -> None:
        rules: list[tuple[float, float, float, float]] = []
        for strip, top, bottom in self._placed():
            rules.append((0, bottom, self.width, bottom))
            for box in strip.boxes:
                if box.fill is not None:
                    self.canv.setFillColor(box.fill)
                    # A little wider, or a viewer shows a seam between neighbours.
                    wide = min(box.width + 0.5, self.width - box.left)
                    self.canv.rect(box.left, bottom, wide, top - bottom, stroke=0, fill=1)
                if self._grid:
                    rules.append((box.left, bottom, box.left, top))
        if self._grid:
            rules.append((self.width, 0, self.width, self.height))
        self.canv.setStrokeColor(LINE)
        self.canv.setLineWidth(0.4)
        self.canv.lines(rules)
