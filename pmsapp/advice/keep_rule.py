"""Choosing each group's intervals, and keeping an interval if the case for a change is too weak.

`choose_intervals` takes the steps in the order of "Keeping an interval" in the methods.

Only a job with a posterior can be weak. A weak job holds its place in its group, at a price that
depends on that job alone. So once a group is approved, the same log gives the same group again.

Each array here has a value for each job. What is true of a group is repeated for all its jobs.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.advice.cost_curves import NEARLY_THE_SAME
from pmsapp.advice.groups import IntervalGroups
from pmsapp.advice.savings import LongRun, renewed_h
from pmsapp.advice.why_kept import WhyKept, first_that_applies
from pmsapp.core.frames import floats, look_up
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message
from pmsapp.reliability.arrays import Bools, Floats

_SMALL_SAVING = NEARLY_THE_SAME
"""As a share of long-run cost. A smaller saving is not worth the trouble of a change."""
_FAIRLY_SURE = 0.6
"""The chance that a small saving needs. With less, the next failure could reverse the advice."""
_LARGE_SAVING = 0.05
"""A saving that is worth more risk, because waiting for more data costs money too."""
_EVEN_CHANCE = 0.5
"""No change is advised unless it is more likely to save than to lose."""
_HEAD_START = NEARLY_THE_SAME
"""How much cheaper the current interval counts in the search, so that advice does not flicker."""


class Choice(Row):
    recommended_h: float | None
    """Missing if the job is left out of its group."""
    within_maker_h: float | None
    group_note: Message
    """Why the interval does not divide that of a job that includes it."""
    alone_h: float
    """The multiple of the step that is best if the job is done alone."""
    alone_share: float | None
    alone_chance: float | None
    """The share of long-run cost that `alone_h` would save, and the chance that it saves any."""
    weak: bool
    """By itself, the job fails the test."""
    why_kept: WhyKept | None
    kept: bool
    """It has a `why_kept`, and is not simply where the office's approval of advice has put it."""


@dataclass(frozen=True)
class _Alone:
    """The case for each job's best step, if the job is done alone."""

    interval_h: Floats
    share_saved: Floats
    chance: Floats
    weak: Bools


@dataclass(frozen=True)
class _Proposal:
    """The cheapest intervals that nest, for the jobs that are `members` of their groups."""

    members: Bools
    interval_h: Floats
    notes: np.ndarray
    fails: Bools
    """The job's group fails the test."""


def passes_the_test(share_saved: Floats, chance: Floats) -> Bools:
    """Say whether each change is worth making. A missing figure fails."""
    small_and_sure = (share_saved >= _SMALL_SAVING) & (chance >= _FAIRLY_SURE)
    large_and_likely = (share_saved >= _LARGE_SAVING) & (chance > _EVEN_CHANCE)
    return small_and_sure | large_and_likely


@np.errstate(invalid="ignore", divide="ignore")
def choose_intervals(
    fleet: Fleet, plan: pd.DataFrame, jobs: pd.DataFrame, groups: IntervalGroups
) -> Frame[Choice]:
    """`jobs` are the rows of `plan` that are in `groups`."""
    rule = _KeepRule(fleet, plan, jobs, groups)

    # 1. Test each job alone. A weak job will move only if the others gain more than that costs.
    alone = rule.test_each_job()
    groups.favour_current(np.where(rule.weighed, _HEAD_START, 0.0), firmly=alone.weak)
    members, dispensable = rule.first_members(alone.weak)

    # 2. Find the best intervals for each group, and test the group as a whole.
    proposal = rule.propose(members, rule.limit_h)

    # 3. If a group fails and does not nest now, try its other jobs without the weak ones.
    proposal = rule.try_again_without(dispensable & proposal.fails, proposal)

    # 4. A group that still fails keeps its current intervals. Unless they nest, it is no group.
    nests_now = groups.nest_now(proposal.members)
    members = proposal.members & (~proposal.fails | nests_now)
    recommended_h = np.where(proposal.fails, rule.current_h, proposal.interval_h)
    recommended_h[~members] = np.nan

    # 5. Search once more, with the maker's intervals as the limits.
    within_maker_h = rule.within_the_makers(members, proposal.fails, nests_now)

    # A job that is at its best step and stays there needs no reason.
    held_back = (alone.weak | proposal.fails) & (alone.interval_h != rule.current_h)
    held = ~members | (held_back & (recommended_h == rule.current_h))
    choice = {
        "recommended_h": recommended_h,
        "within_maker_h": within_maker_h,
        "group_note": np.where(proposal.fails, np.array(NOTHING), proposal.notes),
        "alone_h": alone.interval_h,
        "alone_share": alone.share_saved,
        "alone_chance": alone.chance,
        "weak": alone.weak,
        "why_kept": _why_kept(jobs, alone).where(held),
        "kept": held & ~(members & rule.approved),
    }
    return Choice.frame(pd.DataFrame(choice, index=jobs.index))


