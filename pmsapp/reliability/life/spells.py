"""The input of every fit: stretches of a part's life that were under observation."""

from dataclasses import dataclass

import numpy as np

from pmsapp.reliability.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Spells:
    """One value per spell in each array, in any order. Ages are running hours.

    group        which fit the spell belongs to, 0 to group_count - 1; a group may be empty
    entry_h      age when observation began; above 0 the spell is left-truncated
    exit_h       age when it ended, at least entry_h
    failed       whether it ended in a failure; if not, it is right-censored
    last_ok_h    NaN, except for a failure known only to lie in (last_ok_h, exit_h];
                 then entry_h <= last_ok_h < exit_h
    """

    group: Ints
    entry_h: Floats
    exit_h: Floats
    failed: Bools
    last_ok_h: Floats
    group_count: int

    def where(self, mask: Bools) -> "Spells":
        """The spells that the mask selects. Groups keep their numbers."""
        return Spells(
            self.group[mask],
            self.entry_h[mask],
            self.exit_h[mask],
            self.failed[mask],
            self.last_ok_h[mask],
            self.group_count,
        )

    @property
    def found_failed(self) -> Bools:
        """Which spells end in an interval-censored failure."""
        return self.failed & ~np.isnan(self.last_ok_h)

    def failure_counts(self) -> Ints:
        """The number of failures in each group, exact and interval-censored together."""
        return np.bincount(self.group[self.failed], minlength=self.group_count)

    def totals(self, values: Floats) -> Floats:
        """Each group's sum of a value given per spell."""
        return np.bincount(self.group, values, self.group_count).astype(np.float64)
