"""The numbered sections of a ship's maintenance record."""

from collections.abc import Callable, Iterator

import pandas as pd

from pmsapp.core.frames import Record, dates, day_number, records
from pmsapp.due.items import Status
from pmsapp.exports.papers import record_cells as cells
from pmsapp.exports.papers.document import Band, Cell, Column, Document, Row
from pmsapp.exports.papers.lettering import BAD, INK, QUIET
from pmsapp.exports.papers.record_cells import UNKNOWN, day, hours
from pmsapp.fleet.events import Cause
from pmsapp.i18n import words
from pmsapp.logbook.submission import IMPORT
from pmsapp.studies.ship_record import ShipRecord

_DATE, _HOURS = Column("Date", 52), Column("Engine, h", 50, "right")
_POSITIONS, _RECORDER = Column("Pos.", 46), Column("Recorded by", 138)
_WRITER = ["author", "channel", "recorded_on"]
_WRITING = [*_WRITER, "corrected"]
_NOUNS = {
    "hours": "Reading",
    "failures": "Failure",
    "work": "Job done",
    "measurements": "Measurement",
    "postponements": "Postponement",
}
_CAUSES = {
    Cause.REPLACED: "Failure",
    Cause.ASSEMBLY: "With its assembly",
    Cause.INSTALLED: "As the register states",
}
_DECISIONS = {
    "approval": "Advice approved",
    "override": "Advice approved, though it raises cost",
    "manual": "Set by hand",
    "rule": "Set back: no longer allowed",
    IMPORT: "Imported from a file",
}


def _by_engine(
    frame: pd.DataFrame, alike: list[str], line: Callable[[Record, list[Record]], Row]
) -> Iterator[Row]:
    """Rows that agree in the `alike` columns share a line. It gets the first, and them all."""
    if "recorded_at" in frame:
        frame = frame.assign(recorded_on=frame["recorded_at"].dt.normalize())
    engines: dict[str, dict[tuple[object, ...], list[Record]]] = {}
    for row in records(frame.sort_values("engine_id", kind="stable")):
        key = tuple(row[name] for name in alike)
        engines.setdefault(row["engine"], {}).setdefault(key, []).append(row)
    for engine, lines in engines.items():
        yield Band(engine)
        yield from (line(rows[0], rows) for rows in lines.values())


def _positions(rows: list[Record]) -> str:
    return cells.positions(row["position"] for row in rows)


def _running_hours(document: Document, record: ShipRecord) -> None:
    def standing(engine: Record, name: str) -> Cell:
        on = engine[f"{name}_date"]
        text = hours(engine[f"{name}_h"], engine[f"{name}_estimated"])
        return Cell(text, f"on {day(on)}" if on else "")

    def line(engine: Record) -> Row:
        remarks = [
            f"Meter replaced: {engine['meter_changes']}." if engine["meter_changes"] else None,
            f"Retired on {engine['retired']}." if engine["retired"] else None,
            None if engine["readings"] else "No reading in the period.",
        ]
        return [
            *(engine["engine"], engine["model"]),
            *(standing(engine, "start"), standing(engine, "end")),
            hours(engine["run_h"], engine["start_estimated"] or engine["end_estimated"]),
            *(f"{engine['readings']:,}", words.sentences(*remarks)),
        ]

    document.heading("1. Running hours")
    numbers = ("At the start, h", "At the end, h", "Run, h", "Readings")
    document.table(
        [
            *(Column("Engine", 2), Column("Model", 2.4)),
            *(Column(title, 1, "right") for title in numbers),
            Column("Remarks", 2.6),
        ],
        map(line, records(record.engines)),
        empty="The ship had no engines in service.",
    )
    if record.engines[["start_date", "end_date"]].notna().any(axis=None):
        document.note("A date shows where the known hours begin later or end sooner.")


def _jobs_done(document: Document, record: ShipRecord) -> None:
    timing: dict[int, list[Record]] = {}
    for each in records(record.timing):
        timing.setdefault(each["seq"], []).append(each)

    def line(entry: Record, entries: list[Record]) -> Row:
        done = [each for row in entries for each in timing.get(row["seq"], ())]
        own = [each for each in done if each["job_id"] == entry["job_id"]]
        return [
            *(day(entry["date"]), hours(entry["total_h"], entry["estimated"])),
            cells.subject(entry, "job", cells.included(entry["job_id"], done)),
            cells.positions((row["position"] for row in own + entries), missing="all"),
            cells.timing(entry["job_id"], done),
            words.sentences("Found failed." if entry["found_failed"] else None, entry["note"]),
            cells.recorder(entry),
        ]

    document.heading("2. Jobs done")
    document.table(
        [
            *(_DATE, _HOURS, Column("Job", 215), _POSITIONS),
            *(Column("Timing", 130), Column("Findings", 132), _RECORDER),
        ],
        _by_engine(
            record.work, ["date", "job_id", "total_h", "found_failed", "note", *_WRITING], line
        ),
        empty="No job is recorded as done in the period.",
    )


