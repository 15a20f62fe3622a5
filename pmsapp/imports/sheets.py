"""From one sheet's grid to batches, with an account of how it was read."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.errors import Remark
from pmsapp.core.fields import Table
from pmsapp.core.frames import Record, records
from pmsapp.core.names import name_key
from pmsapp.i18n.message import Message, sentences
from pmsapp.imports import by_engine, messages
from pmsapp.imports.body import entry_rows, headings
from pmsapp.imports.choices import Choices
from pmsapp.imports.columns import EXAMPLES, Column, check_columns, describe, owners_of
from pmsapp.imports.formats.grid import Grid, source_of
from pmsapp.imports.formats.limits import fail
from pmsapp.imports.header import Header, header_of
from pmsapp.imports.known import Known
from pmsapp.imports.layouts import BY_ENGINE, PLANNING
from pmsapp.imports.owners import Owners
from pmsapp.imports.planning_sheet.header import planning_header
from pmsapp.imports.planning_sheet.intervals import parse_with_intervals
from pmsapp.imports.planning_sheet.rows import whole_rows
from pmsapp.imports.planning_sheet.tables import PlanningSheet
from pmsapp.imports.sections import Sections, find_sections, owner_cells
from pmsapp.logbook.kinds import HOURS
from pmsapp.register.tables import JOBS
from pmsapp.saving.cells import parse_sheet
from pmsapp.saving.sheet import Sheet, Spelling, excerpt


@dataclass
class Reading:
    """How one sheet was read, as far as it could be."""

    file: str
    sheet: str | None
    format: Message | None = None
    notes: list[Message] = field(default_factory=list)
    table: str | None = None
    columns: list[Column] = field(default_factory=list)
    offered: list[str] = field(default_factory=list)
    """What a column may be read as."""
    lacks: list[str] = field(default_factory=list)
    """Those of ship, engine and model that it has no column for."""
    heeded: set[str] = field(default_factory=set)
    """Those of ship, engine and model for which the user's choice is used or is confirmed."""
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
        header = by_engine.header_with_engines(self.grid, self.choices, self.known)
        long = header_of(self.grid, HOURS, self.choices)
        engines = header.known - {spec.name for spec in HOURS.fields}
        return "date" in header.known and bool(engines) and "engine" not in long.known

    def read(self, table: Table) -> None:
        self.reading.table = table.name
        self.reading.offered = [spec.name for spec in table.fields]
        if table is PLANNING:
            self._read_planning()
            return
        header = header_of(self.grid, table, self.choices)
        if table is HOURS and "engine" not in header.known:
            single = header.names.count("hours") == 1
            if not single or (not all(header.names) and self.has_engine_columns()):
                self._read_engine_columns()
                return
        sheet = self._whole_sheet(table, header, {})
        if table.name == JOBS.name:
            batch = parse_with_intervals(sheet, JOBS, self.remarks)
        else:
            batch = parse_sheet(sheet, table, self.remarks)
        self.known.learn(batch)
        self.reading.batches = [self._note_sample(batch)]

    def _read_planning(self) -> None:
        header = planning_header(self.grid, self.choices, self.remarks)
        sheet, sections, lone = self._sheet(PLANNING, header, {})
        sheet = whole_rows(sheet, sections, lone, self.remarks)
        # One "no" holds for all of a machine's rows, so a row's own cell would mislead.
        parsed = parse_with_intervals(sheet, PLANNING, self.remarks)
        batch = self._note_sample(parsed, without="metered")
        self.reading.batches = PlanningSheet(batch, self.known).batches()

    def _read_engine_columns(self) -> None:
        grid = self.grid
        header = by_engine.header_with_engines(grid, self.choices, self.known)
        titles = by_engine.engine_titles(grid, header)
        engines = sorted(set(self.known.engines_of(None)))
        self.reading.offered = [*(spec.name for spec in HOURS.fields if spec.required), *engines]
        if not titles or header.known <= {"ship"}:
            # Nothing suggests this layout, so report what the plain layout lacks.
            self._sheet(HOURS, header_of(grid, HOURS, self.choices), {})
        grid.notes.append(messages.COLUMN_FOR_EACH_MACHINE())
        sheet = self._whole_sheet(BY_ENGINE, header, titles)
        batch = by_engine.readings(sheet, grid, header, titles, self.remarks, self.known)
        self.reading.batches = [self._note_sample(batch)]

    def _whole_sheet(self, table: Table, header: Header, engines: dict[int, str]) -> Sheet:
        """Return the sheet with a column for each owner that is stated in another way."""
        sheet, sections, lone = self._sheet(table, header, engines)
        rows = sheet.cells.index.to_numpy()
        for owner in self.reading.lacks:
            sheet.cells[owner] = pd.Series(owner_cells(owner, rows, sections), rows, object)
        for row, text in lone.items():
            self._warn(row, messages.ALONE_IN_ROW(cell=excerpt(text)))
        return sheet

    def _sheet(
        self, table: Table, header: Header, engines: dict[int, str]
    ) -> tuple[Sheet, Sections, dict[int, str]]:
        """Return the sheet, whose its rows are, and by row the lone texts that are not read."""
        grid, names = self.grid, [spec.name for spec in table.fields]
        places = {p: name for p, name in enumerate(header.names) if name in names and name}
        columns = describe(grid, header, places | engines)
        self.reading.columns = list(columns.values())
        if not places and not engines:
            fail(grid.source, None, messages.NO_HEADER(table=table.name, example=names[0]))
        owners = Owners(grid, header, self.choices, self.known, self.remarks)
        self.reading.lacks = [name for name in owners_of(table) if name not in places.values()]
        sections = self._sections(table, header, owners.find(self.reading.lacks))
        stated = {owner for section in sections.values() for owner in section}
        check_columns(table, grid, header, columns, stated, self.remarks)
        rows = entry_rows(grid, header, [*places, *engines], self.remarks)
        rows = rows[~np.isin(grid.rows[rows], list(sections))]
        cells = {name: grid.cells[rows, place] for place, name in places.items()}
        own = {owner: cells[owner] for owner in owners_of(table) if owner in cells}
        self.reading.heeded = owners.compare(own) | set(self.reading.lacks)
        self.reading.rows = len(rows)
        titles = {name: header.labels[place] for place, name in places.items()}
        chosen = self.choices
        spelling = Spelling(chosen.decimal, chosen.dates, grid.separator == ",", grid.day_zero)
        frame = pd.DataFrame(cells, index=grid.rows[rows], dtype=object)
        found = headings(grid, header, [*places, *engines])
        lone = {row: t for p, t in found.items() if (row := int(grid.rows[p])) not in sections}
        return Sheet(grid.source, frame, spelling, titles, grid.notes), sections, lone

    def _sections(self, table: Table, header: Header, first: dict[str, str]) -> Sections:
        # A planning sheet's empty cells are filled from above, so also from a heading.
        wanted = owners_of(table) if table is PLANNING else self.reading.lacks
        lacks = self.reading.lacks
        sections = find_sections(self.grid, header, wanted, lacks, first, self.known)
        for (_, before), (row, after) in pairwise(sections.items()):
            for owner, name in sorted(after.items() - before.items()):
                chosen = self.choices.owners.get(owner, name)
                text = messages.OWNER_FROM_ROW[owner](row=row, name=name)
                if name_key(chosen) == name_key(name):
                    self.grid.notes.append(text)
                else:
                    self._warn(row, sentences(text, messages.OPTION_NOT_USED_BELOW(owner=owner)))
        return sections

    def _warn(self, row: int, text: Message) -> None:
        self.remarks.warnings.append(Remark(self.grid.source, row, None, text))

    def _note_sample(self, batch: Batch, without: str = "") -> Batch:
        columns = [spec.name for spec in batch.table.fields if spec.name in batch.given - {without}]
        first = batch.rows.iloc[:EXAMPLES][columns]
        self.reading.sample = [
            {"row": batch.locate(number, None)[0], **values}
            for number, values in zip(first.index, records(first), strict=True)
        ]
        return batch
