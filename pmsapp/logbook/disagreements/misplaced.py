"""Entries that the register or the calendar has no place for."""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.frames import day_number, look_up, rows
from pmsapp.logbook.disagreements.case import Disagreement, Kind, key_of
from pmsapp.logbook.models import EngineEntry, StockCount
from pmsapp.logbook.queries import is_superseded, standing
from pmsapp.logbook.submission import DAYS_AHEAD, IMPORT
from pmsapp.logbook.tables import HOURS, LOG_TABLES, STOCK, LogTable
from pmsapp.register.queries import Register

_WRONG_CLOCK = "The clock was probably wrong. It counts as it is dated, so correct the date."


def misplaced(
    session: Session, register: Register, merged: pd.DataFrame, today: date
) -> Iterator[Disagreement]:
    engines, components, jobs = register.engines, register.components, register.jobs
    suspect = engines["retired"].notna() | engines.index.isin(merged.index)
    suspect |= engines.index.isin(components.loc[components["retired"].notna(), "engine_id"])
    suspect |= engines["model_id"].isin(jobs.loc[jobs["retired"].notna(), "model_id"])
    for table in LOG_TABLES if suspect.any() else ():
        if not issubclass(table.model, EngineEntry):
            continue
        columns = ["uuid", "channel", *(n for n in table.key if n not in ("engine_id", "date"))]
        entries = standing(session, table.model, columns, engines.index[suspect])
        entries["text"] = _retirements(register, table, entries)
        future = entries["day"] > day_number(today) + DAYS_AHEAD
        entries.loc[future, "text"] = _WRONG_CLOCK
        for entry in rows(entries.assign(future=future).dropna(subset="text")):
            kind = Kind.FUTURE if entry.future else Kind.RETIRED
            ship_id, sides = int(engines["ship_id"][entry.engine_id]), ((table.name, entry.seq),)
            yield Disagreement(kind, key_of(kind, entry.uuid), ship_id, sides, entry.text)


def future_counts(session: Session, register: Register, today: date) -> Iterator[Disagreement]:
    """Stock belongs to no engine, so `misplaced` does not see it."""
    query = sa.select(StockCount.ship_id, StockCount.seq, StockCount.uuid).where(
        StockCount.date > today + timedelta(days=DAYS_AHEAD),
        ~StockCount.withdrawn,
        ~is_superseded(StockCount.__table__),
    )
    for ship_id, seq, id_ in session.execute(query):
        if ship_id in register.ships.index:
            key = key_of(Kind.FUTURE, id_)
            yield Disagreement(Kind.FUTURE, key, ship_id, ((STOCK.name, seq),), _WRONG_CLOCK)


def _retirements(register: Register, table: LogTable, entries: pd.DataFrame) -> "pd.Series[str]":
    """For each entry, what it is about that is out of service; missing if nothing is."""
    retired = {"engine": look_up(entries, _by(register.engines, "engine_id"), ["engine_id"])}
    texts = pd.Series(None, index=entries.index, dtype="str")
    if "job_id" in entries:
        retired["job"] = look_up(entries, _by(register.jobs, "job_id"), ["job_id"])
        entries = entries.assign(part_id=retired["job"]["part_id"])
    if "position" in entries:
        key, places = ["engine_id", "part_id"], register.components.assign(known=1)
        one = look_up(entries, places.astype({"position": float}), [*key, "position"])
        # Without a position it is about any of them, so about the last to go.
        last = places.sort_values("retired").drop_duplicates(key, keep="last")
        retired["component"] = one.where(entries["position"].notna(), look_up(entries, last, key))
        texts[retired["component"]["known"].isna()] = (
            "The register no longer has this position on this engine, so the entry counts for "
            "nothing. Correct the entry or the register."
        )
    # A last reading, or history, is often dated on the very day of retirement.
    on_the_day = entries["channel"].ne(IMPORT) & (table is not HOURS)
    for noun, found in reversed(retired.items()):
        day = found["retired"]
        late = (entries["date"] > day) | (on_the_day & (entries["date"] == day))
        texts[late] = [
            f"The {noun} is retired from {when:%Y-%m-%d}, so it is on no due list. If it is still "
            "in use, change the register."
            for when in day[late]
        ]
    return texts


def _by(frame: pd.DataFrame, id_name: str) -> pd.DataFrame:
    return frame.reset_index(names=id_name)
