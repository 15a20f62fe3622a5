"""Rows typed into a form. They are saved as an imported file is, under the same rules."""

from collections.abc import Mapping

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.fields import Field, Table
from pmsapp.core.frames import Record, records
from pmsapp.due.meters import require_meters
from pmsapp.logbook.submission import Submission
from pmsapp.register.editing import claim_name, claim_position, copy_machinery
from pmsapp.register.queries import load_register
from pmsapp.register.stated import audited
from pmsapp.register.tables import ENGINES, SUBJECTS
from pmsapp.saving.batches import Summary, save_batches
from pmsapp.saving.cells import parse_sheet
from pmsapp.saving.sheet import Sheet, Spelling

Row = Mapping[str, str]
_SOURCE = "form"
LOG_START = ENGINES["log_from_h"]


def typed_batch(table: Table, rows: Mapping[int, Row]) -> Batch:
    """Parse the rows. A fault names its row by the key that it has in `rows`."""
    cells = pd.DataFrame(list(rows.values()), index=list(rows), dtype="str").fillna("")
    return parse_sheet(Sheet(_SOURCE, cells, Spelling(typed=True)), table, Remarks())


def read_values(fields: tuple[Field, ...], row: Row) -> Record:
    """Parse and check the values of a form that belongs to no table."""
    given = {spec.name: row.get(spec.name, "") for spec in fields}
    batch = typed_batch(Table(_SOURCE, fields), {0: given})
    batch.remarks.raise_errors()
    return records(batch.rows)[0]


def save_rows(
    session: Session, table: Table, rows: Mapping[int, Row], submission: Submission
) -> Summary:
    batch = typed_batch(table, rows)
    return save_batches(session, [batch], batch.remarks, submission)


def save_record(
    session: Session,
    subject: str,
    row: Row,
    submission: Submission,
    *,
    owner_id: int | None,
    id_: int | None,
) -> tuple[int, Summary]:
    """Add a row to the register, or change row `id_`. Returns its id."""
    batch = typed_batch(SUBJECTS[subject], {0: row})
    (values,) = records(batch.rows)

    def claim() -> None:
        if subject != "component" and not batch.faulty(subject).any():
            claim_name(session, subject, values[subject], owner_id, id_)
        elif subject == "component" and not id_ and not batch.faulty("position").any():
            claim_position(session, owner_id or 0, values["part"] or "", values["position"])

    summary = save_batches(session, [batch], batch.remarks, submission, claim)
    return int(batch.rows["id"].iloc[0]), summary


def copy_ship(session: Session, sister_id: int, row: Row, submission: Submission) -> int:
    """`row` has the new ship's columns, and the `log_from_h` of all her machines."""
    log_from_h = read_values((LOG_START,), row)[LOG_START.name]
    own = {name: text for name, text in row.items() if name != LOG_START.name}
    ship_id, _ = save_record(session, "ship", own, submission, owner_id=None, id_=None)
    with audited(session, submission):
        copy_machinery(session, sister_id, ship_id, log_from_h, submission.today)
    require_meters(load_register(session, components=False), ship_id, submission.today)
    return ship_id
