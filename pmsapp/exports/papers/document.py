"""An A4 document, built from the top down. All text is plain: nothing in it is read as markup."""

import io
import re
import threading
from collections.abc import Iterable, Sequence
from datetime import date
from xml.sax.saxutils import escape

from reportlab.lib.colors import Color
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    PageBreak,
    PageTemplate,
    Paragraph,
)

from pmsapp import __version__
from pmsapp.exports.labels import PAGE, SIMULATED
from pmsapp.exports.papers import tables
from pmsapp.exports.papers.lettering import (
    BAD,
    BOLD,
    GREY,
    INK,
    LINE,
    NAVY,
    REGULAR,
    printable,
    shortened,
    width_of,
)
from pmsapp.exports.papers.tables import Band, Cell, Column, Row, Wording
from pmsapp.i18n import words
from pmsapp.i18n.message import NOTHING
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.reader import current_reader

__all__ = ["Band", "Cell", "Column", "Document", "Row", "Wording"]  # not shown

_SIDE, _TOP, _BOTTOM = 15 * mm, 19 * mm, 17 * mm
_MARGIN_SIZE = 7.5
# A font reads its file through one cursor while it is being embedded.
_BUILDING = threading.Lock()


def _style(font: str, size: float, colour: Color, before: float, after: float) -> ParagraphStyle:
    return ParagraphStyle(
        f"{font} {size}",
        fontName=font,
        fontSize=size,
        leading=1.32 * size,
        textColor=colour,
        spaceBefore=before,
        spaceAfter=after,
        bulletFontName=font,
    )


_TITLE = _style(BOLD, 18, NAVY, 0, 1)
_SUBJECT = _style(REGULAR, 11.5, GREY, 0, 9)
_HEADING = _style(BOLD, 11.5, NAVY, 12, 4)
_SUBHEADING = _style(BOLD, 9, NAVY, 6, 3)
_TEXT = _style(REGULAR, 9, INK, 0, 5)
_WARNING = _style(BOLD, 9, BAD, 0, 5)
_NOTE = _style(REGULAR, 7.5, GREY, 0, 5)
_POINT = ParagraphStyle("point", _TEXT, leftIndent=12, bulletFontSize=9, spaceAfter=3)


