"""How often each part is renewed: by its own job, one that includes it, or an assembly's."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    arrays_of,
    cells_at,
    concat,
    floats,
    ints,
    last_rows,
    merged,
    same_values,
    take,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.register.links import included_jobs, parts_under
from pmsapp.register.queries import Register


class PartRenewed(Row):
    """Doing `job_id`, which is a job on `part_id`, renews `other_part_id`."""

    job_id: int
    other_part_id: int
    part_id: int


class ShortestRenewal(Row):
    """The job that renews a part most often. Both are missing if none renews it."""

    job: str | None
    interval_h: float | None


def parts_renewed(register: Register) -> Frame[PartRenewed]:
    jobs = register.jobs
    own = {"job_id": ints(jobs.index), "part_id": ints(jobs["part_id"])}
    itself = {"job_id": own["job_id"], "included_id": own["job_id"]}
    renewing = {"included_id": own["job_id"], "part_id": own["part_id"]}
    renewing = take(renewing, np.asarray(jobs["renews"]))
    direct = merged(concat(itself, arrays_of(included_jobs(register))), renewing)
    under = merged(direct, arrays_of(parts_under(register)))
    both = concat(direct | {"other_part_id": direct["part_id"]}, under)
    renewed = {name: both[name] for name in ("job_id", "other_part_id")}
    pairs, _ = same_values(renewed, renewed, list(renewed))
    return PartRenewed.frame(merged(take(renewed, ~pd.Index(pairs).duplicated()), own))


def shortest_renewal(
    items: pd.DataFrame,
    jobs: pd.DataFrame,
    interval_h: "pd.Series[float]",
    renewed: Frame[PartRenewed],
) -> Frame[ShortestRenewal]:
    """Return a row for each (engine_id, part_id) of `items`, under its index.

    `interval_h` goes with `jobs`, and is missing for one that is not to count.
    """
    timed = arrays_of(jobs, "engine_id", "job_id", "job") | {"interval_h": floats(interval_h)}
    pairs = {"job_id": ints(renewed["job_id"]), "part_id": ints(renewed["other_part_id"])}
    timed = merged(take(timed, ~np.isnan(timed["interval_h"])), pairs)
    soonest_last = np.argsort(timed["interval_h"], kind="stable")[::-1]
    found = last_rows(items, timed, ["engine_id", "part_id"], soonest_last)
    return ShortestRenewal.frame(
        {n: cells_at(timed[n], found) for n in ("job", "interval_h")}, items.index
    )
