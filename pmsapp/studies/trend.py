"""Which machines fail more and more often, and how their failures add up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, message_column, rows, text
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.rates_compared import FALSE_ALARM, allow_for_many
from pmsapp.reliability.trend import (
    FEWEST_FAILURES,
    Histories,
    laplace_test,
    mean_cumulative,
    steady_failures,
)
from pmsapp.studies import messages
from pmsapp.studies.comparison_log import KIND, watched_log

_POINTS = 41


class EngineTrend(Row, index="engine_id"):
    """The test of a machine in service. Apart from the ids, the names are public JSON keys."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    model_id: int
    model: str
    from_h: float | None
    """With `to_h`, the hours that its log covers."""
    to_h: float | None
    first_half: int
    second_half: int
    at_end: int
    """The failures at the very end of the log, which the test leaves out."""
    failures: int
    laplace: float | None
    p_value: float | None
    p_adjusted: float | None
    """Allowing for how many machines were tested."""
    trend: str | None
    """'worsening', 'improving' or 'none'."""
    worsening: bool | None
    gaps: int
    note: Message


class FailuresSoFar(Row):
    hours: float
    failures: float


class MeanFailures(Row):
    """The mean cumulative failures of several machines, with their 95% bounds."""

    hours: float
    engines: int
    """How many logs cover these hours."""
    mean_failures: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class EngineCurves:
    """The failures since the start of one machine's log."""

    own: Frame[FailuresSoFar]
    """A step at each failure."""
    steady: Frame[FailuresSoFar]
    """As many in all, at a steady rate."""
    others: Frame[MeanFailures]
    """The model's other machines, where their logs cover the same hours, from this one's count."""


