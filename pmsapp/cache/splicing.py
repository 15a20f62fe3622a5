"""Putting some ships' fresh rows in the place of their old ones."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp.core.frames import Arrays, concat, ints, take
from pmsapp.fleet.events import Events
from pmsapp.logbook.log import Log
from pmsapp.logbook.timeline import Timeline
from pmsapp.reliability.arrays import Ints

# Up to here, joining slices is quicker than picking rows.
_MOST_SLICES = 8


def in_ship_order(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.take(np.argsort(ints(rows["ship_id"]), kind="stable")).reset_index(drop=True)


def rows_of(rows: pd.DataFrame, ship_ids: Collection[int]) -> pd.DataFrame:
    """`rows` are in ship order."""
    if len(ship_ids) == 1:
        (ship_id,) = ship_ids
        return rows.iloc[slice(*_span(rows, ship_id))]
    return rows[np.isin(rows["ship_id"], list(ship_ids))]


def splice_ships(old: pd.DataFrame, fresh: pd.DataFrame, ship_ids: Collection[int]) -> pd.DataFrame:
    """Both are in ship order, and so is the result."""
    if len(ship_ids) > _MOST_SLICES:
        return in_ship_order(_joined(old[~np.isin(old["ship_id"], list(ship_ids))], fresh))
    pieces, done = [], 0
    for ship_id in sorted(ship_ids):
        start, end = _span(old, ship_id)
        pieces += [old.iloc[done:start], rows_of(fresh, [ship_id])]
        done = end
    return _joined(*pieces, old.iloc[done:])


def _span(rows: pd.DataFrame, ship_id: int) -> list[int]:
    return list(np.searchsorted(np.asarray(rows["ship_id"]), [ship_id, ship_id + 1]).tolist())


def _joined(*pieces: pd.DataFrame) -> pd.DataFrame:
    """A frame without rows may have other column types, which must not spread."""
    return pd.concat([piece for piece in pieces if len(piece)] or pieces[-1:], ignore_index=True)


def splice_log(old: Log, fresh: Log, gone: Ints) -> Log:
    """`gone` are the machines whose old rows are outdated."""

    def entries(name: str) -> pd.DataFrame:
        return _without(getattr(old, name), getattr(fresh, name), gone)

    def by_engine(was: Arrays, now: Arrays) -> Arrays:
        both = concat(take(was, ~np.isin(was["engine_id"], gone)), now)
        return take(both, np.argsort(both["engine_id"], kind="stable"))

    points = by_engine(old.timeline.points, fresh.timeline.points)
    return replace(
        old,
        engines=pd.concat([old.engines.drop(gone), fresh.engines]).sort_index(),
        timeline=Timeline(*points.values()),
        failures=entries("failures"),
        work=entries("work"),
        postponements=entries("postponements"),
        measurements=entries("measurements"),
        manoeuvres=by_engine(old.manoeuvres, fresh.manoeuvres),
    )


def splice_events(old: Events, fresh: Events, gone: Ints) -> Events:
    renewals = _without(old.renewals, fresh.renewals, gone)
    return Events(
        _without(old.failures, fresh.failures, gone),
        _without(old.jobs, fresh.jobs, gone),
        renewals.sort_values("component_id", kind="stable", ignore_index=True),
    )


def _without(old: pd.DataFrame, fresh: pd.DataFrame, gone: Ints) -> pd.DataFrame:
    return _joined(old[~np.isin(old["engine_id"], gone)], fresh)
