"""One engine's life, event by event: parts fail by their true laws and the crew keeps the plan.

Every event takes the hours at the end of its day, so that entries and readings always agree.
That lengthens a life by half a day on average, too little for a fit to show.
"""

import heapq
import math
from bisect import bisect_left
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from .equipment import Effect, Fault, Job, Part
from .running import Voyages
from .ships import YEAR_DAYS, Duty, Engine, Ship

MONTH_DAYS = YEAR_DAYS / 12
SLIP_SHARE = 0.18  # of jobs left well past due; sets how much of the fleet's work is overdue
POSTPONED_SHARE = 0.02
POSTPONED_DAYS = 45
NO_POSITION_SHARE = 0.06
LENGTHENED_DAYS = 730
POSTPONEMENT_REASONS = (
    "Overhaul kit not delivered; expected at the next bunker port.",
    "Port did not permit the main engine to be immobilised.",
    "Stay too short. Temperatures and pressures are normal.",
)


class Work(NamedTuple):
    day: int
    job: Job
    position: int | None  # None: all
    found: Fault | None = None


class Failure(NamedTuple):
    day: int
    part: Part
    position: int | None
    at_sea: bool
    fitted_age_h: int = 0
    patched: bool = False  # repaired, though such a part is usually replaced


class Postponement(NamedTuple):
    day: int
    job: Job
    position: int
    reason: str


class Fitting(NamedTuple):
    """A part put in. Each component's first is the original, on day 0."""

    day: int
    age_h: int = 0
    placed: bool = True  # the log says in which position


@dataclass
class History:
    first_day: int
    work: list[Work] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    postponements: list[Postponement] = field(default_factory=list)
    original_parts: list[tuple[Part, int]] = field(default_factory=list)  # when the log starts
    # By the index of the model's components.
    fittings: list[list[Fitting]] = field(default_factory=list)
    measured_days: dict[int, list[int]] = field(default_factory=dict)
    due_h: list[float] = field(default_factory=list)  # at the end, by the index of its tasks


def maintain(
    ship: Ship, engine: Engine, voyages: Voyages, total_h: list[int], rng: Random
) -> History:
    return _Simulation(ship, engine, voyages, total_h, rng).run()


