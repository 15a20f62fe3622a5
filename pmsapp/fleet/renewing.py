"""How often each part is renewed: by its own job, one that includes it, or an assembly's."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    arrays_of,
    cells_at,
    concat,
    floats,
    frame_of,
    ints,
    last_rows,
    merged,
    same_values,
    take,
)
from pmsapp.register.links import included_jobs, parts_under
from pmsapp.register.queries import Register


def parts_renewed(register: Register) -> pd.DataFrame:
    """For each `job_id` on `part_id`, every `other_part_id` that doing it renews."""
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
    return frame_of(merged(take(renewed, ~pd.Index(pairs).duplicated()), own))


def shortest_renewal(
    items: pd.DataFrame, jobs: pd.DataFrame, interval_h: "pd.Series[float]", renewed: pd.DataFrame
) -> pd.DataFrame:
    """For each (engine_id, part_id) of `items`, the `job` and `interval_h` that renew it first.

    `interval_h` goes with `jobs`, and is missing for one that is not to count.
    """
    timed = arrays_of(jobs, "engine_id", "job_id", "job") | {"interval_h": floats(interval_h)}
    pairs = {"job_id": ints(renewed["job_id"]), "part_id": ints(renewed["other_part_id"])}
    timed = merged(take(timed, ~np.isnan(timed["interval_h"])), pairs)
    soonest_last = np.argsort(timed["interval_h"], kind="stable")[::-1]
    found = last_rows(items, timed, ["engine_id", "part_id"], soonest_last)
    return frame_of({n: cells_at(timed[n], found) for n in ("job", "interval_h")}, items.index)
