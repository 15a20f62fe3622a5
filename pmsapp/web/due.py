"""The due work page."""

import math

import pandas as pd
from flask import Blueprint, request

from pmsapp.errors import PmsError
from pmsapp.frames import records
from pmsapp.planning.due import Status, describe_stale, due_work
from pmsapp.planning.fleet import load_fleet
from pmsapp.web.page import open_page

blueprint = Blueprint("due", __name__)

_ROWS_PER_PAGE = 100
_VIEWS = ("open", *Status, "all")
_SHOWN = [
    *("status", "ship", "engine", "part", "job", "critical", "class_item", "current_h"),
    *("interval_months", "due_h", "remaining_h", "due_date", "forecast_date", "calendar_date"),
    "note",
]


@blueprint.get("/due")
def page() -> str:
    view = request.args.get("status", "open")
    if view not in _VIEWS:
        raise PmsError(f"There is no status '{view}'. Choose one of {', '.join(_VIEWS)}.")
    with open_page() as current:
        fleet = load_fleet(current.session, current.today, ship=current.ship)
        items = due_work(fleet)
        chosen = {
            "open": items[items["open"]],
            **{status.value: items[items["status"] == status] for status in Status},
            "all": items,
        }
        lines = _positions_together(chosen[view])
        last_page = max(math.ceil(len(lines) / _ROWS_PER_PAGE), 1)
        number = min(max(request.args.get("page", 1, type=int), 1), last_page)
        return current.render(
            "due.html",
            view=view,
            counts={name: len(found) for name, found in chosen.items()},
            lines=records(lines.iloc[(number - 1) * _ROWS_PER_PAGE : number * _ROWS_PER_PAGE]),
            number=number,
            last_page=last_page,
            stale=describe_stale(fleet),
        )


def _positions_together(items: pd.DataFrame) -> pd.DataFrame:
    """Six cylinders that fall due alike take one line."""
    alike = items.groupby(_SHOWN, dropna=False, sort=False, as_index=False)
    return alike.agg(positions=("position", list))
