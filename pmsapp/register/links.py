"""Links within a model: which job includes which, and which part is under which."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from pmsapp.frames import look_up
from pmsapp.register.queries import Register


def reachable(links: Mapping[int, Iterable[int]], start: int) -> set[int]:
    """Everything one or more links away; `start` itself only if the links run in a circle."""
    found: set[int] = set()
    waiting = list(links.get(start, ()))
    while waiting:
        if (item := waiting.pop()) not in found:
            found.add(item)
            waiting.extend(links.get(item, ()))
    return found


def link_map(pairs: Iterable[tuple[int, int]]) -> dict[int, set[int]]:
    links: dict[int, set[int]] = {}
    for source, target in pairs:
        links.setdefault(int(source), set()).add(int(target))
    return links


def included_jobs(register: Register) -> pd.DataFrame:
    """(job_id, included_id), also through other jobs."""
    pairs = zip(register.includes["job_id"], register.includes["included_id"], strict=True)
    return _closure(pairs, ["job_id", "included_id"])


def parts_under(register: Register) -> pd.DataFrame:
    """(part_id, other_part_id) for every part at any depth under an assembly."""
    parents = register.parts["parent_id"].dropna()
    return _closure(zip(parents, parents.index, strict=True), ["part_id", "other_part_id"])


def _closure(pairs: Iterable[tuple[int, int]], columns: list[str]) -> pd.DataFrame:
    links = link_map(pairs)
    closed = [(source, target) for source in links for target in sorted(reachable(links, source))]
    return pd.DataFrame(closed, columns=columns, dtype="int64")


def matching_components(register: Register, pairs: pd.DataFrame) -> pd.DataFrame:
    """For pairs (part_id, other_part_id), the components that go together on each engine.

    With equal quantities a position goes with the same one. Where one quantity is a multiple of
    the other, positions go in blocks: with two injectors a cylinder, head 2 goes with injectors
    3 and 4, and a single assembly with all of them. Otherwise equal numbers go together.
    """
    places = register.components[["engine_id", "part_id", "position"]].reset_index(
        names="component_id"
    )
    key = ["engine_id", "part_id"]
    quantities = places.groupby(key, as_index=False).agg(quantity=("position", "max"))
    places["quantity"] = look_up(places, quantities, key)["quantity"]
    others = places.add_prefix("other_").rename(columns={"other_engine_id": "engine_id"})
    both = places.merge(pairs, on="part_id").merge(others, on=["engine_id", "other_part_id"])
    quantity, other = both["quantity"], both["other_quantity"]
    block = np.where(quantity % other == 0, quantity // other, 1)
    other_block = np.where(other % quantity == 0, other // quantity, 1)
    together = (both["position"] - 1) // block == (both["other_position"] - 1) // other_block
    return both.loc[together, ["component_id", "other_component_id", *pairs.columns]]
