"""Choosing the ladders, and leaving an interval alone where the case for a change is too weak.

Only a job with a posterior can be weak. A weak job holds its place on the ladder, at a price that
depends on that job alone. So once a ladder is approved, the same log gives it again.
"""

import numpy as np
import pandas as pd

from pmsapp.advice.cost_curves import NEARLY_THE_SAME
from pmsapp.advice.groups import Ladders
from pmsapp.advice.savings import LongRun, renewed_h
from pmsapp.core.frames import floats, look_up
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.arrays import Bools, Floats

_SURE_ENOUGH = 0.6
"""The chance of a saving that a change needs ..."""
_WORTH_THE_RISK = 0.05
"""... though better than even will do for one that is expected to save this share of the cost."""


def _too_weak(share_saved: Floats, chance: Floats) -> Bools:
    needed = np.where(chance >= _SURE_ENOUGH, NEARLY_THE_SAME, _WORTH_THE_RISK)
    return ~((share_saved >= needed) & (chance > 0.5))


@np.errstate(invalid="ignore", divide="ignore")
def choose_intervals(
    fleet: Fleet, plan: pd.DataFrame, jobs: pd.DataFrame, ladders: Ladders
) -> pd.DataFrame:
    """For `jobs`, which are the rows of `plan` that are in `ladders`.

    recommended_h, within_maker_h, ladder_note
    alone_h, alone_share, alone_chance    its best step by itself, and the case for that
    weak           that case is too weak
    held           it stays as it is, by that or because its ladder's change is too weak
    kept           held, and not by the office's own approval of earlier advice
    """
    current_h, limit_h, maker_h = (floats(jobs[n]) for n in ("current_h", "limit_h", "maker_h"))
    weighed = jobs["posterior"].notna().to_numpy()
    alone_h = ladders.own_best_h()
    share, chance = _case_alone(jobs, alone_h)
    weak = weighed & _too_weak(share, chance)
    ladders.favour_staying(np.where(weighed, NEARLY_THE_SAME, 0.0), weak)
    approved = _in_force_by_approval(fleet, jobs)

    def nest(members: Bools, up_to_h: Floats) -> tuple[Floats, "pd.Series[str]", Bools]:
        interval_h, notes = ladders.nest(np.where(members, up_to_h, np.nan))
        return interval_h, notes, _ladder_too_weak(fleet, plan, jobs, ladders, interval_h)

    members = ~weak | ladders.can_stay()
    # Intervals that do not nest now lose nothing if the weak jobs stand aside for the others. They
    # do so if the ladder with them is too weak, or if one without them has been approved.
    loose = members & weak & ~approved & ~ladders.nested_now(members)
    decided = np.isin(ladders.number, ladders.number[members & approved])
    members &= ~(loose & decided & ladders.nested_now(members & ~loose))
    best_h, notes, stays = nest(members, limit_h)
    aside = members & loose & stays
    if aside.any():
        members &= ~aside
        again = np.isin(ladders.number, ladders.number[aside])
        best_h[again], notes[again], stays[again] = (
            found[again] for found in nest(members & again, limit_h)
        )
    nested = ladders.nested_now(members)
    members &= ~stays | nested
    recommended_h = np.where(members, np.where(stays, current_h, best_h), np.nan)

    within_h, _, within_stays = nest(members, np.minimum(limit_h, maker_h))
    lengthened = np.isin(ladders.number, ladders.number[members & (current_h > maker_h)])
    within_stays = members & (stays | within_stays) & nested & ~lengthened
    unmoved = ~members | (recommended_h == current_h)
    held = ~members | (unmoved & (weak | stays) & (alone_h != current_h))
    return pd.DataFrame(
        {
            "recommended_h": recommended_h,
            "within_maker_h": np.where(within_stays, current_h, within_h),
            "ladder_note": notes.where(~stays, "").to_numpy(),
            "alone_h": alone_h,
            "alone_share": share,
            "alone_chance": chance,
            "weak": weak,
            "held": held,
            "kept": held & ~(members & approved),
        },
        index=jobs.index,
    )


def _case_alone(jobs: pd.DataFrame, alone_h: Floats) -> tuple[Floats, Floats]:
    """The share of long-run cost that each job would save, and the chance that it saves any."""
    sooner_h = floats(jobs["sooner_h"])
    ages_h = {"now": floats(jobs["current_h"]), "then": alone_h}
    costs = LongRun(jobs, {name: np.fmin(each, sooner_h) for name, each in ages_h.items()})
    saved = costs.savings("now", "then", np.ones(len(jobs)))
    return saved.mean / costs.cost["now"], saved.chance


def _ladder_too_weak(
    fleet: Fleet, plan: pd.DataFrame, jobs: pd.DataFrame, ladders: Ladders, interval_h: Floats
) -> Bools:
    """For each job, by the saving of its whole ladder against the cost of what that changes."""
    moves = (interval_h != floats(jobs["current_h"])) & ~np.isnan(interval_h)
    doubted = np.isin(ladders.number, ladders.number[moves & jobs["posterior"].notna()])
    if not doubted.any():
        return doubted
    places = plan.index.get_indexer(jobs.index)
    advised_h = np.full(len(plan), np.nan)
    advised_h[places] = interval_h
    ages_h = {"now": floats(plan["current_h"]), "then": advised_h}
    costs = LongRun(
        jobs, {n: renewed_h(plan, each, fleet.parts_renewed)[places] for n, each in ages_h.items()}
    )
    quantity = floats(jobs["quantity"])
    saved = costs.savings("now", "then", quantity, ladders.number)
    at_stake = np.where(costs.changes("now", "then"), quantity * costs.cost["now"], 0.0)
    share = saved.mean / np.bincount(ladders.number, at_stake)[ladders.number]
    return doubted & _too_weak(share, saved.chance)


def _in_force_by_approval(fleet: Fleet, jobs: pd.DataFrame) -> Bools:
    last = fleet.schedule_history.sort_values("id").drop_duplicates(KEY, keep="last")
    return look_up(jobs[KEY], last, KEY)["cause"].isin(["approval", "override"]).to_numpy()