class _KeepRule:
    """The steps of the rule, and what they all need."""

    def __init__(
        self, fleet: Fleet, plan: pd.DataFrame, jobs: pd.DataFrame, groups: IntervalGroups
    ) -> None:
        self._fleet, self._plan, self._jobs, self._groups = fleet, plan, jobs, groups
        self.current_h, self.limit_h = floats(jobs["current_h"]), floats(jobs["limit_h"])
        self.weighed: Bools = jobs["posterior"].notna().to_numpy()
        self.approved = _set_by_approval(fleet, jobs)

    def test_each_job(self) -> _Alone:
        best_h, sooner_h = self._groups.best_alone_h(), floats(self._jobs["sooner_h"])
        ages_h = {"now": np.fmin(self.current_h, sooner_h), "then": np.fmin(best_h, sooner_h)}
        costs = LongRun(self._jobs, ages_h)
        saved = costs.savings("now", "then", np.ones(len(best_h)))
        share = saved.mean / costs.cost["now"]
        weak = self.weighed & ~passes_the_test(share, saved.chance)
        return _Alone(best_h, share, saved.chance, weak)

    def first_members(self, weak: Bools) -> tuple[Bools, Bools]:
        """Return the jobs that start in their groups, and those of them that a group can spare."""
        groups = self._groups
        members = ~weak | groups.can_stay()
        # Intervals that do not nest now lose nothing if a weak job is left out.
        dispensable = members & weak & ~self.approved & ~groups.nest_now(members)
        # If the office has approved the group without those jobs, they stay out.
        approved_without = groups.has_any(members & self.approved)
        approved_without &= groups.nest_now(members & ~dispensable)
        members &= ~(dispensable & approved_without)
        return members, members & dispensable

    def propose(self, members: Bools, up_to_h: Floats) -> _Proposal:
        interval_h, notes = self._groups.best_nested(np.where(members, up_to_h, np.nan))
        return _Proposal(members, interval_h, notes, self._group_fails(interval_h))

    def try_again_without(self, left_out: Bools, first: _Proposal) -> _Proposal:
        if not left_out.any():
            return first
        members, again = first.members & ~left_out, self._groups.has_any(left_out)
        second = self.propose(members & again, self.limit_h)
        return _Proposal(
            members,
            np.where(again, second.interval_h, first.interval_h),
            np.where(again, second.notes, first.notes),
            np.where(again, second.fails, first.fails),
        )

    def within_the_makers(
        self, members: Bools, full_advice_fails: Bools, nests_now: Bools
    ) -> Floats:
        """Return the intervals that can be approved without the maker's or class's agreement."""
        maker_h = floats(self._jobs["maker_h"])
        proposal = self.propose(members, np.minimum(self.limit_h, maker_h))
        # Only current intervals that nest, and that are within the maker's, can serve instead.
        may_stay = nests_now & ~self._groups.has_any(members & (self.current_h > maker_h))
        stays = members & may_stay & (full_advice_fails | proposal.fails)
        return np.where(stays, self.current_h, proposal.interval_h)

    def _group_fails(self, interval_h: Floats) -> Bools:
        """Test each group's saving, as a share of the cost of the jobs that it changes."""
        plan, jobs, group = self._plan, self._jobs, self._groups.number
        moves = (interval_h != self.current_h) & ~np.isnan(interval_h)
        tested = self._groups.has_any(moves & self.weighed)
        if not tested.any():
            return tested
        # Any job of the plan may renew the part sooner, so the ages come from the whole plan.
        places = plan.index.get_indexer(jobs.index)
        advised_h = np.full(len(plan), np.nan)
        advised_h[places] = interval_h
        ages_h = {
            name: renewed_h(plan, every_h, self._fleet.parts_renewed)[places]
            for name, every_h in (("now", floats(plan["current_h"])), ("then", advised_h))
        }
        costs, quantity = LongRun(jobs, ages_h), floats(jobs["quantity"])
        saved = costs.savings("now", "then", quantity, group)
        at_stake = np.where(costs.changes("now", "then"), quantity * costs.cost["now"], 0.0)
        share = saved.mean / np.bincount(group, at_stake)[group]
        return tested & ~passes_the_test(share, saved.chance)


def _why_kept(jobs: pd.DataFrame, alone: _Alone) -> "pd.Series[str]":
    """Return the reason that each job would have, if it were kept."""
    return first_that_applies(
        {
            WhyKept.BEST_ALREADY: alone.interval_h == floats(jobs["current_h"]),
            WhyKept.GROUP_SAVES_TOO_LITTLE: ~alone.weak,
            WhyKept.OTHER_COSTS_MORE: alone.share_saved <= -NEARLY_THE_SAME,
            WhyKept.SAVING_UNSURE: alone.share_saved >= _SMALL_SAVING,
            WhyKept.OTHER_COSTS_THE_SAME: alone.weak,
        },
        jobs.index,
    )


def _set_by_approval(fleet: Fleet, jobs: pd.DataFrame) -> Bools:
    last = fleet.schedule_history.sort_values("id").drop_duplicates(KEY, keep="last")
    return look_up(jobs[KEY], last, KEY)["cause"].isin(["approval", "override"]).to_numpy()
