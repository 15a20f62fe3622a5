"""A ship's planning sheet, as the engines, parts, jobs and last-done entries that it states."""

import re
from collections import defaultdict

import pandas as pd

from pmsapp import words
from pmsapp.batch import Batch
from pmsapp.exchange.cells import parse_sheet
from pmsapp.exchange.formulas import guarded
from pmsapp.exchange.reading.known import Known, key_of
from pmsapp.exchange.reading.layouts import JOB_COLUMNS
from pmsapp.exchange.sheet import Sheet, Spelling
from pmsapp.fields import Table
from pmsapp.frames import Record, records
from pmsapp.logbook.tables import WORK
from pmsapp.register.tables import ENGINES, JOBS, PARTS, SHIPS

_INTERVALS = {"interval_h": "h", "interval_months": "months"}
_RENEWING = re.compile(r"(?:complete |major )?overhaul|o/h|replace(?:ment)?|renew(?:al)?|замена")
_FROM = {"date": "last_date", "hours": "last_hours", "quantity": "position"}


class PlanningSheet:
    """`batch` has the sheet's typed rows, and takes its faults."""

    def __init__(self, batch: Batch, known: Known) -> None:
        self._batch, self._known = batch, known
        rows = batch.rows
        batch.refuse(
            rows["last_hours"].notna() & rows["last_date"].isna() & ~batch.faulty("last_date"),
            "last_date",
            "The hours at which it was last done need their date. Enter it, even roughly.",
        )
        faulty = rows.loc[batch.faulty("interval_h") | batch.faulty("interval_months"), "job"]
        self._interval_refused = {key_of(job) for job in faulty.dropna()}
        batch.drop_refused()
        self._lines = records(batch.rows.reset_index(names="row"))
        self._batches: list[Batch] = []

    def batches(self) -> list[Batch]:
        self._add_engines()
        self._add_parts()
        self._add_jobs()
        done = {
            line["row"]: _of(line, "ship", "engine", "job", "position")
            | {"date": line["last_date"], "hours": line["last_hours"]}
            | _of(line, *({"note"} & self._batch.given))
            for line in self._lines
            if line["last_date"]
        }
        self._add(WORK, done)
        return self._batches

    def _add(self, table: Table, rows: dict[int, Record]) -> None:
        if not rows:
            return
        lines = [{name: _cell(value) for name, value in row.items()} for row in rows.values()]
        cells = pd.DataFrame(lines, index=list(rows), dtype=object)
        source, remarks = self._batch.source, self._batch.remarks
        batch = parse_sheet(Sheet(source, cells, Spelling()), table, remarks)
        batch.locate = lambda row, name: self._batch.locate(row, _FROM.get(name or "", name))
        self._known.learn(batch)
        self._batches.append(batch)

    def _add_engines(self) -> None:
        """Gives each line its engine's model, and drops those whose engine cannot be had."""
        ships: dict[tuple[str, ...], tuple[int, Record]] = {}
        engines: dict[int, Record] = {}
        kept = []
        for key, lines in _grouped(self._lines, "ship", "engine").items():
            stored, first = self._known.rows("engines").get(key), lines[0]
            stating = next((line for line in lines if line["model"]), first)
            model = stored["model"] if stored else stating["model"]
            other = [x for x in lines if x["model"] and key_of(x["model"]) != key_of(model or "")]
            if other:
                text = (
                    f"{first['engine']} is of the model {model}. Correct the model or the engine."
                )
                self._batch.refuse_row(other[0]["row"], "model", text)
            elif (stored and model) or (not stored and self._may_add(first, model)):
                kept += [line | {"model": model} for line in lines]
                if not stored:
                    engines[first["row"]] = _of(first, "ship", "engine") | {"model": model}
                if key[:1] not in self._known.rows("ships"):
                    ships.setdefault(key[:1], (first["row"], _of(first, "ship")))
        self._lines = sorted(kept, key=lambda line: line["row"])
        self._add(SHIPS, dict(ships.values()))
        self._add(ENGINES, engines)

    def _may_add(self, line: Record, model: str | None) -> bool:
        """Stating a model is what tells a new engine from a slip."""
        ship, engine, ships = line["ship"], line["engine"], self._known.rows("ships")
        names = [row["ship"] for row in ships.values()]
        if key_of(ship) in ships:
            column, missing = "engine", f"{ship} has no engine '{engine}'."
            missing += words.suggestion(engine, self._known.engines_of(ship))
        else:
            column, missing = "ship", f"The register has no ship '{ship}'."
            missing += words.suggestion(ship, names)
        if column == "ship" and words.suggestion(ship, names, words.MISSPELLING):
            mend = "Correct the name, or add it to ships."
        elif not model:
            mend = "Correct the name; or to add it, give the engine's model in a column or --model."
        else:
            self._batch.warn_row(line["row"], column, f"{missing} It is added.")
            return True
        if not {"ships", "engines"} & self._batch.remarks.unread_tables:
            self._batch.refuse_row(line["row"], column, f"{missing} {mend}")
        return False

    def _add_parts(self) -> None:
        parts = {}
        for key, lines in _grouped(self._lines, "model", "part").items():
            stored, first = self._known.rows("parts").get(key, {}), lines[0]
            highest = max(line["position"] or 1 for line in lines)
            had = stored.get("quantity") or 1
            row = _of(stored or first, "model", "part") | {"quantity": max(highest, had)}
            if "critical" in self._batch.given:
                # One ship's empty cell must not lift the bar on lengthening for the fleet.
                row["critical"] = bool(stored.get("critical")) or any(x["critical"] for x in lines)
            parts[first["row"]] = row
            if not stored:
                self._doubt_name(first, "part", "parts")
            elif highest > had:
                text = f"Every engine of {first['model']} gets positions up to {highest:g}."
                self._batch.warn_row(first["row"], "position", text)
        self._add(PARTS, parts)

    def _doubt_name(self, line: Record, column: str, table: str) -> None:
        model = words.name_key(line["model"])
        names = [row[column] for key, row in self._known.rows(table).items() if key[0] == model]
        if hint := words.suggestion(line[column], names, words.MISSPELLING):
            text = f"'{line[column]}' is added as a new {column}.{hint}"
            self._batch.warn_row(line["row"], column, text)

    def _add_jobs(self) -> None:
        jobs: dict[int, Record] = {}
        renewing = []
        grouped = _grouped(self._lines, "model", "job", "part")
        parts_with = _grouped([lines[0] for lines in grouped.values()], "model", "job")
        for key, lines in grouped.items():
            first = lines[0]
            name = self._job_name(first, shared=len(parts_with[key[:2]]) > 1)
            stored = self._known.rows("jobs").get(key_of(first["model"], name), {})
            row = {"model": first["model"], "part": first["part"], "job": stored.get("job", name)}
            row |= {column: self._agreed(lines, column, stored) for column in JOB_COLUMNS}
            if not stored and "renews" not in self._batch.given and _only_renews(first):
                row["renews"] = True
                renewing.append(name)
            if not any(row[n] for n in _INTERVALS) and key[1:2] in self._interval_refused:
                self._lines = [line for line in self._lines if line not in lines]
                continue
            for line in lines:
                line["job"] = name
            self._check_intervals(lines, row, stored)
            jobs[first["row"]] = row
        if renewing:
            text = f"By their names, these jobs renew their parts: {words.listing(renewing)}."
            self._batch.warn_column(None, f"{text} A 'renews' column can say otherwise.")
        self._add(JOBS, jobs)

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
                row = self._batch.locate(stating[0]["row"], None)[0]
                text = (
                    f"Row {row} gives this job another value. Make them agree, or rename one job."
                )
                self._batch.refuse_row(line["row"], column, text)
        return stating[0][column] if stating else stored.get(column)

    def _check_intervals(self, lines: list[Record], job: Record, stored: Record) -> None:
        """The maker's interval is every sister engine's, so one ship's sheet does not move it."""
        first = lines[0]
        if not stored:
            self._doubt_name(first, "job", "jobs")
            return
        engines = self._known.rows("engines")
        sisters = {
            k for k, row in engines.items() if key_of(row["model"] or "") == key_of(job["model"])
        }
        others = sisters - _grouped(lines, "ship", "engine").keys()
        for column, unit in _INTERVALS.items():
            if job[column] != stored[column]:
                was = f"{words.number(stored[column])} {unit}" if stored[column] else "none"
                text = f"For '{job['job']}' the register has {was}"
                if others:
                    text += (
                        f", for every engine of {job['model']}. Correct this, or change the job "
                        "there. One engine's own interval goes into schedules."
                    )
                    self._batch.refuse_row(first["row"], column, text)
                else:
                    text += f"; it becomes {words.number(job[column])} {unit}."
                    self._batch.warn_row(first["row"], column, text)


def _of(line: Record, *columns: str) -> Record:
    return {name: line[name] for name in columns}


def _grouped(lines: list[Record], *columns: str) -> dict[tuple[str, ...], list[Record]]:
    groups = defaultdict(list)
    for line in lines:
        groups[key_of(*(line[name] for name in columns))].append(line)
    return groups


def _only_renews(line: Record) -> bool:
    """'Replace exhaust valve' does; 'Replace gasket' on that valve does not."""
    verb = words.name_key(line["job"]).replace(words.name_key(line["part"]), "").strip(" -:,")
    return bool(_RENEWING.fullmatch(verb.removesuffix(" of").removesuffix(" the")))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else guarded(value) if isinstance(value, str) else value
