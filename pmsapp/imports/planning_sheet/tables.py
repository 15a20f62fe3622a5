"""A ship's planning sheet, as the machines, parts, jobs and last-done entries that it states."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pmsapp.core.batch import Batch
from pmsapp.core.fields import Table
from pmsapp.core.frames import Record, records
from pmsapp.core.names import MISSPELLING, name_key, suggestion
from pmsapp.i18n.message import Message, Text, sentences
from pmsapp.imports.known import Known, key_of
from pmsapp.imports.layouts import INTERVALS, JOB_COLUMNS, WORK_TEXTS
from pmsapp.imports.planning_sheet import messages
from pmsapp.imports.planning_sheet.engines import grouped, only, with_models
from pmsapp.logbook.kinds import WORK
from pmsapp.register.calendar import CALENDAR_COLUMNS, CalendarInterval
from pmsapp.register.tables import ENGINES, JOBS, PARTS, SHIPS
from pmsapp.saving.cells import parse_sheet
from pmsapp.saving.formulas import guarded
from pmsapp.saving.sheet import Sheet, Spelling

_RENEWING = re.compile(r"(?:complete |major )?overhaul|o/h|replace(?:ment)?|renew(?:al)?|замена")
_ENGINE = ("ship", "engine")
_FROM = {"date": "last_date", "hours": "last_hours", "quantity": "position"}


class PlanningSheet:
    """`batch` has the sheet's typed rows, and takes its faults."""

    def __init__(self, batch: Batch, known: Known) -> None:
        self._batch, self._known = batch, known
        rows = batch.rows
        batch.refuse(
            rows["last_hours"].notna() & rows["last_date"].isna() & ~batch.faulty("last_date"),
            "last_date",
            messages.HOURS_NEED_DATE(),
        )
        faulty = rows.loc[np.any([batch.faulty(name) for name in INTERVALS], axis=0), "job"]
        self._interval_refused = {key_of(job) for job in faulty.dropna()}
        batch.drop_refused()
        self._lines = records(batch.rows.reset_index(names="row"))
        self._batches: list[Batch] = []
        self._changes_register = False

    def batches(self) -> list[Batch]:
        self._lines, ships, engines = with_models(self._lines, self._batch, self._known)
        self._add(SHIPS, ships)
        self._add(ENGINES, engines)
        self._add_parts()
        self._add_jobs()
        self._add_work()
        # Where the register stays as it is, a ship's copy may take the sheet too.
        logged = [batch for batch in self._batches if batch.table is WORK]
        return logged if logged and not self._changes_register else self._batches

    def _add(self, table: Table, rows: dict[int, Record]) -> None:
        if not rows:
            return
        lines = [{name: _cell(value) for name, value in row.items()} for row in rows.values()]
        cells = pd.DataFrame(lines, index=list(rows), dtype=object)
        source, remarks = self._batch.source, self._batch.remarks
        batch = parse_sheet(Sheet(source, cells, Spelling()), table, remarks)
        batch.locate = lambda row, name: self._batch.locate(row, _FROM.get(name or "", name))
        if table is not WORK:
            self._changes_register |= not all(self._known.has(table.name, r) for r in rows.values())
        self._known.learn(batch)
        self._batches.append(batch)

    def _add_parts(self) -> None:
        parts = {}
        for key, lines in grouped(self._lines, "model", "part").items():
            stored, first = self._known.rows("parts").get(key, {}), lines[0]
            highest = max(line["position"] or 1 for line in lines)
            had = stored.get("quantity") or 1
            row = only(stored or first, "model", "part") | {"quantity": max(highest, had)}
            if "critical" in self._batch.given:
                # One ship's empty cell must not make the part uncritical for the whole fleet.
                row["critical"] = bool(stored.get("critical")) or any(x["critical"] for x in lines)
            parts[first["row"]] = row
            if not stored:
                self._warn_if_misspelt(first, "part", "parts", messages.PART_ADDED)
            elif highest > had:
                text = messages.MORE_POSITIONS(model=first["model"], highest=highest)
                self._batch.warn_row(first["row"], "position", text)
        self._add(PARTS, parts)

    def _warn_if_misspelt(self, line: Record, column: str, table: str, added: Text) -> None:
        model = name_key(line["model"])
        names = [row[column] for key, row in self._known.rows(table).items() if key[0] == model]
        if hint := suggestion(line[column], names, MISSPELLING):
            self._batch.warn_row(line["row"], column, sentences(added(name=line[column]), hint))

    def _add_jobs(self) -> None:
        jobs: dict[int, Record] = {}
        renewing = []
        by_part = grouped(self._lines, "model", "job", "part")
        parts_with = grouped([lines[0] for lines in by_part.values()], "model", "job")
        for key, lines in by_part.items():
            first = lines[0]
            name = self._job_name(first, shared=len(parts_with[key[:2]]) > 1)
            stored = self._known.rows("jobs").get(key_of(first["model"], name), {})
            part = self._known.rows("parts").get(key_of(first["model"], first["part"]), first)
            row = only(part, "model", "part") | {"job": stored.get("job", name)}
            # Days on the sheet replace the stored months, and vice versa.
            by_calendar = any(line[column] for line in lines for column in CALENDAR_COLUMNS)
            kept = stored | dict.fromkeys(CALENDAR_COLUMNS) if by_calendar else stored
            row |= {column: self._agreed(lines, column, kept) for column in JOB_COLUMNS}
            if not stored and "renews" not in self._batch.given and _only_renews(first):
                row["renews"] = True
                renewing.append(name)
            if not any(row[n] for n in INTERVALS) and key[1:2] in self._interval_refused:
                self._lines = [line for line in self._lines if line not in lines]
                continue
            for line in lines:
                line["job"] = name
            self._check_intervals(lines, row, stored)
            jobs[first["row"]] = row
        if renewing:
            self._batch.warn_column(None, messages.TAKEN_TO_RENEW(jobs=renewing))
        self._add(JOBS, jobs)

    def _add_work(self) -> None:
        done: dict[int, Record] = {}
        firsts: dict[tuple[object, ...], Record] = {}
        for line in (line for line in self._lines if line["last_date"]):
            key = *key_of(line["ship"], line["engine"], line["job"]), line["position"]
            if (first := firsts.setdefault(key, line)) is line:
                done[line["row"]] = (
                    only(line, "ship", "engine", "job", "position")
                    | {"date": line["last_date"], "hours": line["last_hours"]}
                    | only(line, *(s.name for s in WORK_TEXTS if s.name in self._batch.given))
                )
                continue
            # Most likely two filters of one name, or two cylinders whose numbers were missed.
            row = self._row_of(first)
            if only(line, "last_date", "last_hours") == only(first, "last_date", "last_hours"):
                self._batch.warn_row(line["row"], "job", messages.SAME_JOB_COUNTS_ONCE(row=row))
            else:
                self._batch.refuse_row(line["row"], "job", messages.SAME_JOB_DONE_TWICE(row=row))
        self._add(WORK, done)

    def _row_of(self, line: Record) -> int:
        return self._batch.locate(line["row"], None)[0]

    def _job_name(self, line: Record, *, shared: bool) -> str:
        """A job's name is unique in its model, but a sheet has 'Overhaul' for many parts."""
        jobs, long = self._known.rows("jobs"), f"{line['job']} ({line['part']})"
        if key_of(line["model"], long) in jobs:
            return long
        if stored := jobs.get(key_of(line["model"], line["job"])):
            shared = key_of(stored["part"] or "") != key_of(line["part"])
        return long if shared else str(line["job"])

    def _agreed(self, lines: list[Record], column: str, stored: Record) -> object:
        """An empty cell leaves the stored value."""
        stating = [line for line in lines if line[column]]
        for line in stating[1:]:
            if line[column] != stating[0][column]:
                text = messages.JOB_DIFFERS
                if column == "interval_h" and len(grouped([line, stating[0]], *_ENGINE)) > 1:
                    text = messages.INTERVAL_DIFFERS_BY_MACHINE
                self._batch.refuse_row(line["row"], column, text(row=self._row_of(stating[0])))
        return stating[0][column] if stating else stored.get(column)

    def _check_intervals(self, lines: list[Record], job: Record, stored: Record) -> None:
        """All machines of a model share the maker's interval, so one of them may not change it."""
        first = lines[0]
        if not stored:
            self._warn_if_misspelt(first, "job", "jobs", messages.JOB_ADDED)
            return
        engines = self._known.rows("engines")
        sisters = {
            k for k, row in engines.items() if key_of(row["model"] or "") == key_of(job["model"])
        }
        others = sisters - grouped(lines, *_ENGINE).keys()
        for column, was, becomes in _interval_changes(job, stored):
            if others:
                shared = messages.SHARED_BY_MODEL(model=job["model"])
                self._batch.refuse_row(first["row"], column, sentences(was, shared))
            else:
                self._batch.warn_row(first["row"], column, sentences(was, becomes))


def _interval_changes(job: Record, stored: Record) -> Iterator[tuple[str, Message, Message]]:
    """Yield each column that changes, with what the interval is and what it would become."""
    name, hours = job["job"], stored["interval_h"]
    if job["interval_h"] != hours:
        was = (messages.STORED_HOURS if hours else messages.NO_STORED_HOURS)(job=name, hours=hours)
        yield "interval_h", was, messages.BECOMES_HOURS(hours=job["interval_h"])
    old, new = (CalendarInterval.of(each).wording() for each in (stored, job))
    if new != old:
        text = messages.STORED_CALENDAR if old else messages.NO_STORED_CALENDAR
        column = next(column for column in CALENDAR_COLUMNS if job[column])
        yield column, text(job=name, interval=old), messages.BECOMES_CALENDAR(interval=new)


def _only_renews(line: Record) -> bool:
    """'Replace exhaust valve' does; 'Replace gasket' on that valve does not."""
    verb = name_key(line["job"]).replace(name_key(line["part"]), "").strip(" -:,")
    return bool(_RENEWING.fullmatch(verb.removesuffix(" of").removesuffix(" the")))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else guarded(value) if isinstance(value, str) else value
