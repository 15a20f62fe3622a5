"""The numbered sections of a ship's maintenance record, each without its heading."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import TypeVar

from pmsapp.core.fields import DATE, ENGINE, JOB, MODEL, PART, STOP_HOURS
from pmsapp.due.items import Status
from pmsapp.exports.labels import STATUS_LABELS, UNKNOWN, from_to
from pmsapp.exports.papers import record_cells as cells
from pmsapp.exports.papers import record_texts as texts
from pmsapp.exports.papers.document import Band, Cell, Column, Document, Row, Wording
from pmsapp.exports.papers.lettering import BAD, GREY, INK
from pmsapp.exports.papers.record_cells import day, hours
from pmsapp.fleet.events import Cause
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase
from pmsapp.logbook.kinds import FAILURES, POSTPONEMENTS
from pmsapp.logbook.submission import IMPORT
from pmsapp.studies.amendments import Amendment, RegisterEdit
from pmsapp.studies.record_rows import (
    ChangedInterval,
    Decided,
    ExchangedPart,
    FailedPart,
    Logged,
    MachineHours,
    OfPart,
    OutstandingJob,
    OwnInterval,
    PostponedJob,
    WorkDone,
)
from pmsapp.studies.ship_record import ShipRecord

_OfPart = TypeVar("_OfPart", bound=OfPart)

_POS, _RECORDED_BY = phrase("Pos."), phrase("Recorded by")
_DATE, _HOURS = Column(DATE.label, 52), Column(phrase("Total, h"), 50, "right")
_POSITIONS, _RECORDER = Column(_POS, 46), Column(_RECORDED_BY, 138)
_REASON = POSTPONEMENTS["reason"].label
_CAUSES = {
    Cause.REPLACED: texts.AFTER_FAILURE(),
    Cause.ASSEMBLY: phrase("With its assembly"),
    Cause.INSTALLED: phrase("As the equipment list states"),
}
_DECISIONS = {
    "approval": phrase("Advice approved"),
    "override": phrase("Advice approved, though it raises the cost"),
    "manual": phrase("Set by hand"),
    "rule": phrase("Set back, as it was no longer allowed"),
    IMPORT: texts.FROM_A_FILE(),
}


def _by_machine(
    rows: Iterable[_OfPart],
    line: Callable[[_OfPart, list[_OfPart]], Row],
    alike: Callable[[_OfPart], Hashable] = id,
) -> Iterator[Row]:
    """Rows that are `alike` share a line. `line` is given the first of them, and them all."""
    machines: dict[str, dict[Hashable, list[_OfPart]]] = {}
    for row in sorted(rows, key=attrgetter("engine_id")):
        machines.setdefault(row.engine, {}).setdefault(alike(row), []).append(row)
    for machine, lines in machines.items():
        yield Band(machine)
        yield from (line(same[0], same) for same in lines.values())


def _same_entry(*names: str) -> Callable[[Logged], Hashable]:
    """Entries are alike if these columns, their date, their texts and their recording are."""
    columns = attrgetter(*names, "date", "details", "author", "channel", "corrected")
    return lambda entry: (columns(entry), entry.recorded_at.date())


def _positions(rows: Sequence[Logged | OutstandingJob | ExchangedPart]) -> str:
    return cells.positions(row.position for row in rows) or UNKNOWN


def running_hours(document: Document, record: ShipRecord) -> None:
    def line(machine: MachineHours) -> Row:
        changes, retired = machine.meter_changes, machine.retired
        remarks = words.sentences(
            changes and texts.METER_REPLACED(days=changes),
            retired and _("It was retired on {day}.", day=retired),
            None if machine.readings else texts.NO_READING(),
        )
        return [
            *(machine.engine, machine.model),
            cells.hours_on(hours(machine.start_h, machine.start_estimated), machine.start_date),
            cells.hours_on(hours(machine.end_h, machine.end_estimated), machine.end_date),
            hours(machine.run_h, machine.start_estimated or machine.end_estimated),
            *(words.number(machine.readings), remarks),
        ]

    numbers = _("At the start, h"), _("At the end, h"), _("Run, h"), _("Readings")
    document.table(
        [
            *(Column(ENGINE.label, 2), Column(MODEL.label, 2.4)),
            *(Column(title, 1, "right") for title in numbers),
            Column(_("Remarks"), 2.6),
        ],
        map(line, record.machines),
        empty=_("The ship had no machines with an hour meter in service."),
    )
    if any(machine.start_date or machine.end_date for machine in record.machines):
        document.note(_("A date shows where the known hours begin later or end sooner."))


def jobs_done(document: Document, record: ShipRecord) -> None:
    def line(entry: WorkDone, entries: list[WorkDone]) -> Row:
        done = [each for row in entries for each in record.timing.get(row.seq, ())]
        positions = [each.position for each in done if each.job_id == entry.job_id]
        found_failed = entry.found_failed and _("The part was found failed.")
        return [
            *(day(entry.date), hours(entry.total_h, entry.estimated)),
            cells.job(entry, cells.included(entry.job_id, done)),
            cells.positions([*positions, *(row.position for row in entries)]) or _("all"),
            cells.timing(entry.job_id, done),
            cells.with_details(found_failed, entry.note, details=entry.details),
            cells.recorder(entry),
        ]

    document.table(
        [
            *(_DATE, _HOURS, Column(JOB.label, 215), _POSITIONS),
            *(Column(_("Timing"), 130), Column(_("Findings and details"), 132), _RECORDER),
        ],
        _by_machine(record.work, line, _same_entry("job_id", "total_h", "found_failed", "note")),
        empty=texts.NO_WORK(),
    )


def outstanding(document: Document, record: ShipRecord) -> None:
    def line(item: OutstandingJob, items: list[OutstandingJob]) -> Row:
        overdue, due_on = item.status == Status.OVERDUE, item.calendar_date
        late_days = (record.period.last - due_on).days if due_on else None
        return [
            *(cells.job(item), _positions(items)),
            Cell(STATUS_LABELS[item.status], bold=overdue, colour=BAD if overdue else INK),
            cells.limits(item.due_h, due_on),
            cells.hours_on(hours(item.now_h), item.now_date),
            cells.past_due(item.remaining_h and -item.remaining_h, late_days),
            _why_outstanding(item),
        ]

    def alike(item: OutstandingJob) -> Hashable:
        due = item.job_id, item.status, item.due_h, item.calendar_date
        postponed = item.reason, item.until_h, item.until_date, item.author, item.channel
        return due, postponed, item.recorded_at and item.recorded_at.date()

    document.table(
        [
            *(Column(JOB.label, 195), _POSITIONS, Column(_("Status"), 52)),
            *(Column(_("Due at"), 105), Column(_("Last known, h"), 68, "right")),
            *(Column(_("Past due by"), 90), Column(_REASON, 207)),
        ],
        _by_machine(sorted(record.outstanding, key=attrgetter("status")), line, alike),
        empty=texts.NOTHING_OUTSTANDING(),
    )
    if unjudged := [machine.engine for machine in record.machines if machine.end_h is None]:
        document.warning(texts.NO_HOURS_BY_THEN(machines=unjudged))


def _why_outstanding(item: OutstandingJob) -> Cell:
    overdue = item.status == Status.OVERDUE
    if item.reason:
        postponed = texts.WAS_POSTPONED if overdue else texts.POSTPONED
        until = postponed(limits=cells.limits(item.until_h, item.until_date))
        by = texts.RECORDED_BY(stamp=cells.stamp(item.author, item.channel, item.recorded_at))
        return Cell(item.reason, f"{until}\n{by}")
    if overdue:
        return Cell(texts.NO_REASON(), colour=GREY)
    if item.status == Status.UNKNOWN:
        return Cell(_("The log does not show when, or at what hours, it was last done."))
    return Cell("")


def postponements(document: Document, record: ShipRecord) -> None:
    def line(entry: PostponedJob, entries: list[PostponedJob]) -> Row:
        return [
            *(day(entry.date), cells.job(entry), _positions(entries)),
            cells.limits(entry.until_h, entry.until_date),
            *(cells.with_details(entry.reason, details=entry.details), cells.recorder(entry)),
        ]

    alike = _same_entry("job_id", "until_h", "until_date", "reason")
    document.table(
        [
            *(_DATE, Column(JOB.label, 195), _POSITIONS),
            *(Column(_("Until"), 105), Column(_REASON, 227), _RECORDER),
        ],
        _by_machine(record.postponements, line, alike),
        empty=texts.NO_POSTPONEMENTS(),
    )


def failures(document: Document, record: ShipRecord) -> None:
    action = FAILURES["action"]

    def line(entry: FailedPart, same: list[FailedPart]) -> Row:
        at_sea = FAILURES["at_sea"].label if entry.at_sea else _("Not at sea")
        taken = action.choice_labels["replaced" if entry.replaced else "repaired"]
        found = entry.found_at and texts.FOUND_AT(job=entry.found_at)
        return [
            *(day(entry.date), hours(entry.total_h, entry.estimated)),
            *(cells.part(entry), _positions(same), _("At a job") if found else at_sea),
            *(hours(entry.stop_hours), UNKNOWN if entry.replaced is None else taken),
            Cell(cells.with_details(found, details=entry.details), entry.description or ""),
            *(cells.review(entry), cells.recorder(entry)),
        ]

    document.table(
        [
            *(_DATE, _HOURS, Column(PART.label, 100), Column(_POS, 28), Column(_("Where"), 46)),
            *(Column(STOP_HOURS.label, 38, "right"), Column(action.label, 50)),
            Column(_("What happened"), 180),
            *(Column(_("Review"), 96), Column(_RECORDED_BY, 122)),
        ],
        _by_machine(record.failures, line),
        empty=texts.NO_FAILURES(),
    )


def exchanges(document: Document, record: ShipRecord) -> None:
    def line(change: ExchangedPart, changes: list[ExchangedPart]) -> Row:
        ages = sorted(round(each.age_out_h) for each in changes if each.age_out_h is not None)
        return [
            *(day(change.date), hours(change.total_h, change.estimated)),
            *(cells.part(change), _positions(changes), _CAUSES.get(change.cause, change.job)),
            change.serial_out or UNKNOWN,
            from_to(hours(ages[0]), hours(ages[-1])) if ages else UNKNOWN,
            *(change.serial or UNKNOWN, hours(change.age_h)),
        ]

    def alike(change: ExchangedPart) -> Hashable:
        what = change.date, change.total_h, change.part_id, change.cause, change.job
        parts = change.serial_out, change.age_out_h is None, change.serial, change.age_h
        # Those without a position could not be told apart on one line.
        return what, parts, change.seq if change.position is None else None

    if record.exchanges:
        document.note(
            _(
                "This lists each replacement after a failure, and each job that leaves a part as "
                "good as new, whether by exchange or by overhaul. A part's hours count from new or "
                "from its last overhaul. The part put in has 0 h unless the entry says otherwise. "
                "A dash is a value that was not recorded."
            )
        )
    document.table(
        [
            *(_DATE, _HOURS, Column(PART.label, 140), _POSITIONS, Column(_("Why"), 175)),
            *(Column(_("Serial out"), 90), Column(_("Its hours"), 72, "right")),
            *(Column(_("Serial in"), 90), Column(_("Its hours"), 48, "right")),
        ],
        _by_machine(record.exchanges, line, alike),
        empty=texts.NO_EXCHANGES(),
    )


def intervals(document: Document, record: ShipRecord) -> None:
    def changed(change: ChangedInterval, _same: object) -> Row:
        return [
            *(day(change.recorded_at), cells.job(change), hours(change.before_h)),
            _("maker's") if change.after_h is None else hours(change.after_h),
            *(_decision(change), change.author, change.reference, change.reason),
        ]

    def own(job: OwnInterval, _same: object) -> Row:
        return [
            *(day(job.recorded_at), cells.job(job), hours(job.maker_h), hours(job.current_h)),
            *(_decision(job), job.author, job.reference),
        ]

    def columns(before: str, after: str, *others: Column) -> list[Column]:
        figures = Column(before, 52, "right"), Column(after, 54, "right")
        deciding = Column(_("How"), 125), Column(_("By"), 70)
        return [Column(_("Recorded"), 52), Column(JOB.label, 160), *figures, *deciding, *others]

    document.table(
        columns(_("From, h"), _("To, h"), Column(_("Reference"), 122), Column(_REASON, 122)),
        _by_machine(record.interval_changes, changed),
        empty=texts.NO_INTERVAL_CHANGES(),
    )
    if record.own_intervals:
        last = record.period.last
        document.subheading(_("Intervals that differed from the maker's on {day}", day=last))
        document.table(
            columns(_("Maker's, h"), _("Current, h"), Column(_("Reference"), 244)),
            _by_machine(record.own_intervals, own),
        )
    if any(each.cause == IMPORT for each in (*record.interval_changes, *record.own_intervals)):
        document.note(
            _(
                "An imported interval was decided outside this program, so the date and the name "
                "are those of the import. One that was imported as already in use applies to all "
                "earlier work too."
            )
        )
    if record.register_edits:
        _register_edits(document, record.register_edits)


def _decision(change: Decided) -> Wording:
    if change.taken_over:
        return _("Imported as already in use")
    how = _DECISIONS.get(change.cause or "", change.cause or UNKNOWN)
    return _("{how} (analysis {run:plain})", how=how, run=change.run_id) if change.run_id else how


def _register_edits(document: Document, edits: list[RegisterEdit]) -> None:
    def line(edit: RegisterEdit) -> Row:
        return [
            *(edit.job, edit.model, edit.field.label),
            *(words.number(value) if value else _("none") for value in (edit.before, edit.after)),
            cells.stamp(edit.author, edit.channel, edit.recorded_at),
        ]

    document.subheading(_("Edits to the maker's intervals since the period began"))
    document.note(_("The whole period is judged by these intervals as they are today."))
    names = Column(JOB.label, 220), Column(MODEL.label, 150), Column(_("What changed"), 90)
    figures = Column(_("From"), 55, "right"), Column(_("To"), 55, "right")
    document.table([*names, *figures, _RECORDER], map(line, edits))


def amendments(document: Document, record: ShipRecord) -> None:
    def line(each: Amendment) -> Row:
        return [
            *(day(each.before["date"]), each.kind.entry_title, cells.place(each.before)),
            cells.amended(each),
            cells.stamp(each.after["author"], each.after["channel"], each.after["recorded_at"]),
        ]

    document.table(
        [
            *(_DATE, Column(_("Entry"), 65), Column(_("Subject"), 200)),
            *(Column(_("Change"), 302), Column(_("Changed by"), 138)),
        ],
        map(line, record.amendments),
        empty=texts.NO_AMENDMENTS(),
    )
    if record.disagreements:
        document.subheading(_("Open disagreements in the logbook, of any date"))
        document.table(
            [Column(_("Kind"), 1), Column(_("Entries"), 2), Column(_("Remarks"), 2)],
            [
                [
                    each.kind.label,
                    "\n".join(f"{day(entry['date'])}: {cells.place(entry)}" for entry in sides),
                    each.text,
                ]
                for each, sides in record.disagreements
            ],
        )
