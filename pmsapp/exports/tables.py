"""The whole fleet as import tables, which give the same results in another database."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice.schedule_rows import SCHEDULES
from pmsapp.core.bulk import Query
from pmsapp.core.errors import PmsError
from pmsapp.core.fields import Table
from pmsapp.core.frames import Record
from pmsapp.exports.writer import write_csv
from pmsapp.fleet.models import Schedule, ScheduleChange
from pmsapp.i18n.message import Text
from pmsapp.logbook import browsing
from pmsapp.logbook.identity import is_uuid
from pmsapp.logbook.kinds import EntryKind
from pmsapp.register.models import Engine, Job, Ship
from pmsapp.register.policy import POLICY, Policy, load_policy
from pmsapp.register.stated import stated_rows
from pmsapp.register.tables import SUBJECTS
from pmsapp.saving.tables import TABLES

FILE_EXISTS = Text("export.file_exists", "{folder} already has {file}. Give another folder.")

_ROWS_AT_ONCE = 10_000


class FilesExistError(PmsError):
    """The folder has a file that the export would replace."""


def export_tables(session: Session, folder: Path, *, overwrite: bool) -> dict[str, int]:
    """Return each table's number of rows. The files appear only once all are written."""
    names = [f"{name}.csv" for name in TABLES]
    if not overwrite and (existing := [name for name in names if (folder / name).exists()]):
        raise FilesExistError(FILE_EXISTS(folder=str(folder), file=existing[0]))
    folder.mkdir(parents=True, exist_ok=True)
    register = {SUBJECTS[subject]: rows for subject, rows in stated_rows(session).items()}
    counts = {}
    with tempfile.TemporaryDirectory(dir=folder, prefix=".pms-") as scratch:
        for name, table in zip(names, TABLES.values(), strict=True):
            header = [spec.name for spec in table.fields if spec.name != "withdrawn"]
            found = register[table] if table in register else _rows_of(session, table)
            lines = ([row[column] for column in header] for row in found)
            counts[table.name] = write_csv(Path(scratch, name), header, lines)
        for name in names:
            Path(scratch, name).replace(folder / name)
    return counts


def _rows_of(session: Session, table: Table) -> Iterable[Record]:
    if table is POLICY:
        policy = load_policy(session)
        return [] if policy == Policy() else [asdict(policy)]
    if table is SCHEDULES:
        return _schedules(session)
    assert isinstance(table, EntryKind)
    return _entries(session, table)


def _schedules(session: Session) -> Iterator[Record]:
    """Return the intervals that differ from the maker's, or have been longer than they are."""
    ever = sa.select(sa.func.max(ScheduleChange.before_h)).where(
        ScheduleChange.engine_id == Schedule.engine_id, ScheduleChange.job_id == Schedule.job_id
    )
    query: Query = (
        sa.select(Ship.name.label("ship"), Engine.name.label("engine"), Job.name.label("job"))
        .add_columns(Schedule.in_force_h, Schedule.reference, Job.interval_h.label("maker_h"))
        .add_columns(ever.scalar_subquery().label("earlier_h"))
        .select_from(Schedule)
        .join(Engine)
        .join(Ship)
        # A machine that was given another model keeps the old one's rows, which mean nothing.
        .join(Job, (Job.id == Schedule.job_id) & (Job.model_id == Engine.model_id))
        .where(Job.interval_h.is_not(None))
        .order_by(Schedule.engine_id, Schedule.job_id)
    )
    for row in browsing.fetch(session, query):
        interval_h = row["in_force_h"] or row["maker_h"]
        longer = (row["earlier_h"] or 0) > max(interval_h, row["maker_h"])
        if row["in_force_h"] or longer:
            yield row | {
                "interval_h": interval_h,
                "earlier_h": row["earlier_h"] if longer else None,
            }


def _entries(session: Session, table: EntryKind) -> Iterator[Record]:
    """Return them as they now stand, in the order of writing, which breaks ties in the due list."""
    query = browsing.latest_entries(table, browsing.Selection(withdrawn_too=False))
    query = query.order_by(None).order_by(table.model.recorded_at, table.model.seq)
    for row in session.execute(query, execution_options={"yield_per": _ROWS_AT_ONCE}).mappings():
        given = row["given_id"]
        # A ship's own numbers stay, so that her files still find their entries.
        id_ = given if given and not is_uuid(given) else row["origin"]
        yield {**row, "id": id_}
