"""What a run takes each part type's life to be."""

import pandas as pd

from pmsapp.planning.fleet import Fleet
from pmsapp.reliability.intervals import Estimate


def estimate_laws(fleet: Fleet, estimate: Estimate) -> pd.DataFrame:
    """The fleet's `laws`, by part type, with the columns of a `Fit`."""
    del estimate
    return fleet.laws.rename_axis("part_id")
