"""The life distributions and wear laws, fitted to the cached rows of all ships together."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp.cache.digests import digests_by
from pmsapp.cache.store import CachedFleet, CachedView
from pmsapp.core.changes import Subject
from pmsapp.core.frames import arrays_of, by_id, frame_of, ints
from pmsapp.core.rows import Frame, Row
from pmsapp.fits.life_study import summarise_laws
from pmsapp.fleet.lives import Spell
from pmsapp.fleet.snapshot import Known
from pmsapp.i18n.message import Message
from pmsapp.wear.laws import PartWear, WearLaws, fit_wear_laws
from pmsapp.wear.log import WearClock, placed_measurements

_MOST_LIVES = 10**6


class _ShipSpell(Spell):
    ship_id: int


class _Measured(Row):
    """What a wear law needs of a `wear.log.Measurement`."""

    ship_id: int
    engine_id: int
    part_id: int
    life: int
    age_h: float | None
    value: float
    fitted: bool
    estimated: bool


class FleetDistribution(Row, index="part_id"):
    """The life distribution that the whole fleet's log gives one part type."""

    part_id: int
    part: str
    shape: float | None
    scale_h: float | None
    sentence: Message


def with_ship(cached: CachedFleet, rows: pd.DataFrame) -> pd.DataFrame:  # any columns
    return rows.assign(ship_id=ints(by_id(cached.register.engines["ship_id"], rows["engine_id"])))


def _measured(cached: CachedFleet) -> Frame[_Measured]:
    fleet = cached.fleet
    found = placed_measurements(fleet, WearClock(fleet))
    # Number the lives within each component, so that the numbers are the same in a narrowed fleet.
    component = ints(found["component_id"])
    first = np.searchsorted(ints(fleet.events.renewals["component_id"]), component)
    columns = arrays_of(found, "engine_id", "part_id", "age_h", "value", "fitted", "estimated")
    life = component * _MOST_LIVES + ints(found["life"]) - first
    return _Measured.frame(with_ship(cached, frame_of(columns | {"life": life})))


_MEASURED = CachedView[_Measured](_measured, CachedFleet.basis)
SPELLS = CachedView[_ShipSpell](lambda c: _ShipSpell.frame(with_ship(c, c.fleet.lives.spells)))


def wear_digests(cached: CachedFleet) -> dict[int, int]:
    """Return for each measured part type a number that changes with the data of its wear law."""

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


def life_laws(cached: CachedFleet, part_ids: Collection[int]) -> Frame[FleetDistribution]:
    """Return these part types' life distributions. They are the whole fleet's in any case."""
    register, spells = cached.whole.register, cached.whole.rows(SPELLS)
    spells = spells[np.isin(spells["part_id"], list(part_ids))].drop(columns="ship_id")
    register = replace(register, parts=register.parts[register.parts.index.isin(part_ids)])
    # Only the spells matter here, so the rest can come from a fleet without ships.
    version = cached.version_of(Subject.REGISTER, Subject.SETTINGS)
    blank = cached.keep_while("no ships", version, lambda: cached.of_ships([]).fleet)
    lives = replace(blank.lives, spells=spells)
    known = Known(events=blank.events, lives=lives)
    laws = summarise_laws(replace(blank, register=register, policy=cached.policy, known=known))
    return FleetDistribution.frame(laws)
