"""A ship's maintenance record for an auditor: its cover, and the order of its sections."""

from collections.abc import Callable
from dataclasses import dataclass

from pmsapp.core.fields import DATE
from pmsapp.exports.labels import ABOUT, RANGE, with_imo
from pmsapp.exports.papers import record_sections as sections
from pmsapp.exports.papers import record_summaries as summaries
from pmsapp.exports.papers import record_texts as texts
from pmsapp.exports.papers.document import Cell, Column, Document
from pmsapp.i18n.message import Message, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.studies.ship_record import ShipRecord


@dataclass(frozen=True)
class _Section:
    title: Message
    summarise: Callable[[ShipRecord], Message]
    write: Callable[[Document, ShipRecord], None]
    room: float = 95
    """It starts a new page unless this many points are left."""


_SECTIONS = (
    _Section(phrase("Running hours"), summaries.running_hours, sections.running_hours),
    _Section(phrase("Jobs done"), summaries.jobs_done, sections.jobs_done),
    _Section(
        phrase("Outstanding at the period's end"), summaries.outstanding, sections.outstanding
    ),
    _Section(phrase("Postponements"), summaries.postponements, sections.postponements),
    _Section(phrase("Failures"), summaries.failures, sections.failures),
    _Section(phrase("Parts exchanged or renewed"), summaries.exchanges, sections.exchanges, 120),
    _Section(phrase("Intervals"), summaries.intervals, sections.intervals),
    _Section(phrase("Corrections and withdrawals"), summaries.amendments, sections.amendments),
)
_LEGEND = (
    phrase(
        "Hours are each machine's total running hours. {sign} marks those that are estimated "
        "between readings. {class_item} marks a class item and {critical} a critical part, as the "
        "equipment list has them today.",
        sign=ABOUT,
        class_item=texts.CLASS(),
        critical=texts.CRITICAL(),
    ),
    phrase(
        "“Recorded by” shows who first wrote the entry, how, and on which day (UTC). That is the "
        "user of a form or of the on-board page, the person who imported the file, or the program "
        "that used the API. Somebody else may have done the work."
    ),
    phrase(
        "A job is late if it was done after its due hours or date, by the interval that applied "
        "then. No tolerance is allowed. Due points follow from the logbook as it is today. A job "
        "counts as overdue by the last hours reported, never by a forecast."
    ),
    phrase(
        "The logbook keeps every version of an entry. Sections 1 to 6 show the latest versions, "
        "and section 8 shows what was corrected or withdrawn."
    ),
    texts.NOT_APPROVED(),
)


def record_pdf(record: ShipRecord, *, simulated: bool) -> bytes:
    period = record.period
    document = Document(
        texts.TITLE_OF_YEAR(year=period.year) if period.year else _("Maintenance record"),
        f"{with_imo(record.ship, record.imo)} · {RANGE(low=period.first, high=period.last)}",
        record.today,
        simulated=simulated,
        landscape=True,
    )
    _cover(document, record)
    document.new_page()
    for number, section in enumerate(_SECTIONS, 1):
        document.heading(f"{number}. {section.title}", room=section.room)
        section.write(document, record)
    return document.pdf()


def record_name(record: ShipRecord) -> str:
    """Return the start of the file's name, which is the same in every language."""
    period = record.period
    return f"record {period.year or f'{period.first} to {period.last}'} {record.ship}"


def _cover(document: Document, record: ShipRecord) -> None:
    if record.disagreements:
        document.warning(texts.DISAGREEMENTS(count=len(record.disagreements)))
    if record.ships_copy:
        document.text(_("This was made from the ship's copy. The office may hold later changes."))
    document.table(
        [Column(_("Section"), 3), Column(_("In this period"), 7)],
        [
            [Cell(f"{number}. {section.title}", bold=True), section.summarise(record)]
            for number, section in enumerate(_SECTIONS, 1)
        ],
        size=9,
    )
    document.heading(_("How to read it"))
    document.points(_LEGEND)
    document.heading(_("Checked"))
    document.table(
        [
            Column(_("By"), 2),
            Column(_("Name"), 3),
            Column(DATE.label, 2),
            Column(_("Signature"), 3),
        ],
        [[f"{who}\n ", "", "", ""] for who in (_("Chief engineer"), _("Superintendent"))],
        grid=True,
    )
