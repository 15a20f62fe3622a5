"""One consistent snapshot of the fleet, from which every answer is worked out."""

from dataclasses import InitVar, dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.frames import look_up, same_values
from pmsapp.core.rows import Frame
from pmsapp.fleet.distributions import LifeDistribution, fit_laws
from pmsapp.fleet.events import Events, derive_events
from pmsapp.fleet.lives import Lives, cut_lives
from pmsapp.fleet.renewing import PartRenewed, parts_renewed, shortest_renewal
from pmsapp.fleet.schedules import KEY, IntervalChange, JobSchedule, load_history, load_schedules
from pmsapp.logbook.log import Log, load_log, measured_engines
from pmsapp.register.calendar import CalendarInterval
from pmsapp.register.policy import Policy, load_policy
from pmsapp.register.queries import Register, load_components, load_register


class PlannedJob(JobSchedule):
    """A schedule in service."""

    quantity: int
    """The number of its components in service."""
    use_h_per_day: float | None
    """The machine's recent use."""
    calendar_h: float | None
    """The calendar interval in running hours, at that use."""


@dataclass(frozen=True)
class Known:
    """What a caller has at hand, so that the fleet does not derive it."""

    in_service: Register | None = None
    plan: Frame[PlannedJob] | None = None
    events: Events | None = None
    lives: Lives | None = None


_NOTHING_KNOWN = Known()


@dataclass(frozen=True)
class Fleet:
    """Needs no database once loaded. What is retired still counts for the life distributions."""

    today: date
    policy: Policy
    register: Register
    log: Log
    schedules: Frame[JobSchedule]
    schedule_history: Frame[IntervalChange]
    wear_pool: "Fleet | None" = None
    """For a fleet narrowed to one ship: all the machines from which her wear is fitted."""
    known: InitVar[Known] = _NOTHING_KNOWN
    """As in `replace(fleet, known=Known(events=events))`. A later `replace` does not pass it on,
    since it may no longer hold."""
    _known: Known = field(init=False, repr=False)

    def __post_init__(self, known: Known) -> None:
        object.__setattr__(self, "_known", known)

    @cached_property
    def in_service(self) -> Register:
        return self._known.in_service or self.register.in_service(self.today)

    @cached_property
    def plan(self) -> Frame[PlannedJob]:
        """The schedules in service, in reading order."""
        if self._known.plan is not None:
            return self._known.plan
        active = self.in_service
        jobs, components = same_values(self.schedules, active.components, ["engine_id", "part_id"])
        quantity = np.bincount(components, minlength=len(jobs))[jobs]
        use = self.schedules["engine_id"].map(self.log.engines["use_h_per_day"])
        plan = self.schedules.assign(
            quantity=quantity, use_h_per_day=use, calendar_h=_calendar_h(self.schedules, use)
        )
        plan = plan[(quantity > 0) & np.isin(plan["job_id"], active.jobs.index)]
        order = ["ship", "engine_id", "level", "maker_h"]
        return PlannedJob.frame(plan.sort_values(order, ignore_index=True))

    @cached_property
    def parts_renewed(self) -> Frame[PartRenewed]:
        return parts_renewed(self.in_service)

    @cached_property
    def events(self) -> Events:
        return self._known.events or derive_events(self.register, self.log)

    @cached_property
    def lives(self) -> Lives:
        return self._known.lives or cut_lives(
            self.register, self.log, self.events, self._renewing_intervals()
        )

    @cached_property
    def laws(self) -> Frame[LifeDistribution]:
        return fit_laws(self.register, self.events, self.lives, self.policy.weibull_min_failures)

    def _renewing_intervals(self) -> "pd.Series[float]":
        """Return each at its longest ever, so that shortening one makes no old life a gap."""
        jobs = self.schedules
        past = self.schedule_history.groupby(KEY, as_index=False)[["before_h", "after_h"]].max()
        ever = look_up(jobs, past, KEY)[["before_h", "after_h"]].join(jobs["maker_h"])
        use = jobs["engine_id"].map(self.log.engines["mean_h_per_day"])
        longest_h = ever.max(axis="columns").fillna(_calendar_h(jobs, use))
        renewal = shortest_renewal(self.register.components, jobs, longest_h, self.parts_renewed)
        return renewal["interval_h"]


def _calendar_h(jobs: pd.DataFrame, use_h_per_day: "pd.Series[float]") -> "pd.Series[float]":
    """Return each job's calendar interval in running hours; missing for an idle machine."""
    return use_h_per_day.where(use_h_per_day > 0) * CalendarInterval.of(jobs).mean_days


def load_fleet(
    session: Session,
    today: date,
    *,
    ship: str | None = None,
    engine: str | None = None,
    log_until: date | None = None,
) -> Fleet:
    """Life distributions pool the whole fleet, so narrow to a ship only if none is needed.

    Her due work is the same as in the whole fleet.
    """
    if ship is None:
        return fleet_of(session, load_register(session), today, log_until)
    whole = load_register(session, components=False)
    own = load_components(session, whole.only(ship, engine))
    pool = _wear_pool(session, own, whole)
    fleet = fleet_of(session, own, today, log_until, manoeuvres=pool is not None)
    return replace(fleet, wear_pool=fleet_of(session, pool, today, log_until)) if pool else fleet


def fleet_of(
    session: Session,
    register: Register,
    today: date,
    log_until: date | None = None,
    *,
    manoeuvres: bool = False,
) -> Fleet:
    log = load_log(session, register.engines, log_until, manoeuvres=manoeuvres)
    return fleet_with(session, register, today, log)


def fleet_with(
    session: Session, register: Register, today: date, log: Log, known: Known = _NOTHING_KNOWN
) -> Fleet:
    history = load_history(session, register)
    schedules = load_schedules(session, register, today)
    return Fleet(today, load_policy(session), register, log, schedules, history, known=known)


def _wear_pool(session: Session, own: Register, whole: Register) -> Register | None:
    """Return None unless other machines have measured a part of hers that has a wear limit."""
    parts = own.parts
    limited = parts.index[
        parts["wear_limit"].notna() & parts["model_id"].isin(own.engines["model_id"])
    ]
    if limited.empty or len(own.engines) == len(whole.engines):
        return None
    engines = whole.engines[whole.engines.index.isin(measured_engines(session, limited))]
    if engines.index.isin(own.engines.index).all():
        return None
    return load_components(session, whole.with_engines(engines))