def _outstanding(document: Document, record: ShipRecord) -> None:
    last = record.period.last

    def line(item: Record, items: list[Record]) -> Row:
        overdue, reason = item["status"] == Status.OVERDUE, Cell("")
        if item["reason"]:
            verb = "Was postponed" if overdue else "Postponed"
            until = cells.limits(item["until_h"], item["until_date"])
            reason = Cell(item["reason"], f"{verb} until {until}\nRecorded by {cells.stamp(item)}")
        elif overdue:
            reason = Cell("No reason recorded", colour=QUIET)
        elif item["status"] == Status.UNKNOWN:
            reason = Cell("The log does not show when, or at what hours, it was last done.")
        days = item["calendar_day"] and day_number(last) - item["calendar_day"]
        return [
            *(cells.subject(item, "job"), _positions(items)),
            Cell(item["status"].capitalize(), bold=overdue, colour=BAD if overdue else INK),
            cells.limits(item["due_h"], item["calendar_date"]),
            Cell(hours(item["now_h"]), f"on {day(item['now_date'])}" if item["now_date"] else ""),
            cells.past_due(item["remaining_h"] and -item["remaining_h"], days),
            reason,
        ]

    items = record.outstanding.sort_values("status", kind="stable")
    items = items.assign(
        calendar_date=dates(items["calendar_day"]), now_date=dates(items["now_day"])
    )
    alike = ["job_id", "status", "due_h", "calendar_day", "reason", "until_h", "until_date"]
    document.heading(f"3. Outstanding on {last}")
    document.table(
        [
            *(Column("Job", 195), _POSITIONS, Column("Status", 52), Column("Due at", 105)),
            *(Column("Last known, h", 68, "right"), Column("Past due by", 90)),
            Column("Reason", 207),
        ],
        _by_engine(items, [*alike, *_WRITER], line),
        empty="No job was overdue, postponed or of unknown status.",
    )
    unjudged = record.engines.loc[record.engines["end_h"].isna(), "engine"]
    if len(unjudged):
        document.warning(
            f"No running hours by then for {words.listing(unjudged)}: overdue jobs may be missing."
        )


def _postponements(document: Document, record: ShipRecord) -> None:
    def line(entry: Record, entries: list[Record]) -> Row:
        return [
            *(day(entry["date"]), cells.subject(entry, "job"), _positions(entries)),
            cells.limits(entry["until_h"], entry["until_date"]),
            *(entry["reason"], cells.recorder(entry)),
        ]

    document.heading("4. Postponements")
    alike = ["date", "job_id", "until_h", "until_date", "reason", *_WRITING]
    document.table(
        [
            *(_DATE, Column("Job", 195), _POSITIONS),
            *(Column("Until", 105), Column("Reason", 227), _RECORDER),
        ],
        _by_engine(record.postponements, alike, line),
        empty="No job was postponed in the period.",
    )


def _failures(document: Document, record: ShipRecord) -> None:
    def line(entry: Record, _: list[Record]) -> Row:
        where = "At a job" if entry["found"] else "At sea" if entry["at_sea"] else "Not at sea"
        told = {"Found at": "job", "Mode": "mode", "Cause": "cause"}
        account = [
            f"{label}: {entry[name].rstrip('.')}." for label, name in told.items() if entry[name]
        ]
        return [
            *(day(entry["date"]), hours(entry["total_h"], entry["estimated"])),
            *(cells.subject(entry, "part"), _positions([entry]), where),
            hours(entry["stop_hours"]),
            {True: "Replaced", False: "Repaired"}.get(entry["replaced"], UNKNOWN),
            Cell(" ".join(account), entry["description"] or ""),
            *(cells.review(entry), cells.recorder(entry)),
        ]

    document.heading("5. Failures")
    document.table(
        [
            *(_DATE, _HOURS, Column("Part", 100), Column("Pos.", 28), Column("Where", 46)),
            *(Column("Stop, h", 38, "right"), Column("Action", 50), Column("Account", 180)),
            *(Column("Review", 96), Column("Recorded by", 122)),
        ],
        _by_engine(record.failures, ["found", "seq"], line),
        empty="No failure is recorded in the period.",
    )


