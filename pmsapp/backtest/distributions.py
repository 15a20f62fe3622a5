"""The laws that the advice would have used at the cut, each with its doubt."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints
from pmsapp.fits.estimates import POSTERIOR, posterior_of
from pmsapp.fleet.distributions import Law, as_spells
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.life.plausible import PlausibleLaws


def plausible_laws(laws: pd.DataFrame, fleet: Fleet) -> PlausibleLaws:
    """A row for each of these `estimate_laws` of that fleet.

    The advice takes a stated law as it stands, so that has no doubt.
    """
    worth = np.where(laws["law"] == Law.STATED, np.inf, laws["failures"])
    found = PlausibleLaws.of_one_shape(floats(laws["shape"]), floats(laws["scale_h"]), worth)
    if (fitted := (laws["law"] == Law.WEIBULL).to_numpy()).any():
        fits, spells = laws[fitted], fleet.lives.spells
        aged = spells[spells["age_known"] & spells["part_id"].isin(fits.index)]
        shapes = (floats(fits[f"weibull_shape{bound}"]) for bound in ("", "_low", "_high"))
        around = PlausibleLaws.around_fits(as_spells(aged, fits.index), *shapes)
        found = found.with_rows(fitted, around)
    if (weighed := (laws["law"] == POSTERIOR).to_numpy()).any():
        groups = ints(fleet.register.parts.index.get_indexer(laws.index[weighed]))
        found = found.with_rows(weighed, posterior_of(fleet).mixture.take(groups))
    return found
