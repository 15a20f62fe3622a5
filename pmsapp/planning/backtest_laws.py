"""The laws that the advice would have used at the cut, each with its doubt."""

import numpy as np
import pandas as pd

from pmsapp.frames import floats
from pmsapp.planning.estimates import POSTERIOR
from pmsapp.planning.laws import Law, as_spells
from pmsapp.planning.stored_laws import unpack_laws
from pmsapp.reliability.plausible_laws import PlausibleLaws
from pmsapp.reliability.posterior import Laws


def plausible_laws(laws: pd.DataFrame, spells: pd.DataFrame) -> PlausibleLaws:
    """A row for each of these `estimate_laws`, which were made from those spells.

    The advice takes a stated law as it stands, so that has no doubt.
    """
    worth = np.where(laws["law"] == Law.STATED, np.inf, laws["failures"])
    found = PlausibleLaws.of_one_shape(floats(laws["shape"]), floats(laws["scale_h"]), worth)
    if (fitted := (laws["law"] == Law.WEIBULL).to_numpy()).any():
        fits = laws[fitted]
        aged = spells[spells["age_known"] & spells["part_id"].isin(fits.index)]
        shapes = (floats(fits[f"weibull_shape{bound}"]) for bound in ("", "_low", "_high"))
        around = PlausibleLaws.around_fits(as_spells(aged, fits.index), *shapes)
        found = found.with_rows(fitted, around)
    if (weighed := (laws["law"] == POSTERIOR).to_numpy()).any():
        many = np.stack([unpack_laws(packed) for packed in laws["posterior"][weighed]], axis=1)
        found = found.with_rows(weighed, PlausibleLaws.through(Laws(*many)))
    return found
