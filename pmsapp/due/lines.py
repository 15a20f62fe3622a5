"""The due list as people read it: the cylinders of one job together, filtered and sorted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.frames import differing_rows
from pmsapp.due.items import Status
from pmsapp.fleet.search import containing
from pmsapp.reliability.arrays import Floats

VIEWS = ("open", *Status, "all")
SORTS = {
    "status": ["urgency", "due_date"],
    "ship": ["ship", "engine_id"],
    "engine": ["engine", "ship"],
    "job": ["job", "ship"],
    "left": ["remaining_h"],
    "date": ["due_date"],
}
_TIES = ["urgency", "due_date", "remaining_h", "ship_id", "engine_id", "job_id"]
CHOSEN_BY = [*_TIES, "status", "open", "critical", "class_item", "ship", "engine", "part", "job"]
"""The columns that filtering and sorting need."""
_POINT = ["due_h", "due_date"]
_LINE = ["engine_id", "job_id", "status", "open", "put_off", "wear_note"]


@dataclass(frozen=True)
class DueFilter:
    engine_id: int | None = None
    text: str = ""
    critical_or_class: bool = False

    def apply(self, items: pd.DataFrame) -> pd.DataFrame:
        if self.engine_id is not None:
            items = items[items["engine_id"] == self.engine_id]
        if self.critical_or_class:
            items = items[items["critical"] | items["class_item"]]
        return containing(items, ["ship", "engine", "part", "job"], self.text)


def in_view(items: pd.DataFrame, view: str) -> pd.DataFrame:
    if view == "all":
        return items
    return items[items["open"] if view == "open" else items["status"] == view]


def view_counts(lines: pd.DataFrame) -> dict[str, int]:
    by_status = np.bincount(lines["urgency"], minlength=len(Status)).tolist()
    return dict(zip(VIEWS, [int(lines["open"].sum()), *by_status, len(lines)], strict=True))


def group_positions(items: pd.DataFrame) -> pd.DataFrame:
    """One line for the positions of a job that share a status, with the soonest one's figures.

    `positions` lists them all, and `soonest` those that share the figures. `last_due_h` and
    `last_due_date` are those of the latest. A worn position keeps a line of its own, for its note.
    """
    items = items.sort_values(["urgency", "due_date", "remaining_h"], kind="stable")
    items["put_off"] = items["reason"].where(items["status"] == Status.POSTPONED)
    groups = items.groupby(_LINE, dropna=False, sort=False)
    lines = items.assign(
        last_due_h=groups["due_h"].transform("max"),
        last_due_date=groups["due_date"].transform("max"),
    ).drop_duplicates(_LINE)
    positions: list[list[int]] = [[] for _ in range(len(lines))]
    soonest: list[list[int]] = [[] for _ in range(len(lines))]
    later = differing_rows(items, groups[_POINT].transform("first"), _POINT)
    for line, position, is_later in zip(groups.ngroup(), items["position"], later, strict=True):
        positions[line].append(position)
        soonest[line] += [] if is_later else [position]
    return lines.assign(positions=_shared(positions), soonest=_shared(soonest))


def _shared(lists: list[list[int]]) -> np.ndarray:
    """Equal lists as one, or Python's garbage collector would keep walking through them all."""
    distinct: dict[tuple[int, ...], list[int]] = {}
    return np.fromiter((distinct.setdefault(tuple(each), each) for each in lists), dtype=object)


def sort_lines(lines: pd.DataFrame, by: str, *, descending: bool) -> pd.DataFrame:
    def ranks(name: str, *, reverse: bool) -> Floats:
        """What is missing comes last either way."""
        codes, values = pd.factorize(lines[name])
        folded = values.str.casefold() if values.dtype == "str" else values
        found = np.append(pd.factorize(folded, sort=True)[0], np.nan)[codes]
        return -found if reverse else found

    keys = [ranks(name, reverse=descending) for name in SORTS[by]]
    keys += [ranks(name, reverse=False) for name in _TIES if name not in SORTS[by]]
    return lines.take(np.lexsort(keys[::-1]))
