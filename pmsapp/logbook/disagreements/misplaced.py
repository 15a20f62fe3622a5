"""Entries that the register or the calendar has no place for."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import Arrays, by_id, cells_at, day_number, find_rows, last_rows
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Disagreement, Kind, key_of
from pmsapp.logbook.kinds import HOURS, KINDS, EntryKind, Owner
from pmsapp.logbook.models import EngineEntry
from pmsapp.logbook.queries import is_superseded, standing_arrays
from pmsapp.logbook.submission import DAYS_AHEAD, IMPORT
from pmsapp.register.queries import Register

_PLACE = ("job_id", "part_id", "position")
_RETIRED = {
    "engine": messages.ENGINE_RETIRED,
    "job": messages.JOB_RETIRED,
    "component": messages.COMPONENT_RETIRED,
}


def misplaced(
    session: Session, register: Register, merged: pd.DataFrame, today: date
) -> Iterator[Disagreement]:
    engines, components, jobs = register.engines, register.components, register.jobs
    suspect = engines["retired"].notna() | engines.index.isin(merged.index)
    suspect |= engines.index.isin(components.loc[components["retired"].notna(), "engine_id"])
    suspect |= engines["model_id"].isin(jobs.loc[jobs["retired"].notna(), "model_id"])
    for table in KINDS if suspect.any() else ():
        if not issubclass(table.model, EngineEntry):
            continue
        columns = ["uuid", "channel", *(name for name in _PLACE if name in table.content)]
        entries = standing_arrays(session, table.model, columns, engines.index[suspect])
        if not len(entries["seq"]):
            continue
        texts = _retirements(register, table, entries)
        future = (entries["day"] > day_number(today) + DAYS_AHEAD) & (not table.may_be_in_future)
        texts[future] = messages.WRONG_CLOCK()
        for row in np.flatnonzero(pd.notna(texts)):
            kind = Kind.FUTURE if future[row] else Kind.RETIRED
            ship_id = int(engines["ship_id"][entries["engine_id"][row]])
            key = key_of(kind, entries["uuid"][row])
            sides = ((table.name, int(entries["seq"][row])),)
            yield Disagreement(kind, key, ship_id, sides, texts[row])


def ships_future_entries(
    session: Session, register: Register, today: date
) -> Iterator[Disagreement]:
    """Look among the entries that belong to no machine, which `misplaced` does not see."""
    for table in KINDS:
        if table.owner is not Owner.SHIP or table.may_be_in_future:
            continue
        stored = table.model.__table__
        query = sa.select(stored.c.ship_id, stored.c.seq, stored.c.uuid).where(
            stored.c.date > today + timedelta(days=DAYS_AHEAD),
            ~stored.c.withdrawn,
            ~is_superseded(stored),
        )
        for ship_id, seq, id_ in session.execute(query):
            if ship_id in register.ships.index:
                key, sides = key_of(Kind.FUTURE, id_), ((table.name, seq),)
                yield Disagreement(Kind.FUTURE, key, ship_id, sides, messages.WRONG_CLOCK())


def _retirements(register: Register, table: EntryKind, entries: Arrays) -> np.ndarray:
    """For each entry, return a message if it names something out of service, or else None."""
    retired = {"engine": by_id(register.engines["retired"], entries["engine_id"])}
    texts = np.full(len(entries["seq"]), None)
    if "job_id" in entries:
        retired["job"] = by_id(register.jobs["retired"], entries["job_id"])
        entries = entries | {"part_id": by_id(register.jobs["part_id"], entries["job_id"])}
    if "position" in entries:
        key, places = ["engine_id", "part_id"], register.components
        # Without a position it is about any of them, so about the last to go.
        last = last_rows(entries, places, key, np.argsort(np.asarray(places["retired"])))
        one = find_rows(entries, places, [*key, "position"])
        place = np.where(pd.isna(entries["position"]), last, one)
        retired["component"] = cells_at(places["retired"], place)
        texts[place < 0] = messages.POSITION_GONE()
    # A last reading, or history, is often dated on the very day of retirement.
    on_the_day = (entries["channel"] != IMPORT) & (table is not HOURS)
    for subject, day in reversed(retired.items()):
        late = (entries["date"] > day) | (on_the_day & (entries["date"] == day))
        texts[late] = [_RETIRED[subject](date=when.date()) for when in day[late].tolist()]
    return texts
