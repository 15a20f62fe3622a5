"""Plots on linear axes, drawn as vectors. Kinds of line differ in grey print too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from reportlab.lib.colors import HexColor
from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.platypus import Flowable

from pmsapp.exports.papers.lettering import (
    BOLD,
    GREY,
    GROUND,
    INK,
    NAVY,
    REGULAR,
    printable,
    width_of,
)
from pmsapp.i18n import words
from pmsapp.reliability.arrays import Floats

Style = Literal["line", "dashed", "steps", "band"]

HEIGHT = 196
_SIZE = 7.5
_LEFT, _RIGHT, _BELOW, _ABOVE = 46, 14, 42, 22
_BAND, _OBSERVED = HexColor("#cddceb"), HexColor("#b4530a")
_PENS = {"line": (NAVY, 1.5, []), "dashed": (NAVY, 1.1, [4, 2.5]), "steps": (_OBSERVED, 0.9, [])}


@dataclass(frozen=True)
class Axis:
    title: str
    lowest: float
    highest: float

    def share(self, values: Floats | float) -> Floats:
        # Far outside the frame, a point need only keep its side.
        return np.asarray(np.clip((values - self.lowest) / (self.highest - self.lowest), -9, 9))


@dataclass(frozen=True)
class Series:
    """A band is given as its outline."""

    name: str
    style: Style
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Mark:
    """An upright line at `x`, with a dot at `y` if there is one."""

    name: str
    x: float
    y: float | None = None


def round_steps(lowest: float, highest: float, most: int = 8) -> Floats:
    """Round values that span the range in at most about so many steps."""
    rough = (highest - lowest) / most
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough)
    first, last = math.floor(lowest / step + 1e-9), math.ceil(highest / step - 1e-9)
    return np.asarray(step * np.arange(first, last + 1), dtype=np.float64)


class Plot(Flowable):
    def __init__(
        self, width: float, x: Axis, y: Axis, series: Sequence[Series], marks: Sequence[Mark]
    ) -> None:
        super().__init__()
        self.width, self.height = width, HEIGHT
        self._wide, self._high = width - _LEFT - _RIGHT, HEIGHT - _BELOW - _ABOVE
        self._x, self._y = x, y
        self._series = [
            replace(each, name=printable(each.name)) for each in series if len(each.x) > 1
        ]
        self._marks = [
            replace(mark, name=printable(mark.name))
            for mark in marks
            if x.lowest <= mark.x <= x.highest
        ]

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        return self.width, self.height

    def draw(self) -> None:
        canvas = self.canv
        canvas.translate(_LEFT, _BELOW)
        self._draw_axes()
        canvas.saveState()
        frame = canvas.beginPath()
        frame.rect(0, 0, self._wide, self._high + 1)
        canvas.clipPath(frame, stroke=0)
        for each in self._series:
            x, y = self._wide * self._x.share(each.x), self._high * self._y.share(each.y)
            if each.style == "steps":
                x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
            self._paint(each.style, x, y)
        canvas.restoreState()
        self._draw_marks()
        self._draw_key()

    def _paint(self, style: Style, x: Floats, y: Floats) -> None:
        canvas = self.canv
        path: PDFPathObject = canvas.beginPath()
        known = np.isfinite(x + y)
        for number, point in enumerate(zip(x[known].tolist(), y[known].tolist(), strict=True)):
            (path.lineTo if number else path.moveTo)(*point)
        canvas.saveState()
        if style == "band":
            canvas.setFillColor(_BAND)
        else:
            colour, thickness, dashes = _PENS[style]
            canvas.setStrokeColor(colour)
            canvas.setLineWidth(thickness)
            canvas.setDash(dashes)
        if known.any():
            canvas.drawPath(path, stroke=style != "band", fill=style == "band")
        canvas.restoreState()

    def _draw_axes(self) -> None:
        canvas = self.canv
        canvas.setFont(REGULAR, _SIZE)
        canvas.setFillColor(GREY)
        canvas.setStrokeColor(GROUND)
        canvas.setLineWidth(0.7)
        for value, share in _ticks(self._x, 9):
            canvas.line(self._wide * share, 0, self._wide * share, self._high)
            canvas.drawCentredString(self._wide * share, -10, words.number(value))
        for value, share in _ticks(self._y, 6):
            canvas.line(0, self._high * share, self._wide, self._high * share)
            canvas.drawRightString(-4, self._high * share - 2.5, words.figure(value))
        canvas.setStrokeColor(GREY)
        canvas.lines([(0, 0, self._wide, 0), (0, 0, 0, self._high)])
        canvas.drawCentredString(self._wide / 2, -21, printable(self._x.title))
        canvas.saveState()
        canvas.rotate(90)
        canvas.drawCentredString(self._high / 2, _LEFT - _SIZE, printable(self._y.title))
        canvas.restoreState()

    def _draw_marks(self) -> None:
        canvas = self.canv
        canvas.setStrokeColor(INK)
        canvas.setLineWidth(0.5)
        canvas.setFont(BOLD, _SIZE)
        canvas.setFillColor(INK)
        before = -np.inf
        for number, mark in enumerate(self._marks):
            x, wide = float(self._wide * self._x.share(mark.x)), width_of(mark.name, BOLD, _SIZE)
            # Labels stand above the frame. Of several, the first reads up to its line and the
            # others from theirs; one that would overwrite its neighbour goes a row higher.
            leads = number == 0 and len(self._marks) > 1
            left = min(max(x - wide - 2 if leads else x + 2, -_LEFT), self._wide + _RIGHT - wide)
            raised = left < before + 3
            before, top = before if raised else left + wide, self._high + 6 + 10 * raised
            canvas.line(x, 0, x, self._high + 4)
            canvas.drawString(left, top, mark.name)
            if mark.y is not None and self._y.lowest <= mark.y <= self._y.highest:
                canvas.circle(x, float(self._high * self._y.share(mark.y)), 2.3, stroke=0, fill=1)

    def _draw_key(self) -> None:
        left, y = 0.0, -34.0
        self.canv.setFont(REGULAR, _SIZE)
        self.canv.setFillColor(INK)
        for each in self._series:
            outline = np.array([[0, 16, 16, 0], [-3, -3, 3, 3]])
            shape = outline if each.style == "band" else np.array([[0, 16], [0, 0]])
            self._paint(each.style, left + shape[0], y + shape[1])
            self.canv.drawString(left + 20, y - 2.5, each.name)
            left += 34 + width_of(each.name, REGULAR, _SIZE)


def _ticks(axis: Axis, most: int) -> list[tuple[float, float]]:
    values = round_steps(axis.lowest, axis.highest, most)
    placed = zip(values.tolist(), axis.share(values).tolist(), strict=True)
    return [(value, share) for value, share in placed if -1e-9 <= share <= 1 + 1e-9]
