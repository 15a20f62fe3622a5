"""Which engines fail more and more often, and the failures that an engine gathers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, rows, text
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.rates_compared import FALSE_ALARM, allow_for_many
from pmsapp.reliability.trend import (
    FEWEST_FAILURES,
    Histories,
    laplace_test,
    mean_cumulative,
    steady_failures,
)
from pmsapp.studies.comparison_log import KIND, watched_log

_POINTS = 41
_CURVE = ["hours", "engines", "mean_failures", "low", "high"]


@dataclass(frozen=True)
class EngineCurves:
    """Failures gathered since the start of one engine's log.

    own       `hours`, `failures`: a step at each failure
    steady    `hours`, `failures`: as many in all, at a steady rate
    others    the mean of the model's other engines, as far as their logs cover the same hours; it
              starts from this engine's count
    """

    own: pd.DataFrame
    steady: pd.DataFrame
    others: pd.DataFrame


class FleetTrends:
    """`engines` has the trend test of each engine in service, the clearest worsening first."""

    def __init__(self, fleet: Fleet) -> None:
        log = watched_log(fleet)
        self._stretches, self._failures = _unbroken(log.spells), log.failures
        self._quantity = fleet.register.parts["quantity"]
        engines = fleet.in_service.engines[["ship_id", "ship", "engine", "model_id", "model"]]
        engines = engines.join(self._test(engines.index)).assign(
            gaps=log.spells.groupby("engine_id")["gap"].sum().reindex(engines.index, fill_value=0)
        )
        engines["note"] = text([" ".join(_remarks(row)) for row in rows(engines)], engines.index)
        self.engines = engines.sort_values(
            ["laplace", "ship", "engine"], ascending=[False, True, True]
        )

    def model_curve(self, model_id: int) -> pd.DataFrame:
        """The mean cumulative failures of the model's engines, from the earliest hours logged."""
        return self._mean(self.engines[self.engines["model_id"] == model_id], 0, np.inf)

    def engine_curves(self, engine_id: int) -> EngineCurves:
        """For an engine with logged hours."""
        (engine,) = rows(self.engines.loc[[engine_id]])
        log = self._histories(pd.Index([engine_id]))
        failed_h = np.sort(log.failed_h)
        steps_h = np.unique(np.r_[engine.from_h, failed_h, engine.to_h])
        even_h = np.linspace(engine.from_h, engine.to_h, _POINTS)
        alike = self.engines[self.engines["model_id"] == engine.model_id].drop(engine_id)
        others = self._mean(alike, engine.from_h, engine.to_h)
        if len(others):
            others[_CURVE[2:]] += np.searchsorted(failed_h, others["hours"].iloc[0], "right")
        return EngineCurves(
            pd.DataFrame(
                {"hours": steps_h, "failures": np.searchsorted(failed_h, steps_h, "right")}
            ),
            pd.DataFrame({"hours": even_h, "failures": steady_failures(log, even_h)}),
            others,
        )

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

    def _mean(self, engines: pd.DataFrame, first_h: float, last_h: float) -> pd.DataFrame:
        engines = engines[(engines["to_h"] > first_h) & (engines["from_h"] < last_h)]
        if engines.empty:
            return pd.DataFrame(columns=_CURVE, dtype=float)
        from_h, to_h = floats(engines["from_h"]), floats(engines["to_h"])
        at_h = np.linspace(
            max(from_h.min(), first_h), min(_covered_h(from_h, to_h), last_h), _POINTS
        )
        watched = ((from_h <= at_h[:, None]) & (at_h[:, None] <= to_h)).sum(axis=1)
        curve = mean_cumulative(self._histories(engines.index), floats(self._quantity), at_h)
        return pd.DataFrame(dict(zip(_CURVE, (at_h, watched, *curve), strict=True)))


def _covered_h(from_h: Floats, to_h: Floats) -> float:
    """Where the logs first leave off. Nothing says how many failures to add across a hole."""
    order = np.argsort(from_h)
    reach_h = np.maximum.accumulate(to_h[order])
    return float(reach_h[np.argmax(np.append(from_h[order][1:], np.inf) > reach_h)])


def _unbroken(spells: pd.DataFrame) -> pd.DataFrame:
    """Each component's spells joined up, from one gap to the next."""
    turn = spells.groupby("component_id")["gap"].cumsum()
    watched = spells.assign(turn=turn)[~spells["gap"] & (spells["run_h"] > 0)]
    groups = watched.groupby([*KIND, "component_id", "turn"], as_index=False)
    return groups.agg({"from_h": "min", "to_h": "max"})


def _remarks(row: Any) -> Iterator[str]:
    if np.isnan(row.from_h) and not row.gaps:
        yield "No hours are logged for its parts: enter its parts, and readings on two days."
    elif np.isnan(row.laplace):
        yield f"The test needs {FEWEST_FAILURES} failures at different hours, before the log ends."
    elif row.at_end:
        left_out = words.count(row.at_end, "failure")
        yield f"The test leaves out {left_out} at the very end of the log."
    if row.gaps:
        yield (
            f"Left out: {words.count(row.gaps, 'gap')} in its parts' records. Enter the missing "
            "work, or set log_from_h."
        )
