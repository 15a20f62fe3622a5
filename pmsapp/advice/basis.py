"""A digest of what the register contributes to each job's advice, to notice when it changes."""

import hashlib

import pandas as pd

from pmsapp.core.frames import plain
from pmsapp.fleet.snapshot import Fleet
from pmsapp.register.calendar import IN_DAYS, IN_MONTHS
from pmsapp.register.links import included_jobs

_BASIS = [
    *("part_id", "maker_h", IN_MONTHS, "max_interval_h", "labour_h", "material_cost"),
    *("renews", "level", "ladder", "quantity", "part_cost", "repair_cost", "stop_hours"),
    *("failure_extra_cost", "on_failure", "critical", "shape", "scale_h", "mean_life_h"),
    *("stop_share", "step_h", "warranty_until", "hourly_revenue", "labour_rate"),
]


def basis(fleet: Fleet) -> list[str]:
    """For each row of the plan. Stored runs hold these, so the same values must give the same."""
    includes: dict[int, list[int]] = {}
    for job_id, included_id in included_jobs(fleet.register).to_numpy().tolist():
        includes.setdefault(job_id, []).append(included_id)
    columns = [_written(fleet.plan[name]) for name in _BASIS]
    columns.append([repr(includes.get(job_id)) for job_id in fleet.plan["job_id"].tolist()])
    # Days came later. They follow the list, so that a job without them keeps its stored digest.
    days = ["" if cell is None else f"{cell:g}" for cell in plain(fleet.plan[IN_DAYS])]
    return [
        hashlib.sha256(f"[{', '.join(row)}]{in_days}".encode()).hexdigest()[:16]
        for in_days, *row in zip(days, *columns, strict=True)
    ]


def _written(column: "pd.Series[float]") -> list[str]:
    cells = plain(column)
    distinct = {cell: repr(cell) for cell in set(cells)}
    return [distinct[cell] for cell in cells]
