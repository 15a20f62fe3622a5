"""The due list as people read it: the cylinders of one job together, filtered and sorted."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pmsapp.core.frames import differing_rows
from pmsapp.core.rows import Frame
from pmsapp.due.items import DueItem, Status
from pmsapp.fleet.search import containing
from pmsapp.i18n.message import Message
from pmsapp.register.calendar import WithCalendar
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
_LINE = ["engine_id", "job_id", "status", "open", "postponed_for", "worn_as"]


class DueLine(WithCalendar):
    """The positions of one job that share a status. The figures are the soonest `DueItem`'s."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    job_id: int
    job: str
    critical: bool
    class_item: bool
    current_h: float | None
    status: Status
    urgency: int
    open: bool
    now_h: float | None
    due_h: float | None
    remaining_h: float | None
    estimated: bool
    due_date: date | None
    calendar_date: date | None
    wear: str | None
    note: Message
    positions: list[int]
    soonest: list[int]
    """The positions that these figures hold for."""
    last_due_h: float | None
    """With `last_due_date`, when the last position falls due."""
    last_due_date: date | None


@dataclass(frozen=True)
class DueFilter:
    engine_id: int | None = None
    text: str = ""
    critical_or_class: bool = False

    def apply(self, items: pd.DataFrame) -> pd.DataFrame:  # any columns
        if self.engine_id is not None:
            items = items[items["engine_id"] == self.engine_id]
        if self.critical_or_class:
            items = items[items["critical"] | items["class_item"]]
        return containing(items, ["ship", "engine", "part", "job"], self.text)


def in_view(items: pd.DataFrame, view: str) -> pd.DataFrame:  # any columns
    if view == "all":
        return items
    return items[items["open"] if view == "open" else items["status"] == view]


def view_counts(lines: pd.DataFrame) -> dict[str, int]:
    by_status = np.bincount(lines["urgency"], minlength=len(Status)).tolist()
    return dict(zip(VIEWS, [int(lines["open"].sum()), *by_status, len(lines)], strict=True))


def group_positions(items: Frame[DueItem]) -> Frame[DueLine]:
    """Positions keep lines of their own if they are worn or postponed for different reasons."""
    items = items.sort_values(["urgency", "due_date", "remaining_h"], kind="stable")
    items["postponed_for"] = items["reason"].where(items["status"] == Status.POSTPONED)
    # Comparing messages is slow, so the many empty ones are left out.
    items["worn_as"] = items["wear_note"].where(items["wear"].notna())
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
    return DueLine.frame(lines.assign(positions=_shared(positions), soonest=_shared(soonest)))


def _shared(lists: list[list[int]]) -> np.ndarray:
    """Keep equal lists once, or Python's garbage collector would keep walking them all."""
    distinct: dict[tuple[int, ...], list[int]] = {}
    return np.fromiter((distinct.setdefault(tuple(each), each) for each in lists), dtype=object)


def sort_lines(lines: pd.DataFrame, by: str, *, descending: bool) -> pd.DataFrame:  # any columns
    def ranks(name: str, *, reverse: bool) -> Floats:
        """What is missing comes last either way."""
        codes, values = pd.factorize(lines[name])
        folded = values.str.casefold() if values.dtype == "str" else values
        found = np.append(pd.factorize(folded, sort=True)[0], np.nan)[codes]
        return -found if reverse else found

    keys = [ranks(name, reverse=descending) for name in SORTS[by]]
    keys += [ranks(name, reverse=False) for name in _TIES if name not in SORTS[by]]
    return lines.take(np.lexsort(keys[::-1]))