class FleetTrends:
    """`engines` has the trend test of each metered machine in service, the worst first."""

    def __init__(self, fleet: Fleet) -> None:
        log = watched_log(fleet)
        self._stretches, self._failures = _unbroken(log.spells), log.failures
        self._quantity = fleet.register.parts["quantity"]
        engines = fleet.in_service.engines[["ship_id", "ship", "engine", "model_id", "model"]]
        engines = engines[fleet.in_service.engines["metered"]]
        engines = engines.join(self._test(engines.index)).assign(
            gaps=log.spells.groupby("engine_id")["gap"].sum().reindex(engines.index, fill_value=0)
        )
        engines["note"] = message_column(sentences(*_remarks(row)) for row in rows(engines))
        engines = engines.sort_values(["laplace", "ship", "engine"], ascending=[False, True, True])
        self.engines = EngineTrend.frame(engines)

    def model_curve(self, model_id: int) -> Frame[MeanFailures]:
        """The mean cumulative failures of the model's machines, from the earliest hours logged."""
        return self._mean(self.engines[self.engines["model_id"] == model_id], 0, np.inf)

    def engine_curves(self, engine_id: int) -> EngineCurves:
        """For a machine with logged hours."""
        (engine,) = rows(self.engines.loc[[engine_id]])
        log = self._histories(pd.Index([engine_id]))
        failed_h = np.sort(log.failed_h)
        steps_h = np.unique(np.r_[engine.from_h, failed_h, engine.to_h])
        even_h = np.linspace(engine.from_h, engine.to_h, _POINTS)
        alike = self.engines[self.engines["model_id"] == engine.model_id].drop(engine_id)
        others = self._mean(alike, engine.from_h, engine.to_h)
        if len(others):
            before = np.searchsorted(failed_h, others["hours"].iloc[0], "right")
            others[["mean_failures", "low", "high"]] += before
        own = {"hours": steps_h, "failures": np.searchsorted(failed_h, steps_h, "right")}
        steady = {"hours": even_h, "failures": steady_failures(log, even_h)}
        return EngineCurves(FailuresSoFar.frame(own), FailuresSoFar.frame(steady), others)

    def _histories(self, engine_ids: "pd.Index[int]") -> Histories:
        stretches, failures = (
            frame[frame["engine_id"].isin(engine_ids)]
            for frame in (self._stretches, self._failures)
        )
        parts = self._quantity.index
        return Histories(
            ints(engine_ids.get_indexer(pd.Index(stretches["engine_id"]))),
            ints(parts.get_indexer(pd.Index(stretches["part_id"]))),
            floats(stretches["from_h"]),
            floats(stretches["to_h"]),
            ints(engine_ids.get_indexer(pd.Index(failures["engine_id"]))),
            ints(parts.get_indexer(pd.Index(failures["part_id"]))),
            floats(failures["total_h"]),
            len(engine_ids),
            len(parts),
        )

    def _test(self, engine_ids: "pd.Index[int]") -> pd.DataFrame:
        found = laplace_test(self._histories(engine_ids))
        tests = self._stretches.groupby("engine_id").agg({"from_h": "min", "to_h": "max"})
        tests = tests.reindex(engine_ids)
        engine, at_h = self._failures["engine_id"], self._failures["total_h"]
        late = at_h > engine.map((tests["from_h"] + tests["to_h"]) / 2)
        counted = {
            "first_half": ~late,
            "second_half": late,
            "at_end": at_h >= engine.map(tests["to_h"]),
        }
        tests = tests.join(
            pd.DataFrame(counted).groupby(engine).sum().reindex(engine_ids, fill_value=0)
        )
        adjusted = allow_for_many(found.p_value)
        untested, clear = np.isnan(adjusted), adjusted <= FALSE_ALARM
        trend = np.where(clear, np.where(found.laplace > 0, "worsening", "improving"), "none")
        return tests.assign(
            failures=tests["first_half"] + tests["second_half"],
            laplace=found.laplace,
            p_value=found.p_value,
            p_adjusted=adjusted,
            trend=text(trend, engine_ids).mask(untested),
            worsening=np.where(untested, np.array(None), trend == "worsening"),
        )

    def _mean(
        self, engines: Frame[EngineTrend], first_h: float, last_h: float
    ) -> Frame[MeanFailures]:
        engines = engines[(engines["to_h"] > first_h) & (engines["from_h"] < last_h)]
        if engines.empty:
            return MeanFailures.frame(pd.DataFrame(columns=MeanFailures.columns(), dtype=float))
        from_h, to_h = floats(engines["from_h"]), floats(engines["to_h"])
        at_h = np.linspace(
            max(from_h.min(), first_h), min(_covered_h(from_h, to_h), last_h), _POINTS
        )
        watched = ((from_h <= at_h[:, None]) & (at_h[:, None] <= to_h)).sum(axis=1)
        curve = mean_cumulative(self._histories(engines.index), floats(self._quantity), at_h)
        return MeanFailures.frame(
            dict(zip(MeanFailures.columns(), (at_h, watched, *curve), strict=True))
        )


def _covered_h(from_h: Floats, to_h: Floats) -> float:
    """Where the logs first leave off. Nothing says how many failures to add across a hole."""
    order = np.argsort(from_h)
    reach_h = np.maximum.accumulate(to_h[order])
    return float(reach_h[np.argmax(np.append(from_h[order][1:], np.inf) > reach_h)])


def _unbroken(spells: pd.DataFrame) -> pd.DataFrame:
    """Each component's spells joined up, from one gap to the next."""
    stretch = spells.groupby("component_id")["gap"].cumsum()
    watched = spells.assign(stretch=stretch)[~spells["gap"] & (spells["run_h"] > 0)]
    groups = watched.groupby([*KIND, "component_id", "stretch"], as_index=False)
    return groups.agg({"from_h": "min", "to_h": "max"})


def _remarks(row: Any) -> Iterator[Message]:
    if np.isnan(row.from_h) and not row.gaps:
        yield messages.NO_PART_HOURS()
    elif np.isnan(row.laplace):
        yield messages.TOO_FEW_FOR_TREND(count=FEWEST_FAILURES)
    elif row.at_end:
        yield messages.AT_END_OF_LOG(count=row.at_end)
    if row.gaps:
        yield messages.GAPS_LEFT_OUT(count=row.gaps)
