"""From one sheet's grid to batches, with an account of how it was read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pmsapp import words
from pmsapp.batch import Batch, Remarks
from pmsapp.errors import InputError, Remark
from pmsapp.exchange.cells import as_text, parse_sheet
from pmsapp.exchange.reading import by_engine
from pmsapp.exchange.reading.body import entry_rows, headings
from pmsapp.exchange.reading.choices import OWNERS, SKIP, Choices
from pmsapp.exchange.reading.grid import Grid, source_of
from pmsapp.exchange.reading.header import Header, header_of
from pmsapp.exchange.reading.intervals import parse_with_intervals
from pmsapp.exchange.reading.known import Known
from pmsapp.exchange.reading.layouts import BY_ENGINE, PLANNING
from pmsapp.exchange.reading.limits import fail
from pmsapp.exchange.reading.owners import find_owners
from pmsapp.exchange.reading.planning_rows import HEADING, whole_rows
from pmsapp.exchange.reading.planning_sheet import PlanningSheet
from pmsapp.exchange.reading.synonyms import title_key
from pmsapp.exchange.sheet import Sheet, Spelling
from pmsapp.fields import Table
from pmsapp.frames import Record, records
from pmsapp.logbook.tables import HOURS
from pmsapp.register.tables import JOBS

_EXAMPLES = 3


@dataclass(frozen=True)
class Column:
    label: str
    name: str | None
    """What it is read as, if it is."""
    examples: list[str]


@dataclass
class Reading:
    """How one sheet was read, as far as it could be."""

    file: str
    sheet: str | None
    format: str | None = None
    notes: list[str] = field(default_factory=list)
    table: str | None = None
    columns: list[Column] = field(default_factory=list)
    offered: list[str] = field(default_factory=list)
    """What a column may be read as."""
    lacks: list[str] = field(default_factory=list)
    """Those of ship, engine and model that it has no column for."""
    rows: int = 0
    sample: list[Record] = field(default_factory=list)
    """The first rows' values, each with its `row`."""
    batches: list[Batch] = field(default_factory=list)

    @property
    def source(self) -> str:
        return source_of(self.file, self.sheet)


