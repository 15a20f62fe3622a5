"""An import that is shown before it is saved, and saved only if it still does what was shown."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.batch import Remarks
from pmsapp.core.db import Database
from pmsapp.core.errors import InputError, Remark
from pmsapp.core.frames import Record
from pmsapp.imports.choices import Chooser
from pmsapp.imports.files import File, read_files
from pmsapp.imports.importer import batches_of, stored_names
from pmsapp.imports.sheets import Reading
from pmsapp.logbook.submission import Submission
from pmsapp.saving.batches import Summary, save_batches


@dataclass(frozen=True)
class Change:
    """What the import does to one record of the equipment, or to the settings."""

    subject: str
    label: str
    before: Record | None
    after: Record


@dataclass
class Trial:
    readings: list[Reading]
    errors: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    summary: Summary | None = None
    changes: list[Change] = field(default_factory=list)
    mark: str = ""
    """The same for the same files and choices, for as long as they would do the same."""
    saved: bool = False


def try_import(
    database: Database,
    files: Sequence[File],
    choose: Chooser,
    submission: Submission,
    agreed: Callable[[str], bool],
) -> Trial:
    """`agreed` is given the trial's mark, and says whether to save."""
    remarks = Remarks()
    readings = read_files(files, choose, stored_names(database), remarks, lambda *_: None)
    trial = Trial(readings, warnings=remarks.warnings)
    digest = hashlib.sha256()
    for file in files:
        with file.path.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    try:
        with database.write() as session:
            reached = session.scalar(sa.select(sa.func.max(AuditEntry.id))) or 0
            summary = save_batches(session, batches_of(readings), remarks, submission)
            audit = AuditEntry.__table__.c
            changed = sa.select(audit.subject, audit.label, audit.before, audit.after)
            found = session.execute(changed.where(audit.id > reached).order_by(audit.id))
            trial.changes = [Change(*row) for row in found]
            chosen = [choose(reading.file, reading.sheet) for reading in readings]
            tallies = [batch.tally for batch in summary.batches]
            # A message's repr has its code and values, so the mark is the same in any language.
            said = summary.consequences, summary.remarks
            digest.update(ascii((chosen, tallies, said, trial.changes)).encode())
            trial.summary, trial.mark = summary, digest.hexdigest()
            if not (saving := agreed(trial.mark)):
                session.rollback()
        trial.saved = saving
    except InputError as error:
        trial.errors = error.errors
    return trial
