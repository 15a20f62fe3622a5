"""Which jobs take a part from the store."""

import pandas as pd

from pmsapp.fleet.renewing import parts_renewed
from pmsapp.register.links import included_jobs, parts_under
from pmsapp.register.queries import Register

_PAIR = ["job_id", "other_part_id"]


def uses_new_part(jobs: pd.DataFrame) -> "pd.Series[bool]":
    """A renewing job with a material_cost is an overhaul with a kit."""
    return jobs["renews"] & jobs["material_cost"].isna()


def job_effects(register: Register) -> pd.DataFrame:
    """`parts_renewed`, and how each `other_part_id` is renewed.

    takes_spare   a new one goes in, by the job itself or by one that it includes
    supplied      it comes with a new assembly
    in_assembly   its assembly is renewed, whether new or overhauled
    """
    jobs, under = register.jobs, parts_under(register)
    itself = pd.DataFrame({"job_id": jobs.index, "included_id": jobs.index})
    done = pd.concat([itself, included_jobs(register)])
    done = done.join(jobs[["part_id", "renews", "material_cost"]], on="included_id", how="inner")
    new = done[uses_new_part(done)]
    effects = parts_renewed(register)

    def among(pairs: pd.DataFrame) -> "pd.Series[bool]":
        found = pd.MultiIndex.from_frame(effects[_PAIR]).isin(
            pd.MultiIndex.from_frame(pairs[_PAIR])
        )
        return pd.Series(found, index=effects.index, dtype=bool)

    supplied = among(new.merge(under))
    return effects.assign(
        takes_spare=among(new.assign(other_part_id=new["part_id"])) & ~supplied,
        supplied=supplied,
        in_assembly=among(done[done["renews"]].merge(under)),
    )
