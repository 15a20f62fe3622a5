"""The laws, which pool all ships: fitted to what is kept of each."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp.cache.changes import AUDIT, digests_by
from pmsapp.cache.store import CachedFleet, CachedView
from pmsapp.core.frames import arrays_of, by_id, frame_of, ints
from pmsapp.fits.life_study import summarise_laws
from pmsapp.wear.laws import PartWear, WearLaws, fit_wear_laws
from pmsapp.wear.log import WearClock, placed_measurements

_MOST_LIVES = 10**6


def with_ship(cached: CachedFleet, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(ship_id=ints(by_id(cached.register.engines["ship_id"], rows["engine_id"])))


def _measured(cached: CachedFleet) -> pd.DataFrame:
    fleet = cached.fleet
    found = placed_measurements(fleet, WearClock(fleet))
    # A life is a row of this fleet's renewals. Counted from its component's first, it is any's.
    component = ints(found["component_id"])
    first = np.searchsorted(ints(fleet.events.renewals["component_id"]), component)
    columns = arrays_of(found, "engine_id", "part_id", "age_h", "value", "fitted", "estimated")
    life = component * _MOST_LIVES + ints(found["life"]) - first
    return with_ship(cached, frame_of(columns | {"life": life}))


_MEASURED = CachedView(_measured, CachedFleet.basis)
SPELLS = CachedView(lambda cached: with_ship(cached, cached.fleet.lives.spells))


def wear_digests(cached: CachedFleet) -> dict[int, int]:
    """For each measured part type, a number that changes with whatever its wear law rests on."""

    def compute() -> dict[int, int]:
        measured = cached.whole.rows(_MEASURED)
        digests = digests_by(measured, measured["part_id"], index=False)
        return dict(zip(digests.index.tolist(), digests.tolist(), strict=True))

    return cached.whole.once(wear_digests, compute)


def wear_laws(cached: CachedFleet) -> WearLaws:
    measured = cached.whole.rows(_MEASURED)

    def law(part_id: int, digest: int) -> PartWear:
        def fit() -> PartWear:
            return fit_wear_laws(measured[measured["part_id"] == part_id])[part_id]

        return cached.keep_while((wear_laws, part_id), digest, fit)

    wanted = cached.register.components["part_id"].unique()
    return {id_: law(id_, digest) for id_, digest in wear_digests(cached).items() if id_ in wanted}


def life_laws(cached: CachedFleet, part_ids: Collection[int]) -> pd.DataFrame:
    """The fleet's laws in use for these part types, whichever ships `cached` has."""
    register, spells = cached.whole.register, cached.whole.rows(SPELLS)
    spells = spells[np.isin(spells["part_id"], list(part_ids))].drop(columns="ship_id")
    register = replace(register, parts=register.parts[register.parts.index.isin(part_ids)])
    # Remarks and stops are no part of what is returned, so those of no ship will do.
    blank = cached.keep_while("no ships", cached.mark[AUDIT], lambda: cached.of_ships([]).fleet)
    lives = replace(blank.lives, spells=spells)
    fleet = replace(blank, register=register, policy=cached.policy)
    laws = summarise_laws(fleet.given(events=blank.events, lives=lives))
    return laws[["part", "law", "shape", "scale_h", "sentence"]]
