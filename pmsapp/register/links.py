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
from pmsapp.core.rows import Frame, Row
from pmsapp.register.queries import Register
from pmsapp.reliability.arrays import Ints


class IncludedJob(Row):
    """Doing the job also does the included one, directly or through other jobs."""

    job_id: int
    included_id: int


class PartUnder(Row):
    part_id: int
    """The assembly."""
    other_part_id: int
    """A part at any depth under it."""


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


def included_jobs(register: Register) -> Frame[IncludedJob]:
    pairs = zip(register.includes["job_id"], register.includes["included_id"], strict=True)
    job_ids, included_ids = _closure(pairs)
    return IncludedJob.frame({"job_id": job_ids, "included_id": included_ids})


def parts_under(register: Register) -> Frame[PartUnder]:
    parents = register.parts["parent_id"].dropna()
    assembly_ids, part_ids = _closure(zip(parents, parents.index, strict=True))
    return PartUnder.frame({"part_id": assembly_ids, "other_part_id": part_ids})


def _closure(pairs: Iterable[tuple[int, int]]) -> tuple[Ints, Ints]:
    """Return the sources and the targets of all direct and indirect links."""
    links = link_map(pairs)
    closed = [(source, target) for source in links for target in sorted(reachable(links, source))]
    sources, targets = np.array(closed, np.int64).reshape(-1, 2).T
    return sources, targets


def matching_components(register: Register, pairs: pd.DataFrame) -> pd.DataFrame:  # any columns
    """For pairs (part_id, other_part_id), find the components that go together on each machine.

    The result has the columns of `pairs`, with `component_id` and `other_component_id`.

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
    # The part's own quantity, so that a position added to one machine regroups nothing.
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
