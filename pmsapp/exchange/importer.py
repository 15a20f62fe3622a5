"""Importing tables: all of them or nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from sqlalchemy.orm import Session

from pmsapp.batch import Batch, Remarks
from pmsapp.bulk import count_inserts
from pmsapp.db import Database
from pmsapp.errors import PmsError, Remark, in_file_order
from pmsapp.exchange.reading.choices import Choices, Chooser
from pmsapp.exchange.reading.files import Progress, find_files, read_files
from pmsapp.exchange.reading.known import Known
from pmsapp.exchange.reading.sheets import Reading
from pmsapp.exchange.tables import TABLES
from pmsapp.fields import Table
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
from pmsapp.register.kept import kept_register
from pmsapp.register.policy import POLICY, load_policy, save_policy
from pmsapp.register.queries import Register, load_register
from pmsapp.register.ships import save_engines, save_ships
from pmsapp.register.stated import audited
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, MODELS, PARTS, SHIPS, SUBJECTS

_READING, _CHECKING = 0.25, 0.85
"""About how far through an import's time reading ends, and the last checks begin."""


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
    choose: Chooser = lambda *_: Choices(),
    *,
    dry_run: bool = False,
    progress: Progress = lambda *_: None,
    check: Callable[[list[Reading]], None] = lambda _: None,
) -> tuple[list[Reading], Summary]:
    """Raises InputError with every fault found. A dry run does all the work and rolls back.

    `check` may refuse the files for how they were read.
    """
    remarks = Remarks()
    files = find_files(paths, remarks)
    known = stored_names(database)
    readings = read_files(files, choose, known, remarks, _part(progress, 0, _READING))
    if not remarks.errors:
        check(readings)
    with database.write() as session:
        batches = batches_of(readings)
        _follow_saving(session, batches, _part(progress, _READING, _CHECKING))
        summary = save_batches(session, batches, remarks, submission)
        if dry_run:
            session.rollback()
    return readings, summary


def _part(progress: Progress, start: float, end: float) -> Progress:
    return lambda doing, share: progress(doing, start + share * (end - start))


def _follow_saving(session: Session, batches: list[Batch], progress: Progress) -> None:
    total, saved = sum(len(batch.rows) for batch in batches), 0

    def tell(rows: int) -> None:
        nonlocal saved
        saved += rows
        progress("Saving" if saved < total else "Checking the hours", min(saved / (total or 1), 1))

    progress("Comparing with what is stored", 0)
    count_inserts(session, tell)


def stored_names(database: Database) -> Known:
    def load() -> Register:
        with database.read() as session:
            return load_register(session)

    return Known(load)


def batches_of(readings: list[Reading]) -> list[Batch]:
    batches = [batch for reading in readings for batch in reading.batches]
    return sorted(batches, key=lambda batch: list(TABLES).index(batch.table.name))


def read_batches(session: Session, folder: Path, remarks: Remarks, choices: Choices) -> list[Batch]:
    """For a caller that saves them within a change of its own."""
    known = Known(partial(load_register, session))
    files = find_files([folder], remarks)
    return batches_of(read_files(files, lambda *_: choices, known, remarks, lambda *_: None))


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
    register = load_register(session) if of(*SUBJECTS.values()) else kept_register(session)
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
