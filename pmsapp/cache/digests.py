"""Numbers that change whenever some rows do, so that a reader can tell which have changed."""

from typing import Any

import pandas as pd

from pmsapp.register.queries import Register


def ship_digests(register: Register) -> dict[int, int]:
    """Return for each ship a number that changes with her machines and with their models."""
    engines, jobs = register.engines, register.jobs
    includes = register.includes.reset_index(drop=True)
    models = (
        _row_digests(register.models),
        digests_by(register.parts, register.parts["model_id"]),
        digests_by(jobs, jobs["model_id"]),
        digests_by(includes, includes["job_id"].map(jobs["model_id"]), index=False),
    )
    components = digests_by(register.components, register.components["engine_id"])
    of_models = [_at(digests, engines["model_id"]) for digests in models]
    whole = engines.assign(details=sum(of_models, _at(components, engines.index)))
    ships = register.ships
    found = _row_digests(ships) + _at(digests_by(whole, engines["ship_id"]), ships.index)
    return dict(zip(ships.index.tolist(), found.tolist(), strict=True))


def _row_digests(frame: pd.DataFrame, *, index: bool = True) -> "pd.Series[int]":
    return pd.util.hash_pandas_object(frame, index=index)


def digests_by(
    frame: pd.DataFrame, owner: "pd.Series[int]", *, index: bool = True
) -> "pd.Series[int]":
    """Return a digest of each owner's rows, which does not depend on their order."""
    return _row_digests(frame, index=index).groupby(owner).sum()


def _at(digests: "pd.Series[int]", ids: Any) -> Any:
    return digests.reindex(ids, fill_value=0).to_numpy(dtype="uint64")
