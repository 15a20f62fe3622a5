"""The intervals in force: reading them, changing them, and the rule on lengthening."""

from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.batch import Batch
from pmsapp.bulk import insert_frame, read_table
from pmsapp.db import utc_now
from pmsapp.fields import Field, Kind, Table, names
from pmsapp.frames import differs, look_up, records, rows, text
from pmsapp.logbook.service import Submission
from pmsapp.planning.models import Schedule, ScheduleChange
from pmsapp.register.names import resolve
from pmsapp.register.queries import Register

KEY = ["engine_id", "job_id"]
SCHEDULES = Table(
    "schedules",
    (
        *names("ship", "engine", "job"),
        Field("interval_h", Kind.HOURS, required=True, at_least=1),
        Field("reference", Kind.TEXT),
    ),
)


def load_schedules(session: Session, register: Register, today: date) -> pd.DataFrame:
    """Each job on each engine, with the columns of its job, part, engine and ship.

    `maker_h` is the maker's interval and `current_h` the one in force.
    """
    own = ["model", "model_id", "retired"]
    engines = register.engines.drop(columns="retired").reset_index(names="engine_id")
    jobs = register.jobs.drop(columns="retired").reset_index(names="job_id")
    parts = register.parts.drop(columns=[*own, "quantity"])
    plan = engines.merge(jobs.rename(columns={"interval_h": "maker_h"}), on="model_id")
    plan = plan.join(parts, on="part_id").merge(read_table(session, Schedule), on=KEY, how="left")
    return plan.assign(
        current_h=plan["in_force_h"].fillna(plan["maker_h"]),
        in_warranty=plan["warranty_until"] >= pd.Timestamp(today),
    )


def lengthening_faults(
    plan: pd.DataFrame, interval_h: "pd.Series[float]", reference: "pd.Series[str]"
) -> "pd.Series[str]":
    """Why each of these intervals may not be in force; missing where it may."""
    longer = interval_h > plan["maker_h"]
    beyond = text(
        [f"longer than the maker's {words.hours(h)}" for h in plan["maker_h"]], plan.index
    )
    rules = {
        "not allowed, as the job goes by the calendar alone": plan["maker_h"].isna(),
        ", which is barred for a critical part": longer & plan["critical"],
        ", which is barred in warranty": longer & plan["in_warranty"],
        " and than the job's max_interval_h": longer & (interval_h > plan["max_interval_h"]),
        ", which needs a reference to the maker's or class's agreement": longer & reference.isna(),
    }
    fault = text(np.select(list(rules.values()), list(rules), ""), plan.index)
    return (beyond.where(longer, "") + fault).where(fault.ne("") & interval_h.notna())


def put_in_force(session: Session, changes: pd.DataFrame, author: str) -> None:
    """`changes` has the `KEY` and the columns of a history row. No `after_h`: the maker's."""
    values = changes[[*KEY, "reference"]].assign(in_force_h=changes["after_h"])
    write_schedules(session, values)
    insert_frame(session, ScheduleChange, changes.assign(author=author, recorded_at=utc_now()))


def write_schedules(session: Session, values: pd.DataFrame) -> None:
    """Set these columns of these schedules, adding the ones that have no row yet."""
    stored = read_table(session, Schedule)[KEY].assign(stored=1)
    new = look_up(values, stored, KEY)["stored"].isna()
    insert_frame(session, Schedule, values[new])
    if not new.all():
        session.execute(sa.update(Schedule), records(values[~new].astype(dict.fromkeys(KEY, int))))


def save_schedules(
    session: Session, register: Register, batch: Batch, submission: Submission
) -> None:
    resolve(session, batch, "ship", "engine", "job")
    batch.drop_refused()
    batch.refuse_repeats(KEY, "job")
    batch.drop_refused()
    plan = look_up(batch.rows, load_schedules(session, register, submission.today), KEY)
    if "reference" not in batch.given:
        same_interval = batch.rows["interval_h"] == plan["current_h"]
        batch.rows["reference"] = plan["reference"].where(same_interval)
    interval_h, reference = batch.rows["interval_h"], batch.rows["reference"]
    changes = differs(interval_h, plan["current_h"]) | differs(reference, plan["reference"])

    # Importing the same folder again must not undo what has been approved since.
    history = read_table(session, ScheduleChange)
    sent = history[history["cause"] == submission.channel].drop_duplicates(KEY, keep="last")
    last = look_up(batch.rows, sent, KEY)
    repeated = (interval_h == last["after_h"]) & ~differs(reference, last["reference"])
    batch.warn(
        changes & repeated,
        "interval_h",
        lambda row: (
            f"This row was imported before, and {words.hours(plan['current_h'][row.Index])} has "
            "come into force since; that stays. To go back, give the row a new reference."
        ),
    )
    faults = lengthening_faults(plan, interval_h, reference)
    batch.refuse(
        faults.notna() & ~repeated,
        "interval_h",
        lambda row: (
            f"{words.hours(row.interval_h)} is {faults[row.Index]}. Correct or remove the row."
        ),
    )
    written = batch.rows.assign(before_h=plan["current_h"], after_h=interval_h)
    first = last["id"].isna()
    written = written[(changes | first) & ~repeated & faults.isna()]
    columns = [*KEY, "before_h", "after_h", "reference"]
    put_in_force(session, written[columns].assign(cause=submission.channel), submission.author)
    added = int(first[written.index].sum())
    batch.tally.added += added
    batch.tally.changed += len(written) - added
    batch.tally.unchanged += len(batch.rows) - len(written)


def barred_intervals(session: Session, register: Register, today: date) -> pd.DataFrame:
    """The schedules whose interval in force breaks the lengthening rule, with the `fault`."""
    plan = load_schedules(session, register, today)
    plan["fault"] = lengthening_faults(plan, plan["in_force_h"], plan["reference"])
    return plan.dropna(subset="fault")


def revert_barred_intervals(
    session: Session, register: Register, submission: Submission
) -> list[str]:
    """Return to the maker's interval wherever the register no longer allows the one in force.

    A part may have become critical, or the maker may have shortened an interval.
    """
    barred = barred_intervals(session, register, submission.today)
    changes = barred[KEY].assign(
        before_h=barred["in_force_h"], after_h=np.nan, reference=None, cause="rule"
    )
    put_in_force(session, changes, submission.author)
    return [
        f"{row.ship}, {row.engine}, {row.job}: the {words.hours(row.in_force_h)} in force is now "
        f"{row.fault}. The maker's interval is in force again."
        for row in rows(barred)
    ]