class Document:
    """`title` and `subject` open the first page and head the others."""

    def __init__(
        self,
        title: Wording,
        subject: str,
        made_on: date,
        *,
        simulated: bool,
        landscape: bool = False,
    ) -> None:
        self._title, self._subject = str(title), subject
        self._made_on, self._simulated = made_on, simulated
        self._page = (A4[1], A4[0]) if landscape else A4
        self.width: float = self._page[0] - 2 * _SIDE
        self._story: list[Flowable] = [_paragraph(title, _TITLE), _paragraph(subject, _SUBJECT)]

    def heading(self, text: Wording, *, room: float = 95) -> None:
        """It goes to the next page unless `room` points are left for it and what follows."""
        self._story += [CondPageBreak(room), _Heading(str(text))]

    def subheading(self, text: Wording, *, room: float = 80) -> None:
        self._story += [CondPageBreak(room), _paragraph(text, _SUBHEADING)]

    def text(self, text: Wording) -> None:
        self._story.append(_paragraph(text, _TEXT))

    def note(self, text: Wording) -> None:
        self._story.append(_paragraph(text, _NOTE))

    def warning(self, text: Wording) -> None:
        self._story.append(_paragraph(text, _WARNING))

    def points(self, texts: Iterable[Wording]) -> None:
        self._story += [Paragraph(_markup(text), _POINT, bulletText="•") for text in texts]

    def table(
        self,
        columns: Sequence[Column],
        rows: Iterable[Row],
        *,
        empty: Wording = NOTHING,
        size: float = 7.5,
        grid: bool = False,
    ) -> None:
        """`empty` stands in for a table without rows. `grid` also rules between the columns."""
        if listed := list(rows):
            self._story.append(tables.table(columns, listed, self.width, size, grid=grid))
        else:
            self.text(empty)

    def add(self, flowable: Flowable) -> None:
        self._story.append(flowable)

    def new_page(self) -> None:
        self._story.append(PageBreak())

    def pdf(self) -> bytes:
        file = io.BytesIO()
        height = self._page[1] - _TOP - _BOTTOM
        frame = Frame(_SIDE, _BOTTOM, self.width, height, 0, 0, 0, 0)
        template = BaseDocTemplate(
            file,
            pagesize=self._page,
            pageTemplates=[PageTemplate(frames=[frame], onPageEnd=self._draw_margins)],
            title=f"{self._title}: {self._subject}",
            subject=self._subject,
            author="",
            creator=f"pmsapp {__version__}",
            lang=current_reader().language,
            initialFontName=REGULAR,
        )
        with _BUILDING:
            template.build(list(self._story), canvasmaker=_NumberedCanvas)
        return file.getvalue()

    def _draw_margins(self, canvas: Canvas, _template: BaseDocTemplate) -> None:
        right, top = _SIDE + self.width, self._page[1] - _TOP + 6 * mm
        mark = printable(str(SIMULATED())) if self._simulated else ""
        canvas.saveState()
        canvas.setFont(BOLD, _MARGIN_SIZE)
        canvas.setFillColor(BAD)
        canvas.drawRightString(right, top, mark)
        canvas.setFont(REGULAR, _MARGIN_SIZE)
        canvas.setFillColor(GREY)
        canvas.setStrokeColor(LINE)
        canvas.setLineWidth(0.5)
        if canvas.getPageNumber() > 1:
            room = self.width - width_of(mark, BOLD, _MARGIN_SIZE) - 5 * mm
            head = shortened(f"{self._title} · {self._subject}", REGULAR, _MARGIN_SIZE, room)
            canvas.drawString(_SIDE, top, head)
            canvas.line(_SIDE, top - 2 * mm, right, top - 2 * mm)
        canvas.line(_SIDE, _BOTTOM - 3 * mm, right, _BOTTOM - 3 * mm)
        canvas.translate(_SIDE, _BOTTOM - 7 * mm)
        made = _("Made on {day} by pmsapp {version}", day=self._made_on, version=__version__)
        canvas.drawString(0, 0, printable(made))
        canvas.translate(self.width, 0)
        canvas.doForm(f"number{canvas.getPageNumber()}")
        canvas.restoreState()


class _NumberedCanvas(Canvas):
    """Each page refers to its number, which is drawn once the count is known."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        for page in range(1, pages + 1):
            self.beginForm(f"number{page}", -150, -10, 0, 20)
            self.setFont(REGULAR, _MARGIN_SIZE)
            self.setFillColor(GREY)
            self.drawRightString(0, 0, printable(str(PAGE(page=page, pages=pages))))
            self.endForm()
        super().save()


class _Heading(Flowable):
    """Also an entry in the viewer's list of contents."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text, self._paragraph = text, _paragraph(text, _HEADING)
        self.spaceBefore, self.spaceAfter = _HEADING.spaceBefore, _HEADING.spaceAfter

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        self.width, self.height = self._paragraph.wrap(available_width, available_height)
        return self.width, self.height

    def draw(self) -> None:
        key = f"heading{id(self)}"
        self.canv.bookmarkHorizontal(key, 0, self.height)
        self.canv.addOutlineEntry(self._text, key)
        self._paragraph.drawOn(self.canv, 0, 0)


def _paragraph(text: Wording, style: ParagraphStyle) -> Paragraph:
    return Paragraph(_markup(text), style)


def _markup(text: Wording) -> str:
    # A figure stays on one line with the reader's unit for hours.
    unit = re.escape(words.hours(0).strip("0 "))
    unbroken = re.sub(rf"(?<=\d) (?={unit}\b)", "\N{NO-BREAK SPACE}", printable(str(text)))
    return escape(unbroken).replace("\n", "<br/>")
