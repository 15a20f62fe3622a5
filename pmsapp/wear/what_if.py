"""The paper's cost curves, for figures of the user's choice."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pmsapp.core.errors import FieldError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record
from pmsapp.core.rows import Frame
from pmsapp.i18n.message import phrase
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.wear_fit import WearLaw
from pmsapp.reliability.wear_margin import ALLOWED, best_choice, first_life, life_sd
from pmsapp.wear import messages
from pmsapp.wear.margins import Margin

VARIANTS = {
    "none": phrase("Not counted"),
    "constant": phrase("Constant"),
    "linear": phrase("Grows in step with age"),
    "faster": phrase("Grows ever faster with age"),
}
"""The paper's variants 1 to 4 of the running cost."""
FIELDS = (
    Field("exponent", Kind.NUMBER, at_least=0.2, at_most=5),
    Field("rate_cv", Kind.NUMBER, at_least=0.01, at_most=3),
    Field("inspections", Kind.WHOLE, at_least=1, at_most=100),
    Field("downtime", Kind.NUMBER, at_most=10_000),
    Field("variant", Kind.CHOICE, choices=tuple(VARIANTS)),
    Field("running_cost", Kind.NUMBER, at_most=1000),
)
DOWNTIMES = (0, 0.1, 0.3, 0.5, 1, 1.5, 2, 2.5)
"""Those of the paper's tables."""
_TABLE_PERCENT = (100, 95, 90, 85, 80, 75, 70, 65, 60, 50, 40, 30, 20, 10)
# Beyond this, most lives are shorter than one step of the solver.
_WIDEST_LIFE_SD = 1.5


@dataclass(frozen=True)
class Case:
    """The defaults are the paper's. Costs are in planned renewals, over one mean life."""

    exponent: float = 1.3
    rate_cv: float = 0.6
    inspections: int = 5
    downtime: float = 1
    variant: str = "none"
    running_cost: float = 0.5
    """Of a part that runs for the whole mean life."""


def case_like(law: WearLaw | None, margins: Frame[Margin]) -> Record | None:
    """The figures of a part type on its median machine, if the study can take them."""
    known = margins[~margins["why_not"].astype(bool)]
    if law is None or known.empty or life_sd(law.exponent, law.rate_cv) > _WIDEST_LIFE_SD:
        return None
    life_h = law.mean_life_h(known["wear_limit"].iloc[0])
    figures = {
        "exponent": round(law.exponent, 2),
        "rate_cv": round(law.rate_cv, 2),
        "inspections": round(life_h / known["equivalent_h"].median()),
        "downtime": round(known["downtime"].median(), 1),
    }
    return {
        spec.name: min(max(figures[spec.name], spec.at_least), spec.highest)
        for spec in FIELDS
        if spec.name in figures
    }


class Best(NamedTuple):
    """The allowed wear that costs least."""

    place: int
    """In `ALLOWED`."""
    allowed_share: float
    margin: float
    cost: float
    saving: float


class Curves:
    """Each has a value for each of `ALLOWED`."""

    def __init__(self, case: Case) -> None:
        if life_sd(case.exponent, case.rate_cv) > _WIDEST_LIFE_SD:
            raise FieldError("rate_cv", messages.SPREAD_TOO_WIDE())
        self.case = case
        self.outcome, running = first_life(
            case.exponent, case.rate_cv, int(case.inspections), ALLOWED
        )
        self._running = dict(zip(VARIANTS, [np.zeros(len(ALLOWED)), *running], strict=True))

    def cost(self, downtime: float, variant: str) -> Floats:
        return self.outcome.cost(downtime) + self.case.running_cost * self._running[variant]

    def best(self, downtime: float) -> Best:
        cost = self.cost(downtime, self.case.variant)
        # Whether a saving is worth taking is judged against the renewals and failures alone.
        place, _ = best_choice(cost - self.case.running_cost * self._running[self.case.variant][0])
        share, saving = float(ALLOWED[place]), float(1 - cost[place] / cost[0])
        return Best(place, share, round(1 - share, 2), float(cost[place]), saving)

    def table(self) -> list[tuple[float, list[float]]]:
        """As the paper's table 1: an allowed share, and its cost at each of `DOWNTIMES`."""
        costs = np.array([self.cost(downtime, self.case.variant) for downtime in DOWNTIMES])
        return [(percent / 100, costs[:, 100 - percent].tolist()) for percent in _TABLE_PERCENT]

    def points(self) -> list[Record]:
        cost = self.cost(self.case.downtime, self.case.variant)
        best = self.best(self.case.downtime).place
        return [
            {
                "allowed_share": float(share),
                "margin": round(1 - float(share), 2),
                "renewals": float(self.outcome.renewals[place]),
                "failures": float(self.outcome.failures[place]),
                "cost": float(cost[place]),
                "best": place == best,
            }
            for place, share in enumerate(ALLOWED)
        ]
