"""Hours from the office and from a ship that cannot both be right."""

from collections.abc import Iterator

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.frames import rows
from pmsapp.i18n.message import sentences
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Disagreement, Kind, key_of
from pmsapp.logbook.hours_checks import find_disputes
from pmsapp.logbook.kinds import HOURS, Reading
from pmsapp.logbook.queries import standing


def contradictions(session: Session, engines: pd.DataFrame) -> list[Disagreement]:
    found = {}
    for conflict in find_disputes(session, engines):
        if conflict.other:
            sides = ((conflict.table, conflict.seq), conflict.other)
            key, ship_id = key_of(Kind.HOURS, *sides), int(engines["ship_id"][conflict.engine_id])
            text = sentences(conflict.text, messages.HIGHER_HOURS_COUNT())
            found[key] = Disagreement(Kind.HOURS, key, ship_id, sides, text)
    return list(found.values())


def lower_readings(session: Session, engines: pd.DataFrame) -> Iterator[Disagreement]:
    """A day's second reading that is below its first. One logbook would have refused it."""
    text = messages.LATER_READING_LOWER()
    columns = ("uuid", "hours", "replaced_meter_h", "recorded_at")
    readings, day = standing(session, Reading, columns, engines.index), ["engine_id", "day"]
    readings = readings[readings.duplicated(day, keep=False)]
    if readings.empty:
        return
    one_meter = readings.groupby(day)["replaced_meter_h"].transform("count") == 0
    highest = readings.sort_values("hours", ascending=False, kind="stable").drop_duplicates(day)
    pairs = readings[one_meter].merge(highest, on=day, suffixes=("", "_top"))
    lower = (pairs["hours"] < pairs["hours_top"]) & (
        pairs["recorded_at"] > pairs["recorded_at_top"]
    )
    for pair in rows(pairs[lower]):
        key = key_of(Kind.READINGS, pair.uuid, pair.uuid_top)
        sides = ((HOURS.name, pair.seq_top), (HOURS.name, pair.seq))
        yield Disagreement(Kind.READINGS, key, int(engines["ship_id"][pair.engine_id]), sides, text)
