"""How often each part is renewed: by its own job, one that includes it, or an assembly's."""

import pandas as pd

from pmsapp.frames import look_up
from pmsapp.register.links import included_jobs, parts_under
from pmsapp.register.queries import Register


def parts_renewed(register: Register) -> pd.DataFrame:
    """For each `job_id` on `part_id`, every `other_part_id` that doing it renews."""
    jobs = register.jobs
    itself = pd.DataFrame({"job_id": jobs.index, "included_id": jobs.index})
    renewing = jobs.loc[jobs["renews"], ["part_id"]].reset_index(names="included_id")
    direct = pd.concat([itself, included_jobs(register)]).merge(renewing)[["job_id", "part_id"]]
    under = direct.merge(parts_under(register)).drop(columns="part_id")
    renewed = pd.concat([direct.rename(columns={"part_id": "other_part_id"}), under])
    return renewed.drop_duplicates().merge(jobs[["part_id"]].reset_index(names="job_id"))


def shortest_renewal(
    items: pd.DataFrame, jobs: pd.DataFrame, interval_h: "pd.Series[float]", renewed: pd.DataFrame
) -> pd.DataFrame:
    """For each (engine_id, part_id) of `items`, the `job` and `interval_h` that renew it first.

    `interval_h` goes with `jobs`, and is missing for one that is not to count.
    """
    timed = jobs[["engine_id", "job_id", "job"]].assign(interval_h=interval_h).dropna()
    pairs = renewed[["job_id", "other_part_id"]].rename(columns={"other_part_id": "part_id"})
    key = ["engine_id", "part_id"]
    soonest = timed.merge(pairs).sort_values("interval_h", kind="stable").drop_duplicates(key)
    return look_up(items, soonest, key)[["job", "interval_h"]]
