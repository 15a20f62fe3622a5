"""Reading the files of one import: which they are, and in what order their sheets are read."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import InputError, Remark
from pmsapp.core.fields import Table
from pmsapp.core.names import MISSPELLING, suggestion
from pmsapp.i18n.message import Message, sentences
from pmsapp.imports import mentions, messages, naming
from pmsapp.imports.choices import SKIP, Chooser
from pmsapp.imports.formats import limits
from pmsapp.imports.formats import messages as file_messages
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.formats.text_files import read_text
from pmsapp.imports.formats.workbooks import is_workbook, read_workbook
from pmsapp.imports.header import header_of
from pmsapp.imports.known import Known
from pmsapp.imports.layouts import LAYOUTS, PLANNING
from pmsapp.imports.sheets import Reading, SheetReader
from pmsapp.imports.synonyms import title_key
from pmsapp.logbook.kinds import HOURS

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
NOTES_SHEET, EXAMPLES_SHEET = "Notes", "Examples"  # not shown
_FOR_PEOPLE = (NOTES_SHEET, EXAMPLES_SHEET, "read me")
"""Sheets with these names are skipped without a warning."""
_ORDER = list(LAYOUTS)
# A planning sheet may use what the equipment tables add, and may add what the logbook uses.
_ORDER.insert(_ORDER.index("schedules"), _ORDER.pop(_ORDER.index(PLANNING.name)))

Progress = Callable[[Message, float], None]
"""Is told what is being done, and the share of the whole that is done."""


@dataclass(frozen=True)
class File:
    path: Path
    name: str
    """What messages call it. It may tell the table."""


def find_files(paths: Sequence[Path], remarks: Remarks) -> list[File]:
    found = (file for path in paths for file in _files_at(path, remarks))
    return [File(path, str(path)) for path in dict.fromkeys(found)]


def _files_at(path: Path, remarks: Remarks) -> Iterator[Path]:
    def remark(file: Path, text: Message) -> Remark:
        return Remark(str(file), None, None, text)

    if not path.exists():
        remarks.errors.append(remark(path, messages.NO_SUCH_PATH()))
    elif not path.is_dir():
        yield path
    else:
        files = [
            file
            for file in sorted(path.iterdir())
            # Office programs keep a lock file beside an open one.
            if file.suffix.casefold() in SUFFIXES and not file.name.startswith(("~$", "."))
        ]
        if not any(naming.table_called(file.stem) for file in files):
            text = sentences(messages.NO_TABLE_IN_FOLDER(), naming.KNOWN_TABLES)
            remarks.errors.append(remark(path, text))
        for file in files:
            # Whole names only: 'hours (old).csv' lying in the folder must not undo corrections.
            if naming.table_called(file.stem):
                yield file
            elif not naming.table_named_in(file.stem) and (hint := _near_table(file.stem)):
                remarks.errors.append(remark(file, sentences(messages.FILE_MISNAMED(), hint)))
            elif file.suffix.casefold() != ".txt":
                remarks.warnings.append(remark(file, messages.FILE_LEFT_OUT()))


def _near_table(name: str) -> Message:
    return suggestion(name, LAYOUTS, MISSPELLING)


def read_files(
    files: Sequence[File], choose: Chooser, known: Known, remarks: Remarks, progress: Progress
) -> list[Reading]:
    """Return a reading for each sheet, in the order given. Faults go to `remarks`."""
    readings: list[Reading] = []
    waiting: list[tuple[Table | None, SheetReader, list[Grid]]] = []
    rows = 0
    for done, file in enumerate(files):

        def advance(share: float, file: File = file, done: int = done) -> None:
            progress(_reading(file.name), 0.7 * (done + share) / len(files))

        advance(0)
        try:
            grids = _grids(file, choose, remarks, advance)
            limits.check_total(file.name, rows := rows + sum(len(grid.rows) for grid in grids))
        except InputError as error:
            readings.append(Reading(file.name, None))
            _note_failure(error, naming.table_named_in(Path(file.name).stem), remarks)
            if rows > limits.MOST_ROWS:
                return readings
            continue
        for grid in grids:
            readings.append(Reading(grid.file, grid.sheet, grid.format, grid.notes))
            reader = SheetReader(grid, choose(grid.file, grid.sheet), remarks, known, readings[-1])
            if not _is_skipped(reader, grids):
                waiting.append((naming.find_table(grid, reader.choices), reader, grids))
    waiting.sort(key=lambda each: _ORDER.index((each[0] or HOURS).name))
    for done, (table, reader, grids) in enumerate(waiting):
        progress(_reading(reader.grid.file), 0.7 + 0.3 * done / len(waiting))
        try:
            # Only now are the machines known that earlier sheets add.
            if not _left_out(reader, grids):
                _read(table, reader)
        except InputError as error:
            _note_failure(error, reader.reading.table, remarks)
    _require_something(readings, remarks)
    return readings


def _reading(file: str) -> Message:
    return messages.READING(file=Path(file).name)


def _grids(
    file: File, choose: Chooser, remarks: Remarks, advance: Callable[[float], None]
) -> list[Grid]:
    try:
        size = file.path.stat().st_size
        with file.path.open("rb") as stream:
            # A pipe has no size before it is read.
            data = (
                b"" if size > limits.LARGEST_FILE else stream.read(size or limits.LARGEST_FILE + 1)
            )
    except OSError as error:
        limits.fail(file.name, None, file_messages.CANNOT_READ(cause=error.strerror))
    if max(size, len(data)) > limits.LARGEST_FILE:
        limits.fail(file.name, None, file_messages.FILE_TOO_LARGE(largest=limits.LARGEST_FILE))
    if is_workbook(data):
        grids = read_workbook(file.name, data, advance)
    else:
        grids = [read_text(file.name, data, choose(file.name, None).encoding, remarks, advance)]
    if not any(len(grid.rows) for grid in grids):
        limits.fail(file.name, None, file_messages.EMPTY())
    return grids


def _note_failure(error: InputError, table: str | None, remarks: Remarks) -> None:
    remarks.errors.extend(error.errors)
    made = ("parts", "jobs") if table == PLANNING.name else [table] if table else []
    remarks.unread_tables.update(made)


def _is_skipped(reader: SheetReader, grids: list[Grid]) -> bool:
    for_people = title_key(reader.grid.sheet or "") in map(title_key, _FOR_PEOPLE)
    return reader.choices.table == SKIP or (for_people and len(grids) > 1)


def _left_out(reader: SheetReader, grids: list[Grid]) -> bool:
    grid = reader.grid
    if reader.choices.table or grid.sheet is None:
        return False
    table = None if naming.table_called(grid.sheet) else naming.table_named_in(grid.sheet)
    if grid.hidden:
        why = messages.SHEET_HIDDEN()
    elif table and any(naming.table_called(other.sheet or "") == table for other in grids):
        why = messages.OTHER_SHEET_HAS_TABLE(table=table)
    elif not table and _beside_hours(reader, grids):
        why = messages.OTHER_SHEET_HAS_TABLE(table=HOURS.name)
    elif len(grids) > 1 and not table and not _may_hold_a_table(reader):
        why = messages.NO_TABLE_RECOGNISED()
    else:
        return False
    text = sentences(why, messages.TO_IMPORT_SHEET())
    reader.remarks.warnings.append(Remark(grid.source, None, None, text))
    return True


def _beside_hours(reader: SheetReader, grids: list[Grid]) -> bool:
    """Fuel and temperatures are also kept with a column for each machine."""
    name = reader.grid.sheet or ""
    if naming.table_called(name) or not any(
        naming.table_called(other.sheet or "") == HOURS.name for other in grids
    ):
        return False
    return naming.find_table(reader.grid, reader.choices) in (None, HOURS) and bool(
        mentions.significant_words(name)
        and not mentions.ships_within(name, reader.known)
        and reader.has_engine_columns()
    )


def _may_hold_a_table(reader: SheetReader) -> bool:
    name, grid = reader.grid.sheet or "", reader.grid
    if naming.table_called(name) or _near_table(name):
        return True
    dated = "date" in header_of(grid, HOURS, reader.choices).known
    dated = dated and (len(grid.rows) > 2 or reader.has_engine_columns())
    return dated or naming.looks_like_a_table(grid, reader.choices)


def _read(table: Table | None, reader: SheetReader) -> None:
    grid = reader.grid
    if table is None and not reader.has_engine_columns():
        text = sentences(
            messages.TABLE_UNCLEAR(),
            _near_table(grid.sheet or ""),
            messages.NAME_THE_FILE() if grid.sheet is None else messages.NAME_THE_SHEET(),
            naming.KNOWN_TABLES,
            messages.READINGS_ARE_HOURS(),
        )
        limits.fail(grid.source, None, text)
    reader.read(table or HOURS)
    if table is None and not naming.speaks_of_hours(grid):
        text = messages.TAKEN_FOR_HOURS()
        reader.remarks.warnings.append(Remark(grid.source, None, None, text))
    if grid.sheet is not None and not reader.reading.rows:
        # A template has many such sheets.
        reader.reading.batches = []


def _require_something(readings: list[Reading], remarks: Remarks) -> None:
    if not remarks.errors and not any(reading.batches for reading in readings):
        for file in dict.fromkeys(reading.file for reading in readings):
            text = sentences(messages.NO_ROWS(), naming.KNOWN_TABLES)
            remarks.errors.append(Remark(file, None, None, text))
