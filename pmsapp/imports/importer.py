"""Importing tables: all of them or nothing."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.bulk import count_inserts
from pmsapp.core.db import Database
from pmsapp.imports import messages
from pmsapp.imports.choices import Choices, Chooser
from pmsapp.imports.files import Progress, find_files, read_files
from pmsapp.imports.known import Known
from pmsapp.imports.sheets import Reading
from pmsapp.logbook.submission import Submission
from pmsapp.register.queries import Register, load_register
from pmsapp.saving.batches import Summary, save_batches
from pmsapp.saving.tables import TABLES

_READING, _CHECKING = 0.25, 0.85
"""The shares of an import's time at which reading ends and the last checks begin."""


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
        doing = messages.SAVING() if saved < total else messages.CHECKING_HOURS()
        progress(doing, min(saved / (total or 1), 1))

    progress(messages.COMPARING(), 0)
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
    """Read a folder for a caller that saves the batches in its own transaction."""
    known = Known(partial(load_register, session))
    files = find_files([folder], remarks)
    return batches_of(read_files(files, lambda *_: choices, known, remarks, lambda *_: None))
