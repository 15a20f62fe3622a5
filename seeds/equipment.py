"""What a machine is made of, and which jobs and parts go together."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Law(NamedTuple):
    """A Weibull life: the chance to run t hours unbroken is exp(-(t / scale_h) ** shape)."""

    shape: float
    scale_h: float


def random_law(rate_per_1000h: float) -> Law:
    return Law(1, round(1000 / rate_per_1000h))


def law_at_rate(shape: float, rate_per_1000h: float, renewed_h: float) -> Law:
    """The law under which a part renewed every `renewed_h`, or on failure, fails at this rate.

    The papers give rates seen in service, under planned renewal, rather than lives.
    """
    ages_h = (np.arange(200) + 0.5) * renewed_h / 200
    hazard = rate_per_1000h * renewed_h / 1000
    for _ in range(12):
        mean_run_h = float(np.exp(-hazard * (ages_h / renewed_h) ** shape).mean()) * renewed_h
        hazard *= rate_per_1000h / 1000 * mean_run_h / -float(np.expm1(-hazard))
    return Law(shape, round(renewed_h / hazard ** (1 / shape), -1))


class Wear(NamedTuple):
    """Wear is V t ** exponent after t equivalent hours, with V lognormal between parts."""

    limit: float
    exponent: float
    median_life_h: float  # equivalent hours to the limit
    rate_cv: float
    unit: str = "mm"


class Fault(NamedTuple):
    mode: str
    cause: str
    description: str


@dataclass(frozen=True)
class Job:
    name: str
    instructions: str
    interval_h: int | None = None
    interval_months: int | None = None
    labour_h: float = 1
    material_cost: float | None = None
    renews: bool = False
    level: int = 1
    ladder: str = ""
    includes: tuple[str, ...] = ()
    max_interval_h: int | None = None
    fixed_date: bool = False
    class_item: bool = False
    measures: bool = False
    coverage: float | None = None
    detection: float | None = None
    # Not imported: the crew does all positions in one go, rather than each when it falls due.
    as_set: bool = False


@dataclass(frozen=True)
class Part:
    name: str
    law: Law
    part_cost: float
    stop_hours: float
    failure_extra_cost: float
    faults: tuple[Fault, ...]
    jobs: tuple[Job, ...] = ()
    quantity: int = 1
    parent: str = ""
    critical: bool = False
    repair_cost: float | None = None  # given for a part that is repaired, not replaced
    shore_hours: float | None = None  # given for a part that the crew cannot restore
    stated_law: Law | None = None
    stated_mean_life_h: float | None = None
    wear: Wear | None = None
    # Not imported: how the simulated failures come to light and are made good.
    sea_share: float = 0.8  # of a main engine's failures; the others wait for port
    hidden_share: float = 0  # unnoticed until the next job on the part
    used_spare_share: float = 0

    @property
    def repaired(self) -> bool:
        return self.repair_cost is not None


class Task(NamedTuple):
    """A job on the positions that the crew does together."""

    part: Part
    job: Job
    positions: tuple[int, ...]


class Effect(NamedTuple):
    """What a job or a replacement does, as indices into a model's components and tasks."""

    renewed: tuple[int, ...]
    opened: tuple[int, ...]  # every component worked on, renewed or not
    restarted: tuple[int, ...]


def _matching(position: int, source: Part, target: Part) -> range:
    """The positions of `target` that belong to one of `source`: fuel valves 3, 4 to pump 2."""
    block, rest = divmod(target.quantity, source.quantity)
    if rest:
        raise ValueError(f"Positions of {source.name} do not map to those of {target.name}.")
    return range((position - 1) * block + 1, position * block + 1)


@dataclass(frozen=True)
class Model:
    name: str
    kind: str
    parts: tuple[Part, ...]
    step_h: int = 250
    # Simulated on a random stream of their own, so no job or renewal may link them to `parts`.
    independent_parts: tuple[Part, ...] = ()

    @property
    def all_parts(self) -> tuple[Part, ...]:
        return self.parts + self.independent_parts

    @cached_property
    def independent(self) -> "Model":
        return Model(self.name, self.kind, self.independent_parts, self.step_h)

    @cached_property
    def components(self) -> list[tuple[Part, int]]:
        return [(part, p) for part in self.parts for p in range(1, part.quantity + 1)]

    @cached_property
    def tasks(self) -> list[Task]:
        """Most complex first, so that on any day an overhaul comes before what it includes."""
        tasks: list[Task] = []
        for part in self.parts:
            positions = tuple(range(1, part.quantity + 1))
            for job in part.jobs:
                groups = [positions] if job.as_set else [(p,) for p in positions]
                tasks += [Task(part, job, group) for group in groups]
        return sorted(tasks, key=lambda task: -task.job.level)

    @cached_property
    def component_index(self) -> dict[tuple[str, int], int]:
        return {(part.name, p): index for index, (part, p) in enumerate(self.components)}

    @cached_property
    def task_effects(self) -> list[Effect]:
        effects = []
        for task in self.tasks:
            reach = _Reach(self)
            for position in task.positions:
                reach.do(task.part, task.job, position)
            effects.append(reach.effect())
        return effects

    @cached_property
    def replacement_effects(self) -> list[Effect]:
        effects = []
        for part, position in self.components:
            reach = _Reach(self)
            reach.replace(part, position)
            effects.append(reach.effect())
        return effects

    @cached_property
    def covering_tasks(self) -> list[list[int]]:
        """For each task, the bigger ones that restart it."""
        return [
            [big for big, e in enumerate(self.task_effects) if big != task and task in e.restarted]
            for task in range(len(self.tasks))
        ]


class _Reach:
    """Follows `includes` and `parent` from one job or replacement."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.renewed: set[int] = set()
        self.opened: set[int] = set()
        self.restarted: set[tuple[str, int]] = set()

    def do(self, part: Part, job: Job, position: int) -> None:
        self.restarted.add((job.name, position))
        self.opened.add(self.model.component_index[part.name, position])
        if job.renews:
            self._renew(part, position)
        jobs = {j.name: (owner, j) for owner in self.model.parts for j in owner.jobs}
        for name in job.includes:
            owner, included = jobs[name]
            for p in _matching(position, part, owner):
                self.do(owner, included, p)

    def replace(self, part: Part, position: int) -> None:
        self._renew(part, position)
        self.restarted |= {
            (job.name, position) for job in part.jobs if not (job.class_item or job.fixed_date)
        }

    def _renew(self, part: Part, position: int) -> None:
        self.renewed.add(self.model.component_index[part.name, position])
        for child in self.model.parts:
            if child.parent == part.name:
                for p in _matching(position, part, child):
                    self.replace(child, p)

    def effect(self) -> Effect:
        # One new injector does not put off the job on the whole set.
        restarted = tuple(
            index
            for index, task in enumerate(self.model.tasks)
            if all((task.job.name, p) in self.restarted for p in task.positions)
        )
        opened = self.opened | self.renewed
        return Effect(tuple(sorted(self.renewed)), tuple(sorted(opened)), restarted)
