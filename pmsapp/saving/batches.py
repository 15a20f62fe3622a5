"""Saving batches of rows, whatever their source: all of them or nothing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from sqlalchemy.orm import Session

from pmsapp.advice.lengthening import revert_barred_intervals
from pmsapp.advice.schedule_rows import SCHEDULES, save_schedules
from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.errors import PmsError, Remark, in_file_order
from pmsapp.core.fields import Table
from pmsapp.due.meters import check_meters
from pmsapp.due.postponing import check_postponements
from pmsapp.i18n.message import Message, Text
from pmsapp.logbook.hours_checks import check_installations
from pmsapp.logbook.kinds import KINDS, POSTPONEMENTS
from pmsapp.logbook.queries import logged_places
from pmsapp.logbook.service import record
from pmsapp.logbook.submission import Submission
from pmsapp.register.catalogue import save_jobs, save_parts
from pmsapp.register.components import save_components
from pmsapp.register.copies import is_ship_copy, require_office
from pmsapp.register.editing import save_models
from pmsapp.register.kept import kept_register
from pmsapp.register.policy import POLICY, load_policy, save_policy
from pmsapp.register.queries import load_register
from pmsapp.register.ships import save_engines, save_ships
from pmsapp.register.stated import audited
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, MODELS, PARTS, SHIPS, SUBJECTS

ONE_ROW_OF_SETTINGS = Text("saving.one_row_of_settings", "Keep one row of settings.")
SETTINGS_NEED_ADMIN = Text(
    "saving.settings_need_admin", "Only an admin may change the settings. Leave settings.csv out."
)


@dataclass(frozen=True)
class Summary:
    batches: list[Batch]
    consequences: list[Message]
    """What else had to change."""
    remarks: list[Remark]

    @property
    def warnings(self) -> list[Message]:
        return [*self.consequences, *(remark.with_place for remark in self.remarks)]


def save_batches(
    session: Session,
    batches: list[Batch],
    remarks: Remarks,
    submission: Submission,
    prepare: Callable[[], None] = lambda: None,
) -> Summary:
    """Save the rows, and raise `InputError` at the end if any was refused.

    The good rows are written even after a fault, so that later ones can be checked against them.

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
    check_meters(session, register, of(*SUBJECTS.values()), submission.today)
    for batch in of(SCHEDULES):
        save_schedules(session, register, batch, submission)
    reverted = []
    if of(SCHEDULES, *SUBJECTS.values()):
        reverted = revert_barred_intervals(session, register, submission)
    record(session, register, of(*KINDS), submission)
    for batch in of(COMPONENTS):
        check_installations(session, register, batch, submission.today)
    # This needs the due list, which is above the logbook, so the kind cannot declare it.
    for batch in of(POSTPONEMENTS):
        check_postponements(session, batch, submission)
    remarks.raise_errors()
    return Summary(batches, reverted, in_file_order(remarks.warnings))


def _save_settings(session: Session, batch: Batch, submission: Submission) -> None:
    batch.refuse(batch.rows.index != batch.rows.index.min(), "criterion", ONE_ROW_OF_SETTINGS())
    if len(batch.rows) and not batch.remarks.errors:
        before = load_policy(session)
        save_policy(session, batch, submission)
        changed = load_policy(session) != before
        if changed and not submission.may_change_settings:
            raise PmsError(SETTINGS_NEED_ADMIN())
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