def _exchanges(document: Document, record: ShipRecord) -> None:
    def line(change: Record, changes: list[Record]) -> Row:
        ages = sorted({round(each["age_out_h"] or 0) for each in changes})
        age = " to ".join(dict.fromkeys(f"{each:,}" for each in (ages[0], ages[-1])))
        return [
            *(day(change["date"]), hours(change["total_h"], change["estimated"])),
            *(cells.subject(change, "part"), _positions(changes)),
            _CAUSES.get(change["cause"], change["job"]),
            *(change["serial_out"] or UNKNOWN, age if change["aged"] else UNKNOWN),
            *(change["serial"] or UNKNOWN, hours(change["age_h"])),
        ]

    changes = record.exchanges.assign(
        aged=record.exchanges["age_out_h"].notna(),
        # Those without a position cannot be told apart on one line.
        apart=record.exchanges["seq"].where(record.exchanges["position"].isna()),
    )
    alike = ["date", "total_h", "part_id", "cause", "job", "serial_out", "serial", "age_h"]
    document.heading("6. Parts exchanged or renewed", room=120)
    if len(changes):
        document.note(
            "Each replacement after a failure, and each job that leaves a part as good as new, be "
            "it exchanged or overhauled. A part's hours count from new or from its last overhaul. "
            "The part put in has 0 h unless the entry says otherwise. A dash is a value that was "
            "not recorded."
        )
    document.table(
        [
            *(_DATE, _HOURS, Column("Part", 140), _POSITIONS, Column("Why", 175)),
            *(Column("Serial out", 90), Column("Its hours", 72, "right")),
            *(Column("Serial in", 90), Column("Its hours", 48, "right")),
        ],
        _by_engine(changes, [*alike, "aged", "apart"], line),
        empty="No part was exchanged or renewed in the period.",
    )


def _intervals(document: Document, record: ShipRecord) -> None:
    def decision(change: Record) -> str:
        if change["taken_over"]:
            return "Imported as already in force"
        run = f", analysis {change['run_id']:.0f}" if change["run_id"] else ""
        return f"{_DECISIONS.get(change['cause'], change['cause'] or UNKNOWN)}{run}"

    def changed(change: Record, _: list[Record]) -> Row:
        return [
            *(day(change["recorded_at"]), cells.subject(change, "job"), hours(change["before_h"])),
            "maker's" if change["after_h"] is None else hours(change["after_h"]),
            *(decision(change), change["author"], change["reference"], change["reason"]),
        ]

    def departed(job: Record, _: list[Record]) -> Row:
        return [
            *(day(job["recorded_at"]), cells.subject(job, "job"), hours(job["maker_h"])),
            *(hours(job["current_h"]), decision(job), job["author"], job["reference"]),
        ]

    def columns(before: str, after: str, *texts: Column) -> list[Column]:
        figures = Column(before, 52, "right"), Column(after, 54, "right")
        deciding = Column("How", 125), Column("By", 70)
        return [Column("Recorded", 52), Column("Job", 160), *figures, *deciding, *texts]

    document.heading("7. Intervals")
    document.table(
        columns("From, h", "To, h", Column("Reference", 122), Column("Reason", 122)),
        _by_engine(record.interval_changes, ["id"], changed),
        empty="No interval in force was changed in the period.",
    )
    if len(record.departures):
        document.subheading(f"In force on {record.period.last}, other than the maker's")
        document.table(
            columns("Maker's, h", "In force, h", Column("Reference", 244)),
            _by_engine(record.departures, ["job_id"], departed),
        )
    if IMPORT in {*record.interval_changes["cause"], *record.departures["cause"]}:
        document.note(
            "An imported interval was decided outside this program: its date and name are the "
            "import's. One imported as already in force is applied to all earlier work too."
        )
    if record.register_edits:
        _register_edits(document, record.register_edits)


def _register_edits(document: Document, edits: list[Record]) -> None:
    def line(edit: Record) -> Row:
        unit = "h" if edit["column"] == "interval_h" else "months"
        return [
            *(edit["job"], edit["model"]),
            *(
                f"{hours(edit[side])} {unit}" if edit[side] else "none"
                for side in ("before", "after")
            ),
            cells.stamp(edit),
        ]

    document.subheading("Edits to the maker's intervals in the register, since the period began")
    document.note("The whole period is judged by these intervals as they are today.")
    figures = Column("From", 60, "right"), Column("To", 60, "right")
    document.table(
        [Column("Job", 250), Column("Model", 200), *figures, _RECORDER], map(line, edits)
    )


def _amendments(document: Document, record: ShipRecord) -> None:
    rows: list[Row] = []
    for each in record.amendments:
        entry = each.before
        rows.append(
            [
                *(day(entry["date"]), _NOUNS[each.table.name], cells.place(entry)),
                cells.amended(each),
                cells.stamp(each.after),
            ]
        )
    document.heading("8. Corrections and withdrawals")
    document.table(
        [
            *(Column("Dated", 52), Column("Entry", 65), Column("Of", 200)),
            *(Column("Change", 302), Column("Changed by", 138)),
        ],
        rows,
        empty="No entry of the period was corrected or withdrawn, nor any other entry during it.",
    )
    if record.disagreements:
        document.subheading("Open disagreements in the logbook, of any date")
        document.table(
            [Column("Kind", 1), Column("Entries", 2), Column("Remark", 2)],
            [
                [
                    each.kind.value,
                    "\n".join(f"{e['date']}: {cells.place(e)}" for e in sides),
                    each.text,
                ]
                for each, sides in record.disagreements
            ],
        )


SECTIONS = (
    *(_running_hours, _jobs_done, _outstanding, _postponements),
    *(_failures, _exchanges, _intervals, _amendments),
)
