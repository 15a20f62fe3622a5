"""Expected losses: by ship and part, under both sets of intervals, and against the log."""

import pandas as pd
from flask import Blueprint, request

from pmsapp.cache.studies import Studies
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import records
from pmsapp.fleet.snapshot import Fleet
from pmsapp.risk.losses import Horizon, expected_losses, total_losses
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import chosen, current_page
from pmsapp.web.paging import page_of_frame
from pmsapp.web.typed import USUAL_HORIZON, typed_horizon

blueprint = Blueprint("losses", __name__)

_VIEWS = {"": "Intervals in force", "recommended_": "Recommended", "logged_": "Logged"}
_MOST_BARS = 12


@blueprint.get("/losses")
@allow(Need.READ)
def page() -> tuple[str, int]:
    current = current_page()
    form = {
        "amount": request.args.get("amount", "1"),
        "unit": request.args.get("unit", "years"),
        "measure": chosen("measure", ("money", "stop_h")),
    }
    try:
        horizon = typed_horizon(form["amount"], form["unit"])
    except PmsError as error:
        return current.render("losses.html", form=form, error=str(error)), 400
    losses = current.of_ship(_expected(current.studies, horizon))
    unit = "engine" if current.ship else "ship"
    units = _with_money(total_losses(losses, [unit]))
    parts = _with_money(
        losses if current.ship else total_losses(losses, ["model", "part_id", "part"])
    )
    measure = form["measure"] if units["money"].notna().any() else "stop_h"
    units, parts = (
        frame.sort_values([measure, "stop_h", "failures"], ascending=False)
        for frame in (units, parts)
    )
    currency = current.policy.currency
    axis = Axis(
        "Stops at sea, h"
        if measure == "stop_h"
        else f"Lost revenue and upkeep{f', {currency}' if currency else ''}"
    )
    # The fuel pumps of all models are one concern to the office.
    kinds = parts.groupby("part")[measure].sum().sort_values(ascending=False)
    charts = [
        _pareto(f"By {unit}", unit, units.set_index(unit)[measure], axis),
        _pareto("By part", "part", kinds, axis),
        _comparison(unit, units, measure, axis),
    ]
    short = losses.loc[losses["logged_h"] < losses["horizon_h"], "engine_id"]
    return current.render(
        "losses.html",
        form=form,
        error=None,
        total=records(_with_money(total_losses(losses.assign(all="All"), ["all"]))),
        units=records(units),
        paged=page_of_frame(parts, 25),
        charts=charts if units[measure].gt(0).any() else [],
        short_logs=short.nunique(),
    ), 200


def _with_money(losses: pd.DataFrame) -> pd.DataFrame:
    return losses.assign(
        **{
            f"{view}money": losses[f"{view}lost_revenue"] + losses[f"{view}upkeep"]
            for view in _VIEWS
        }
    )


def _pareto(title: str, noun: str, values: "pd.Series[float]", axis: Axis) -> Chart:
    """The values are by name, in falling order. The smallest share one bar."""
    bars = values[values > 0]
    if len(rest := bars.iloc[_MOST_BARS:]) > 1:
        bars = pd.concat([bars.iloc[:_MOST_BARS], pd.Series({f"{len(rest)} others": rest.sum()})])
    chart = Chart(
        f"{title}, under the intervals in force", Axis(noun.capitalize(), "category"), axis
    )
    chart.add("Expected", "bar", bars.index, bars)
    chart.add("Running share, %", "share", bars.index, 100 * bars.cumsum() / bars.sum())
    return chart


def _comparison(unit: str, units: pd.DataFrame, measure: str, axis: Axis) -> Chart:
    listed = units[units[[f"{view}{measure}" for view in _VIEWS]].gt(0).any(axis="columns")]
    note = f"The {_MOST_BARS} with the largest expected loss." if len(listed) > _MOST_BARS else ""
    chart = Chart(
        "In force, recommended and logged", Axis(unit.capitalize(), "category"), axis, note=note
    )
    listed = listed.head(_MOST_BARS)
    for view, name in _VIEWS.items():
        if listed[f"{view}{measure}"].notna().any():
            chart.add(name, "bar", listed[unit], listed[f"{view}{measure}"])
    return chart


def _expected(studies: Studies, horizon: Horizon) -> pd.DataFrame:
    usual = horizon == USUAL_HORIZON
    return studies.of(_usual_losses) if usual else expected_losses(studies.fleet, horizon)


def _usual_losses(fleet: Fleet) -> pd.DataFrame:
    return expected_losses(fleet, USUAL_HORIZON)