@dataclass
class SheetReader:
    """Faults of single rows go to `remarks`; a sheet that cannot be read raises InputError."""

    grid: Grid
    choices: Choices
    remarks: Remarks
    known: Known
    reading: Reading

    def has_engine_columns(self) -> bool:
        header = self._engine_header()
        long = header_of(self.grid, HOURS, self.choices)
        engines = header.known - {"ship", "date"}
        return "date" in header.known and bool(engines) and "engine" not in long.known

    def read(self, table: Table) -> None:
        self.reading.table = table.name
        header = header_of(self.grid, table, self.choices)
        across = "engine" not in header.known and header.names.count("hours") != 1
        if table is HOURS and (across or (header.unknown and self.has_engine_columns())):
            self._read_engine_columns()
            return
        self.reading.offered = [spec.name for spec in table.fields]
        sheet, owners, _ = self._sheet(table, header, {})
        if table is PLANNING:
            sheet = whole_rows(sheet, owners, self.remarks, self.known)
            batch = self._shown(parse_with_intervals(sheet, table, self.remarks))
            self.reading.batches = PlanningSheet(batch, self.known).batches()
            return
        if table.name == JOBS.name:
            batch = parse_with_intervals(sheet, JOBS, self.remarks)
        else:
            batch = parse_sheet(sheet, table, self.remarks)
        self.known.learn(batch)
        self.reading.batches = [self._shown(batch)]

    def _engine_header(self) -> Header:
        return header_of(
            self.grid, BY_ENGINE, self.choices, by_engine.engine_recogniser(self.known)
        )

    def _read_engine_columns(self) -> None:
        header, grid = self._engine_header(), self.grid
        engines = {row["engine"] for row in self.known.rows("engines").values()}
        self.reading.offered = [*(spec.name for spec in HOURS.fields[:4]), *sorted(engines)]
        below = grid.cells[header.last + 1 :]
        titles = {
            place: name or title
            for place, (title, name) in enumerate(zip(header.titles, header.names, strict=True))
            if name not in ("ship", "date", SKIP)
            and (name or (title and by_engine.may_be_engine(title, below[:, place])))
        }
        if not titles or header.known <= {"ship"}:
            # Nothing speaks for this layout, so the plain one says what is missing.
            self._sheet(HOURS, header_of(grid, HOURS, self.choices), {})
        grid.notes.append("Each engine has a column of its own.")
        sheet, _, rows = self._sheet(BY_ENGINE, header, titles)
        columns = {header.labels[p]: (title, grid.cells[rows, p]) for p, title in titles.items()}
        batch = by_engine.readings(sheet, columns, self.remarks, self.known)
        self.reading.batches = [self._shown(batch)]

    def _sheet(
        self, table: Table, header: Header, engines: dict[int, str]
    ) -> tuple[Sheet, dict[str, str], np.ndarray]:
        """Also the owners that it has no column for, and the places of its rows in the grid."""
        grid, names = self.grid, [spec.name for spec in table.fields]
        places = {p: name for p, name in enumerate(header.names) if name in names and name}
        self._describe(header, places | engines)
        if not places and not engines:
            text = (
                f"No row names a column of {table.name}, such as '{names[0]}'. Add a header, or "
                "say what the columns are with --column."
            )
            fail(grid.source, None, text)
        absent = [name for name in names if name not in places.values()]
        own = table.name.removesuffix("s")
        self.reading.lacks = [name for name in OWNERS if name in absent and name != own]
        owners = find_owners(grid, header, self.reading.lacks, self.choices, self.known)
        self._check_columns(table, header, places, engines, [n for n in absent if n not in owners])
        rows = entry_rows(grid, header, [*places, *engines], self.remarks)
        self.reading.rows = len(rows)
        cells = {name: grid.cells[rows, place] for place, name in places.items()}
        if table is not PLANNING:
            cells |= {name: np.full(len(rows), owner, object) for name, owner in owners.items()}
        titles = {
            name: header.labels[place]
            for place, name in places.items()
            if title_key(header.labels[place]) != title_key(name)
        }
        chosen = self.choices
        spelling = Spelling(chosen.decimal, chosen.dates, grid.separator == ",", grid.day_zero)
        frame = pd.DataFrame(cells, index=grid.rows[rows], dtype=object)
        found = {
            int(grid.rows[p]): t for p, t in headings(grid, header, [*places, *engines]).items()
        }
        if table is PLANNING and found:
            frame = pd.concat([frame, pd.DataFrame({HEADING: found}, dtype=object)])
            frame = frame.sort_index().fillna("")
        for row, text in found.items() if table is not PLANNING else ():
            text = f"'{text[:60]}' stands alone in its row, and is left out."
            self.remarks.warnings.append(Remark(grid.source, row, None, text))
        return Sheet(grid.source, frame, spelling, titles, grid.notes), owners, rows

    def _describe(self, header: Header, names: dict[int, str]) -> None:
        below = self.grid.cells[header.last + 1 :]
        self.reading.columns = []
        for place, label in enumerate(header.labels):
            cells = below[:100, place] if place in names else below[:, place]
            found = dict.fromkeys(as_text(cell)[:40] for cell in cells[cells != ""][:100])
            if found or header.titles[place]:
                self.reading.columns.append(Column(label, names.get(place), [*found][:_EXAMPLES]))

    def _check_columns(
        self,
        table: Table,
        header: Header,
        places: dict[int, str],
        engines: dict[int, str],
        absent: list[str],
    ) -> None:
        def remark(column: str, text: str) -> Remark:
            return Remark(self.grid.source, int(self.grid.rows[header.last]), column, text)

        # Headings may yet name a planning sheet's engines.
        needed = [s.name for s in table.fields if s.required and s.name in absent]
        errors = [
            remark(name, _missing(name, name in self.reading.lacks))
            for name in needed
            if not (table is PLANNING and name == "engine" and self._has_engine_headings(header))
        ]
        shown = {column.label for column in self.reading.columns}
        read = {name: place for place, name in reversed((places | engines).items())}
        for place, (label, name) in enumerate(zip(header.labels, header.names, strict=True)):
            if name == SKIP or label not in shown or place in read.values():
                continue
            if name in read:
                text = f"The column {name} stands twice. Keep one, or skip one with --column."
                errors.append(remark(label, text))
            elif name:
                errors.append(
                    remark(label, f"{table.name} has no column '{name}'. Correct --column.")
                )
            elif hint := words.suggestion(label.replace(" ", "_"), absent, words.MISSPELLING):
                text = f"{table.name} has no such column.{hint} Rename it, or use --column."
                errors.append(remark(label, text))
            else:
                text = f"{table.name} has no such column, so it is not imported."
                self.remarks.warnings.append(remark(label, text))
        if errors:
            raise InputError(errors)

    def _has_engine_headings(self, header: Header) -> bool:
        engines = {key[1] for key in self.known.rows("engines")}
        first = [
            cell for cell in self.grid.cells[header.last + 1 :][:1].ravel().tolist() if cell != ""
        ]
        return len(first) == 1 and words.name_key(as_text(first[0])) in engines

    def _shown(self, batch: Batch) -> Batch:
        columns = [spec.name for spec in batch.table.fields if spec.name in batch.given]
        first = batch.rows.iloc[:_EXAMPLES][columns]
        self.reading.sample = [
            {"row": batch.locate(number, None)[0], **values}
            for number, values in zip(first.index, records(first), strict=True)
        ]
        return batch


def _missing(name: str, can_be_stated: bool) -> str:
    mend = f"name the {name} with --{name}" if can_be_stated else "map another to it with --column"
    return f"This column is missing. Add it to the header, or {mend}."
