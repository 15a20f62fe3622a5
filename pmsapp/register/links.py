"""Links within a model: which job includes which, and which part is under which."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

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
    columns = ["component_id", "other_component_id", *pairs.columns]
    if pairs.empty:
        return pd.DataFrame(np.empty((0, len(columns)), dtype=np.int64), columns=columns)
    places = register.components[["engine_id", "part_id", "position"]].reset_index(
        names="component_id"
    )
    # The part's own quantity, so that a position added to one engine regroups nothing.
    stated = places["part_id"].map(register.parts["quantity"])
    highest = places.groupby(["engine_id", "part_id"])["position"].transform("max")
    places["quantity"] = stated.where(stated > 1, highest)
    quantities = places[["engine_id", "part_id", "quantity"]].drop_duplicates()

    def other(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.add_prefix("other_").rename(columns={"other_engine_id": "engine_id"})

    linked = pairs.merge(quantities).merge(other(quantities))
    own, others = linked.merge(places), linked.merge(other(places))
    own["block"] = _block(own["position"], own["quantity"], own["other_quantity"])
    others["block"] = _block(others["other_position"], others["other_quantity"], others["quantity"])
    return own.merge(others)[columns]


def _block(
    position: "pd.Series[int]", quantity: "pd.Series[int]", other_quantity: "pd.Series[int]"
) -> "pd.Series[int]":
    size = (quantity // other_quantity).where(quantity % other_quantity == 0, 1)
    return ((position - 1) // size).where(other_quantity > 1, 0)
