"""Links within a model: which job includes which, and which part is under which."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    by_id,
    frame_of,
    ints,
    last_rows,
    merged,
    same_values,
)
from pmsapp.register.queries import Register
from pmsapp.reliability.arrays import Ints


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
    return frame_of(dict(zip(columns, np.array(closed, np.int64).reshape(-1, 2).T, strict=True)))


def matching_components(register: Register, pairs: pd.DataFrame) -> pd.DataFrame:
    """For pairs (part_id, other_part_id), the components that go together on each engine.

    With equal quantities a position goes with the same one. Where one quantity is a multiple of
    the other, positions go in blocks: with two injectors a cylinder, head 2 goes with injectors
    3 and 4, and a single assembly with all of them. Otherwise equal numbers go together.
    """
    columns = ["component_id", "other_component_id", *pairs.columns]
    if pairs.empty:
        return frame_of(dict.fromkeys(columns, np.empty(0, np.int64)))
    places = arrays_of(register.components, "engine_id", "part_id", "position")
    places["component_id"] = ints(register.components.index)
    key = ["engine_id", "part_id"]
    # The part's own quantity, so that a position added to one engine regroups nothing.
    stated = by_id(register.parts["quantity"], places["part_id"])
    highest = places["position"][last_rows(places, places, key, np.argsort(places["position"]))]
    places["quantity"] = np.where(stated > 1, stated, highest)
    kinds, _ = same_values(places, places, key)
    firsts = ~pd.Index(kinds).duplicated()
    quantities = {name: places[name][firsts] for name in (*key, "quantity")}

    def other(own: Arrays) -> Arrays:
        return {name if name == "engine_id" else f"other_{name}": own[name] for name in own}

    linked = merged(merged(arrays_of(pairs), quantities), other(quantities))
    own, others = merged(linked, places), merged(linked, other(places))
    own["block"] = _block(own["position"], own["quantity"], own["other_quantity"])
    others["block"] = _block(others["other_position"], others["other_quantity"], others["quantity"])
    both = merged(own, others)
    return frame_of({name: both[name] for name in columns})


def _block(position: Ints, quantity: Ints, other_quantity: Ints) -> Ints:
    size = np.where(quantity % other_quantity == 0, quantity // other_quantity, 1)
    return np.where(other_quantity > 1, (position - 1) // size, 0)
