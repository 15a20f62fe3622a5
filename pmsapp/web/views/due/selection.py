"""The jobs that were ticked in a due list, for signing off, postponing or printing."""

import re
from dataclasses import dataclass

import pandas as pd
from flask import request, url_for

from pmsapp.cache import fleet_views
from pmsapp.core.errors import PmsError
from pmsapp.due.items import DueItem
from pmsapp.i18n.message import Text
from pmsapp.web.access import require_visible
from pmsapp.web.forms import local_url
from pmsapp.web.page import Page

BAD_ITEM = Text("selection.bad_item", "'{typed}' names no job. Tick the jobs in the due list.")
TICK_SOME = Text("selection.tick_some", "Tick from 1 to {most} jobs in the due list first.")
NOT_IN_SERVICE = Text(
    "selection.not_in_service",
    "A chosen job or position is no longer in service. Tick the jobs again.",
)

_ITEM = re.compile(r"([0-9]{1,9})-([0-9]{1,9})-([0-9]{1,4}(?:\.[0-9]{1,4})*)")
_MOST = 100


@dataclass(frozen=True)
class ChosenJob:
    """One job on one machine."""

    key: str
    items: list[DueItem]
    """The due list's rows for the chosen positions, in order."""
    every_position: bool

    @property
    def first(self) -> DueItem:
        return self.items[0]

    @property
    def title(self) -> str:
        return f"{self.first.engine}, {self.first.job}"


def chosen_jobs(current: Page) -> list[ChosenJob]:
    """Return those of the address's `item` arguments, machine by machine."""
    wanted: dict[tuple[int, int], set[int]] = {}
    for typed in request.args.getlist("item"):
        if not (found := _ITEM.fullmatch(typed)):
            raise PmsError(BAD_ITEM(typed=typed))
        require_visible(current, "engine_id", int(found[1]))
        key = int(found[1]), int(found[2])
        wanted.setdefault(key, set()).update(map(int, found[3].split(".")))
    if not 0 < len(wanted) <= _MOST:
        raise PmsError(TICK_SOME(most=_MOST))
    engines = current.register.engines.loc[[engine_id for engine_id, _ in wanted]]
    due = current.cached.of_ships(engines["ship_id"]).rows(fleet_views.DUE)
    due = due[pd.MultiIndex.from_frame(due[["engine_id", "job_id"]]).isin(list(wanted))]
    stored: dict[tuple[int, int], list[DueItem]] = {key: [] for key in wanted}
    for item in DueItem.rows(due.sort_values("position")):
        stored[item.engine_id, item.job_id].append(item)
    jobs = []
    for key, positions in sorted(wanted.items()):
        items = [item for item in stored[key] if item.position in positions]
        if len(items) < len(positions):
            raise PmsError(NOT_IN_SERVICE())
        jobs.append(ChosenJob("{}-{}".format(*key), items, len(items) == len(stored[key])))
    return jobs


def way_back() -> str:
    return local_url(request.args.get("back"), url_for("due.page"))
