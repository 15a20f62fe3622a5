"""A ship's maintenance record for an auditor: its cover, with a summary of each section."""

from collections.abc import Iterator

from pmsapp.due.items import Status
from pmsapp.exports.papers.document import Cell, Column, Document
from pmsapp.exports.papers.record_cells import ESTIMATED
from pmsapp.exports.papers.record_sections import SECTIONS
from pmsapp.fleet.events import Cause
from pmsapp.i18n import words
from pmsapp.studies.ship_record import ShipRecord

_LEGEND = (
    f"Hours are each engine's total running hours. {ESTIMATED} marks those estimated between "
    "readings. [CLASS] marks a class item and [CRITICAL] a critical part, as the register has "
    "them today.",
    "“Recorded by” names who first wrote the entry, by which way, and on which day (UTC): the user "
    "signed in to a form or the on-board page, whoever imported the file, or the program that "
    "used the API. If somebody else did the work, only the entry's text can say so.",
    "A job is late if it was done past its due hours or date, under the interval then in force. "
    "No tolerance is allowed. Due points follow from the logbook as it stands today. A job counts "
    "as overdue by the last hours reported, never by a forecast.",
    "The logbook keeps every version of an entry. Sections 1 to 6 show those that stand, and "
    "section 8 what was corrected or withdrawn.",
    "The program that made this record is not approved by a class society.",
)


def record_pdf(record: ShipRecord, *, simulated: bool) -> bytes:
    ship, period = record.ship, record.period
    imo = f", IMO {ship['imo']}" if ship["imo"] else ""
    document = Document(
        f"Maintenance record {period.year}" if period.year else "Maintenance record",
        f"{ship['ship']}{imo} · {period.first} to {period.last}",
        record.today,
        simulated=simulated,
        landscape=True,
    )
    _cover(document, record)
    document.new_page()
    for section in SECTIONS:
        section(document, record)
    return document.pdf()


def record_name(record: ShipRecord) -> str:
    period = record.period
    return f"record {period.year or f'{period.first} to {period.last}'} {record.ship['ship']}"


def _cover(document: Document, record: ShipRecord) -> None:
    if record.disagreements:
        document.warning(
            f"The logbook has {words.count(len(record.disagreements), 'open disagreement')}, which "
            "may bear on these figures: see section 8."
        )
    if record.ships_copy:
        document.text("Made from the ship's copy. The office may hold later changes.")
    document.table(
        [Column("Section", 3), Column("In this period", 7)],
        [[Cell(title, bold=True), text.capitalize()] for title, text in _summary(record)],
        size=9,
    )
    document.heading("How to read it")
    document.points(_LEGEND)
    document.heading("Checked")
    document.table(
        [Column("By", 2), Column("Name", 3), Column("Date", 2), Column("Signature", 3)],
        [[f"{who}\n ", "", "", ""] for who in ("Chief engineer", "Superintendent")],
        grid=True,
    )


def _summary(record: ShipRecord) -> Iterator[tuple[str, str]]:
    engines, failures, timing = record.engines, record.failures, record.timing
    read = f"{words.count(int(engines['readings'].sum()), 'reading')} of"
    silent = {"without a reading": int(engines["readings"].eq(0).sum())}
    yield "1. Running hours", f"{read} {_tally(len(engines), 'engine', silent)}"
    late = timing[timing["late"]].groupby("seq")["allowed"].all()
    judged = record.work["seq"].map(timing.groupby("seq")["judged"].all()).eq(True)
    timed = {
        "late": int((~late).sum()),
        "late but as postponed": int(late.sum()),
        "with an unknown due point": (~judged & ~record.work["seq"].isin(late.index)).sum(),
    }
    yield "2. Jobs done", _tally(len(record.work), "sign-off", timed)
    jobs = record.outstanding.drop_duplicates(["engine_id", "job_id", "status"])
    overdue = jobs[jobs["status"] == Status.OVERDUE]
    vital = {"class or critical": int((overdue["critical"] | overdue["class_item"]).sum())}
    postponed, unknown = ((jobs["status"] == s).sum() for s in (Status.POSTPONED, Status.UNKNOWN))
    others = _parts({"postponed": postponed, "of unknown status": unknown})
    if unjudged := int(engines["end_h"].isna().sum()):
        others.append(f"{words.count(unjudged, 'engine')} without running hours to judge by")
    yield (
        "3. Outstanding at the end",
        "; ".join([_tally(len(overdue), "overdue job", vital), *others]),
    )
    yield "4. Postponements", _tally(len(record.postponements), "postponement", {})
    kinds = {"at sea": "at_sea", "found at a job": "found", "of a critical part": "critical"}
    counts = {text: failures[name].sum() for text, name in kinds.items()}
    yield "5. Failures", _tally(len(failures), "failure", counts)
    broke = {"after a failure": (record.exchanges["cause"] == Cause.REPLACED).sum()}
    yield "6. Parts exchanged or renewed", _tally(len(record.exchanges), "part", broke)
    others = _parts(
        {
            "other than the maker's at the end": len(record.departures),
            "of the maker's edited in the register": len(record.register_edits),
        }
    )
    yield "7. Intervals", "; ".join([_tally(len(record.interval_changes), "change", {}), *others])
    withdrawn = sum(each.after["withdrawn"] for each in record.amendments)
    corrected = _tally(len(record.amendments) - withdrawn, "correction", {})
    yield "8. Corrections and withdrawals", f"{corrected}; {_tally(withdrawn, 'withdrawal', {})}"


def _tally(total: int, noun: str, among: dict[str, int]) -> str:
    whole, parts = words.count(total, noun) if total else f"no {noun}s", _parts(among)
    return f"{whole}, of which {words.listing(parts)}" if parts else whole


def _parts(counts: dict[str, int]) -> list[str]:
    return [f"{count:,} {text}" for text, count in counts.items() if count]
