"""The rows of the comparison. `_low` and `_high` are 95% bounds.

Apart from the ids, the names are public JSON keys.
"""

from pmsapp.core.rows import Row
from pmsapp.i18n.message import Message


class TotalRates(Row):
    """A ship against her sisters, or a series against the other series."""

    series: str
    """Empty for the ships that name none, which count as one series."""
    ship: str | None
    """Missing in the row of a series."""
    ship_id: int | None
    ships: int
    components: int
    exposure_h: float
    """The hours of all the components together, without the gaps in the records."""
    gap_h: float
    running_h: float
    """The machines' hours."""
    failures: int
    occasions: int
    """The failures, with those of one part type at the same time counted as one."""
    at_sea: int
    openings: int
    """The days of planned work on a component."""
    failures_per_1000h: float | None
    failures_low: float | None
    failures_high: float | None
    failures_mean_h: float | None
    failures_mean_low_h: float | None
    failures_mean_high_h: float | None
    at_sea_per_1000h: float | None
    at_sea_low: float | None
    at_sea_high: float | None
    at_sea_mean_h: float | None
    at_sea_mean_low_h: float | None
    at_sea_mean_high_h: float | None
    openings_per_1000h: float | None
    openings_low: float | None
    openings_high: float | None
    openings_mean_h: float | None
    openings_mean_low_h: float | None
    openings_mean_high_h: float | None
    compared_failures: float | None
    """Those of the parts that the others have run too."""
    expected_failures: float | None
    """At the others' rates."""
    expected_at_sea: float | None
    expected_openings: float | None
    others_failures: float | None
    others_exposure_h: float | None
    ratio: float | None
    """Its failure rate over that of the others."""
    ratio_low: float | None
    ratio_high: float | None
    p_value: float | None
    p_adjusted: float | None
    """Allowing for how many rows were tested."""
    worse: bool | None
    """Beyond chance. Missing if there are no others to compare it with."""
    note: Message


class ModelRates(TotalRates):
    """One of its models. The shares are of the whole ship's or series'."""

    model: str
    model_id: int
    at_sea_share: float | None
    at_sea_share_low: float | None
    at_sea_share_high: float | None
    openings_share: float | None
    openings_share_low: float | None
    openings_share_high: float | None


class PartRates(ModelRates):
    """One of its part types. The shares are of the model's."""

    part: str
    part_id: int
    first_failures: int
    """Of the first-fitted parts: those that were in place when the log began."""
    first_removed: int
    first_h: float
    first_fitted_per_1000h: float | None
    first_fitted_low: float | None
    first_fitted_high: float | None
    first_fitted_by_share: float | None
    """The same rate, from the share that failed. Missing if any was removed unfailed."""
    with_replacements_per_1000h: float | None
    with_replacements_low: float | None
    with_replacements_high: float | None
    others_per_1000h: float | None
    others_low: float | None
    others_high: float | None