class _Simulation:
    def __init__(
        self, ship: Ship, engine: Engine, voyages: Voyages, total_h: list[int], rng: Random
    ) -> None:
        self.engine, self.model = engine, engine.model
        self.voyages, self.total_h, self.rng = voyages, total_h, rng
        self.today = ship.age_days
        self.last_day = ship.age_days - ship.silent_days
        self.history = History(self.today - min(ship.log_days, engine.log_days or ship.log_days))
        self.is_main = engine.duty is Duty.PROPULSION
        self.lengthened_h = dict(engine.lengthened_h)
        self.logging = False
        self.last_done: dict[int, int] = {}

        components, tasks = len(self.model.components), len(self.model.tasks)
        self.new_at_h = [0] * components  # engine hours at which the part's age was zero
        self.history.fittings = [[Fitting(0)] for _ in range(components)]
        self.hidden_since: dict[int, int] = {}
        self.due_h = self.history.due_h = [math.inf] * tasks
        self.anniversary: dict[int, float] = {}
        self.postponed: set[int] = set()
        # Components, then tasks, share one queue, so that on any day failures come first.
        # An entry is stale once `planned_day` has moved.
        self.first_task = components
        self.planned_day = [-1] * (components + tasks)
        self.queue: list[tuple[int, int]] = []

    def run(self) -> History:
        for task in range(len(self.model.tasks)):
            self._plan(task, 0)
        self._run_until(self.history.first_day)
        self._open_log()
        self._run_until(self.last_day)
        return self.history

    def _run_until(self, last_day: int) -> None:
        while self.queue and self.queue[0][0] <= last_day:
            day, item = heapq.heappop(self.queue)
            if self.planned_day[item] != day:
                continue
            self.planned_day[item] = -1
            if item < self.first_task:
                self._fail(item, day)
            else:
                self._fall_due(item - self.first_task, day)

    def _enqueue(self, item: int, day: int) -> None:
        self.planned_day[item] = day
        if day <= self.last_day:
            heapq.heappush(self.queue, (day, item))

    def _open_log(self) -> None:
        """Keep of the earlier years what a planning sheet would: when each job was last done.

        Nothing fails before the log starts, so the sheet gives every part's true age.
        """
        self.logging = True
        for task, day in self.last_done.items():
            if self.model.tasks[task].job.name not in self.engine.undocumented:
                self._write_work(task, day, {})
        for index, component in enumerate(self.model.components):
            if self.new_at_h[index] == 0:
                self.history.original_parts.append(component)
            self._draw_life(index, self.history.first_day)

    # Parts

    def _draw_life(self, component: int, day: int) -> None:
        """Draw the next failure, given that the part has reached its present age."""
        shape, scale_h = self.model.components[component][0].law
        age_h = self.total_h[day] - self.new_at_h[component]
        life_h = scale_h * ((age_h / scale_h) ** shape + self.rng.expovariate(1)) ** (1 / shape)
        failure_h = max(self.new_at_h[component] + life_h, self.total_h[day] + 1)
        self._enqueue(component, bisect_left(self.total_h, failure_h))

    def _fail(self, component: int, day: int) -> None:
        part, position = self.model.components[component]
        if self.rng.random() < part.hidden_share:
            self.hidden_since[component] = day
            return
        failure = Failure(day, part, position, self._at_sea(part, day))
        effect = self.model.replacement_effects[component]
        if part.repaired:
            self._draw_life(component, day)
        elif self.rng.random() < part.used_spare_share:
            age_h = 10 * self.rng.randint(40, 250)
            failure = failure._replace(fitted_age_h=age_h)
            self._apply(effect, day, age_h)
        elif self._may_lack_position(component) and self.rng.random() < NO_POSITION_SHARE:
            failure = failure._replace(position=None)
            self._apply(effect._replace(restarted=()), day, placed=False)
        else:
            self._apply(effect, day)
        self.history.failures.append(failure)

    def _at_sea(self, part: Part, day: int) -> bool:
        if self.is_main:
            return self.rng.random() < part.sea_share
        return not self.voyages.in_port[day]

    def _may_lack_position(self, component: int) -> bool:
        """Only the oldest part, since a fit charges a failure without a position to that one."""
        part, position = self.model.components[component]
        if part.quantity == 1 or len(self.model.replacement_effects[component].renewed) > 1:
            return False
        first = component - position + 1
        return component == min(range(first, first + part.quantity), key=self.new_at_h.__getitem__)

    def _apply(
        self, effect: Effect, day: int, fitted_age_h: int = 0, *, placed: bool = True
    ) -> None:
        if self.hidden_since:
            for component in effect.opened:
                self._report_late(component, day, renewed=component in effect.renewed)
        for component in effect.renewed:
            self.new_at_h[component] = self.total_h[day] - fitted_age_h
            self.history.fittings[component].append(Fitting(day, fitted_age_h, placed))
            if self.logging:
                self._draw_life(component, day)
        for task in effect.restarted:
            self._plan(task, day, fitted_age_h)

    def _report_late(self, component: int, day: int, *, renewed: bool) -> None:
        """Log, under its true date, a hidden failure met in the course of other work.

        It has no work row to carry `found_failed`, and leaving it out would flatter the fit.
        """
        failed_day = self.hidden_since.pop(component, None)
        if failed_day is not None:
            part, position = self.model.components[component]
            self.history.failures.append(Failure(failed_day, part, position, at_sea=False))
            if not renewed:
                self.new_at_h[component] = self.total_h[failed_day]
                self.history.fittings[component].append(Fitting(failed_day))
                self._draw_life(component, day)

    # Jobs

    def _plan(self, task: int, day: int, fitted_age_h: int = 0) -> None:
        """Restart a task and choose the day on which the crew will get to it."""
        job = self.model.tasks[task].job
        self.postponed.discard(task)
        if not job.class_item and self.rng.random() < SLIP_SHARE:
            lateness = self.rng.uniform(0.03, 0.25)
        else:
            lateness = self.rng.uniform(-0.06, -0.005 if job.class_item else 0.015)
        planned = self.today + 1
        if interval_h := self._interval_h(job, day):
            self.due_h[task] = self.total_h[day] - fitted_age_h + interval_h
            # Even a long job is not left for more than a few months.
            planned_h = self.due_h[task] + min(lateness * interval_h, 1500)
            planned = bisect_left(self.total_h, planned_h)
        if job.interval_months:
            period = job.interval_months * MONTH_DAYS
            start = self._anniversary(task, day, period) if job.fixed_date else day
            planned = min(planned, int(start + period + min(lateness * period, 60)))
        self._enqueue(self.first_task + task, self._workday(planned, day))

    def _interval_h(self, job: Job, day: int) -> int | None:
        if job.name in self.lengthened_h and day > self.today - LENGTHENED_DAYS:
            return self.lengthened_h[job.name]
        return job.interval_h

    def _anniversary(self, task: int, day: int, period: float) -> float:
        """The date that a completion stands for; the first one in the log sets the pattern."""
        if self.logging and task in self.anniversary:
            self.anniversary[task] += period
        elif day:
            self.anniversary[task] = day
        return self.anniversary.get(task, day)

    def _workday(self, planned: int, after: int) -> int:
        """A main engine is opened in the last port before; other machines have a standby."""
        if self.is_main and planned <= self.today and self.voyages.last_port_day[planned] > after:
            return self.voyages.last_port_day[planned]
        return max(planned, after + 1)

    def _fall_due(self, task: int, day: int) -> None:
        job = self.model.tasks[task].job
        if self.logging and job.name in self.engine.undocumented:
            return
        for big in self.model.covering_tasks[task] if job.interval_h else ():
            ahead_h = self.due_h[big] - self.due_h[task]
            if ahead_h <= 0 and self.model.tasks[big].job.interval_h == job.interval_h:
                # Goes with the overhaul; look again then, as a failure may have put that off.
                overhaul_day = self.planned_day[self.first_task + big]
                self._enqueue(self.first_task + task, max(overhaul_day, day + 1))
                return
            if ahead_h <= 0.25 * (job.interval_h or 0):
                self._do(big, day)  # nobody opens the same unit twice in a month
                return
        if not self._postpone(task, day):
            self._do(task, day)

    def _postpone(self, task: int, day: int) -> bool:
        _, job, positions = self.model.tasks[task]
        alone = len(self.model.task_effects[task].restarted) == 1
        long_overhaul = job.renews and (job.interval_h or 0) >= 6000
        if not (self.logging and self.is_main and alone and long_overhaul):
            return False
        if task in self.postponed or self.model.tasks[task].part.critical:
            return False
        # One in the last weeks wherever a job falls due, so that a few are always in force.
        if not self.postponed and day > self.today - POSTPONED_DAYS + 5:
            resumed = self.today + 1
        elif self.rng.random() < POSTPONED_SHARE:
            resumed = self._workday(day + POSTPONED_DAYS - 5, day)
        else:
            return False
        reason = self.rng.choice(POSTPONEMENT_REASONS)
        self.history.postponements += [Postponement(day, job, p, reason) for p in positions]
        self.postponed.add(task)
        self._enqueue(self.first_task + task, resumed)
        return True

    def _do(self, task: int, day: int) -> None:
        part, _, positions = self.model.tasks[task]
        found = {}
        for position in positions if self.hidden_since else ():
            component = self.model.component_index[part.name, position]
            if self.hidden_since.pop(component, None) is not None:
                found[position] = self.rng.choice(part.faults)
                self._apply(self.model.replacement_effects[component], day)
        if self.logging:
            self._write_work(task, day, found)
            self._measure(task, day)
        else:
            self.last_done[task] = day
        self._apply(self.model.task_effects[task], day)

    def _measure(self, task: int, day: int) -> None:
        for done in self.model.task_effects[task].restarted:
            part, job, positions = self.model.tasks[done]
            for position in positions if job.measures else ():
                component = self.model.component_index[part.name, position]
                self.history.measured_days.setdefault(component, []).append(day)

    def _write_work(self, task: int, day: int, found: dict[int, Fault]) -> None:
        part, job, positions = self.model.tasks[task]
        if len(positions) == part.quantity > 1 and not found:
            self.history.work.append(Work(day, job, None))
        else:
            self.history.work += [Work(day, job, p, found.get(p)) for p in positions]
