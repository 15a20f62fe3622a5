"""The laws, which pool all ships: fitted to what is kept of each."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp.frames import arrays_of, by_id, frame_of, ints
from pmsapp.planning.life_study import summarise_laws
from pmsapp.planning.picture.changes import AUDIT, digests_by
from pmsapp.planning.picture.keeping import Figure, Picture
from pmsapp.planning.wear_laws import PartWear, WearLaws, fit_wear_laws
from pmsapp.planning.wear_log import WearClock, placed_measurements

_MOST_LIVES = 10**6


def with_ship(picture: Picture, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(ship_id=ints(by_id(picture.register.engines["ship_id"], rows["engine_id"])))


def _measured(picture: Picture) -> pd.DataFrame:
    fleet = picture.fleet
    found = placed_measurements(fleet, WearClock(fleet))
    # A life is a row of this fleet's renewals. Counted from its component's first, it is any's.
    component = ints(found["component_id"])
    first = np.searchsorted(ints(fleet.events.renewals["component_id"]), component)
    columns = arrays_of(found, "engine_id", "part_id", "age_h", "value", "fitted", "estimated")
    life = component * _MOST_LIVES + ints(found["life"]) - first
    return with_ship(picture, frame_of(columns | {"life": life}))


_MEASURED = Figure(_measured, Picture.basis)
SPELLS = Figure(lambda picture: with_ship(picture, picture.fleet.lives.spells))


def wear_digests(picture: Picture) -> dict[int, int]:
    """For each measured part type, a number that changes with whatever its wear law rests on."""

    def work_out() -> dict[int, int]:
        measured = picture.whole.rows(_MEASURED)
        digests = digests_by(measured, measured["part_id"], index=False)
        return dict(zip(digests.index.tolist(), digests.tolist(), strict=True))

    return picture.whole.once(wear_digests, work_out)


def wear_laws(picture: Picture) -> WearLaws:
    measured = picture.whole.rows(_MEASURED)

    def law(part_id: int, digest: int) -> PartWear:
        def fit() -> PartWear:
            return fit_wear_laws(measured[measured["part_id"] == part_id])[part_id]

        return picture.lasting((wear_laws, part_id), digest, fit)

    wanted = picture.register.components["part_id"].unique()
    return {id_: law(id_, digest) for id_, digest in wear_digests(picture).items() if id_ in wanted}


def life_laws(picture: Picture, part_ids: Collection[int]) -> pd.DataFrame:
    """The fleet's laws in use for these part types, whichever ships the picture has."""
    register, spells = picture.whole.register, picture.whole.rows(SPELLS)
    spells = spells[np.isin(spells["part_id"], list(part_ids))].drop(columns="ship_id")
    register = replace(register, parts=register.parts[register.parts.index.isin(part_ids)])
    # Remarks and stops are no part of what is returned, so those of no ship will do.
    blank = picture.lasting("no ships", picture.mark[AUDIT], lambda: picture.of_ships([]).fleet)
    lives = replace(blank.lives, spells=spells)
    fleet = replace(blank, register=register, policy=picture.policy)
    laws = summarise_laws(fleet.given(events=blank.events, lives=lives))
    return laws[["part", "law", "shape", "scale_h", "sentence"]]
