"""Current intervals that are imported, not approved from advice."""

from sqlalchemy.orm import Session

from pmsapp.advice import messages
from pmsapp.advice.lengthening import lengthening_faults
from pmsapp.core.batch import Batch
from pmsapp.core.bulk import read_table
from pmsapp.core.fields import Field, Kind, Table, names
from pmsapp.core.frames import differs, look_up
from pmsapp.fleet.models import ScheduleChange
from pmsapp.fleet.schedules import KEY, load_schedules, put_in_force
from pmsapp.i18n.message import phrase, sentences
from pmsapp.logbook.submission import Submission
from pmsapp.register.names import resolve
from pmsapp.register.queries import Register

SCHEDULES = Table(
    "schedules",
    (
        *names("ship", "engine", "job"),
        Field(
            "interval_h",
            Kind.HOURS,
            required=True,
            at_least=1,
            label=phrase("Interval, h"),
            hint=phrase("The current interval on this machine."),
            synonyms=("interval",),
        ),
        Field(
            "reference",
            Kind.TEXT,
            label=phrase("Reference"),
            hint=phrase(
                "The agreement of the maker or the class society. An interval longer than the "
                "maker's needs it."
            ),
        ),
        Field(
            "earlier_h",
            Kind.HOURS,
            at_least=1,
            label=phrase("Earlier interval, h"),
            hint=phrase("The interval before this one. It is read only at the first import."),
        ),
    ),
)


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
    sent = history[history["cause"] == submission.channel]
    last = look_up(batch.rows, history.drop_duplicates(KEY, keep="last"), KEY)
    values = [*KEY, "after_h", "reference"]
    as_change = batch.rows.assign(after_h=interval_h)
    sent_before = look_up(as_change, sent.drop_duplicates(values), values)["id"].notna()
    repeated = sent_before & (~changes | (last["cause"] != submission.channel))
    batch.warn(
        changes & repeated,
        "interval_h",
        lambda row: messages.IMPORTED_BEFORE(current_h=plan["current_h"][row.Index]),
    )
    faults = lengthening_faults(plan, interval_h, reference)
    batch.refuse(
        faults.notna() & ~repeated,
        "interval_h",
        lambda row: sentences(faults[row.Index], messages.FIX_THE_ROW()),
    )
    first = last["id"].isna()
    before_h = batch.rows["earlier_h"].where(first).fillna(plan["current_h"])
    written = batch.rows.assign(before_h=before_h, after_h=interval_h)
    written = written[(changes | first) & ~repeated & faults.isna()]
    columns = [*KEY, "before_h", "after_h", "reference"]
    put_in_force(session, written[columns].assign(cause=submission.channel), submission.author)
    added = int(first[written.index].sum())
    batch.tally.added += added
    batch.tally.changed += len(written) - added
    batch.tally.unchanged += len(batch.rows) - len(written)
