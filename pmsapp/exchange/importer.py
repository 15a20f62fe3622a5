"""Importing tables: all of them or nothing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.batch import Batch, Remarks
from pmsapp.db import Database
from pmsapp.errors import InputError, PmsError, Remark, in_file_order
from pmsapp.exchange.cells import parse_sheet
from pmsapp.exchange.reader import MISSPELLING, read_sheet
from pmsapp.fields import Table
from pmsapp.frames import text
from pmsapp.logbook.hours_checks import check_installations
from pmsapp.logbook.queries import logged_places
from pmsapp.logbook.service import record
from pmsapp.logbook.submission import Submission
from pmsapp.logbook.tables import LOG_TABLES, POSTPONEMENTS
from pmsapp.planning.lengthening import revert_barred_intervals
from pmsapp.planning.postponing import check_postponements
from pmsapp.planning.schedule_rows import SCHEDULES, save_schedules
from pmsapp.register.catalogue import save_jobs, save_parts
from pmsapp.register.components import save_components
from pmsapp.register.copies import is_ship_copy, require_office
from pmsapp.register.editing import save_models
from pmsapp.register.policy import POLICY, load_policy, save_policy
from pmsapp.register.queries import load_register
from pmsapp.register.ships import save_engines, save_ships
from pmsapp.register.stated import audited
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, MODELS, PARTS, SHIPS, SUBJECTS

_NOT_IMPORTED = "No table has this name, so it is left out. To import it, give it by its own path."
TABLES = {
    t.name: t for t in (POLICY, SHIPS, ENGINES, PARTS, COMPONENTS, JOBS, SCHEDULES, *LOG_TABLES)
}
"""In the order in which they are saved: each may name what an earlier one adds."""


@dataclass(frozen=True)
class Summary:
    batches: list[Batch]
    consequences: list[str]
    """What else had to change."""
    remarks: list[Remark]

    @property
    def warnings(self) -> list[str]:
        return [*self.consequences, *map(str, self.remarks)]


def import_files(
    database: Database,
    paths: Sequence[Path],
    submission: Submission,
    *,
    decimal: str | None = None,
    dry_run: bool = False,
) -> Summary:
    """Raises InputError with every fault found. A dry run does all the work and rolls back."""
    remarks = Remarks()
    batches = read_batches(paths, remarks, decimal)
    with database.write() as session:
        summary = save_batches(session, batches, remarks, submission)
        if dry_run:
            session.rollback()
    return summary


def read_batches(paths: Sequence[Path], remarks: Remarks, decimal: str | None) -> list[Batch]:
    batches = []
    files = dict(file for path in paths for file in _find_files(path, remarks))
    for path, table in files.items():
        try:
            batches.append(parse_sheet(read_sheet(path, table, remarks), table, remarks, decimal))
        except InputError as error:
            remarks.errors.extend(error.errors)
            remarks.unread_tables.add(table.name)
    return sorted(batches, key=lambda batch: list(TABLES).index(batch.table.name))


def save_batches(
    session: Session,
    batches: list[Batch],
    remarks: Remarks,
    submission: Submission,
    prepare: Callable[[], None] = lambda: None,
) -> Summary:
    """Rows are saved even after a fault, so that later ones can be checked; then it raises.

    `prepare` may alter the register first, as part of the same audited change.
    """

    def of(*tables: Table) -> list[Batch]:
        return [batch for batch in batches if batch.table in tables]

    if is_ship_copy(session):
        submission = replace(submission, from_office=False)
    if of(SCHEDULES, *SUBJECTS.values()):
        require_office(session)
    for batch in of(POLICY):
        _save_settings(session, batch, submission)
    if of(*SUBJECTS.values()):
        with audited(session, submission):
            prepare()
            _save_register(session, of)
    register = load_register(session)
    for batch in of(SCHEDULES):
        save_schedules(session, register, batch, submission)
    reverted = []
    if of(SCHEDULES, *SUBJECTS.values()):
        reverted = revert_barred_intervals(session, register, submission)
    record(session, register, of(*LOG_TABLES), submission)
    for batch in of(COMPONENTS):
        check_installations(session, register, batch, submission.today)
    for batch in of(POSTPONEMENTS):
        check_postponements(session, batch, submission)
    remarks.raise_errors()
    return Summary(batches, reverted, in_file_order(remarks.warnings))


def _save_settings(session: Session, batch: Batch, submission: Submission) -> None:
    batch.refuse(
        batch.rows.index != batch.rows.index.min(), "criterion", "Keep one row of settings."
    )
    if len(batch.rows) and not batch.remarks.errors:
        before = load_policy(session)
        if "currency" not in batch.given:
            batch.rows["currency"] = text(before.currency, batch.rows.index)
        save_policy(session, batch, submission)
        changed = load_policy(session) != before
        if changed and not submission.may_change_settings:
            raise PmsError("Only an admin may change the settings. Leave settings.csv out.")
        batch.tally.changed, batch.tally.unchanged = int(changed), int(not changed)


def _save_register(session: Session, of: Callable[[Table], list[Batch]]) -> None:
    logged = partial(logged_places, session)
    savers: dict[Table, Callable[[Session, Batch], None]] = {
        SHIPS: save_ships,
        MODELS: save_models,
        ENGINES: partial(save_engines, logged=logged),
        PARTS: partial(save_parts, logged=logged),
        COMPONENTS: save_components,
        JOBS: partial(save_jobs, logged=logged),
    }
    for table, save in savers.items():
        for batch in of(table):
            save(session, batch)


def _find_files(path: Path, remarks: Remarks) -> Iterator[tuple[Path, Table]]:
    def remark(file: Path, text: str) -> Remark:
        return Remark(str(file), None, None, text)

    known = f"The tables are {words.listing(TABLES)}."
    if not path.exists():
        remarks.errors.append(remark(path, "There is no such file or folder."))
    elif path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix.casefold() == ".csv")
        if not any(file.stem.casefold() in TABLES for file in files):
            remarks.errors.append(remark(path, f"The folder has no <table>.csv file. {known}"))
        for file in files:
            # Exact names only: 'hours (old).csv' lying in the folder must not undo corrections.
            if table := TABLES.get(file.stem.casefold()):
                yield file, table
            elif not _tables_named(file) and (
                hint := words.suggestion(file.stem, TABLES, MISSPELLING)
            ):
                remarks.errors.append(remark(file, f"No table has this name.{hint} Rename it."))
            else:
                remarks.warnings.append(remark(file, _NOT_IMPORTED))
    elif len(named := _tables_named(path)) == 1:
        yield path, named[0]
    else:
        text = f"Name the file after its table, such as hours.csv or hours-march.csv. {known}"
        remarks.errors.append(remark(path, text))


def _tables_named(file: Path) -> list[Table]:
    name = "".join(letter if letter.isalpha() else " " for letter in file.stem.casefold())
    named = [table for table in TABLES.values() if table.name in name.split()]
    # Beside another table's name, 'settings' is just a word.
    return [table for table in named if table is not POLICY] or named
