"""Expected losses: by ship and part, under both sets of intervals, and against the log."""

import pandas as pd
from flask import Blueprint, request

from pmsapp.cache.studies import Studies
from pmsapp.core.errors import PmsError
from pmsapp.core.rows import Frame
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, ngettext, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.risk.losses import (
    Horizon,
    LossFigures,
    PartLosses,
    TotalLosses,
    expected_losses,
    total_losses,
)
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import chosen, current_page
from pmsapp.web.paging import page_of_frame
from pmsapp.web.typed import USUAL_HORIZON, typed_horizon

blueprint = Blueprint("losses", __name__)

_VIEWS = {
    "": phrase("Current intervals"),
    "recommended_": phrase("Recommended"),
    "logged_": phrase("Logged"),
}
_MOST_BARS = 12


class Total(TotalLosses):
    money: float | None
    """Lost revenue and upkeep."""
    recommended_money: float | None


class UnitLine(LossFigures):
    """A ship of the fleet, or a machine of the chosen ship."""

    name: str
    note: Message


class PartLine(LossFigures):
    part_id: int
    part: str
    fitted_in: str
    """The model, or the machine of the chosen ship."""
    note: Message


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
        return current.render("losses.html", form=form, error=error.message), 400
    losses = current.of_ship(_expected(current.studies, horizon))
    unit = "engine" if current.ship else "ship"
    units = _with_money(total_losses(losses, [unit]).reset_index(names="name"))
    parts = _with_money(
        losses if current.ship else total_losses(losses, ["model", "part_id", "part"]).reset_index()
    )
    parts["fitted_in"] = parts["engine" if current.ship else "model"]
    measure = form["measure"] if units["money"].notna().any() else "stop_h"
    units, parts = (
        frame.sort_values([measure, "stop_h", "failures"], ascending=False)
        for frame in (units, parts)
    )
    axis = _axis(measure, current.policy.currency)
    if current.ship:
        label, title = _("Machine"), _("By machine, under the current intervals")
    else:
        label, title = _("Ship"), _("By ship, under the current intervals")
    # The fuel pumps of all models are one concern to the office.
    kinds = parts.groupby("part")[measure].sum().sort_values(ascending=False)
    charts = [
        _pareto(title, label, units.set_index("name")[measure], axis),
        _pareto(_("By part, under the current intervals"), _("Part"), kinds, axis),
        _comparison(label, units, measure, axis),
    ]
    short = losses.loc[losses["logged_h"] < losses["horizon_h"], "engine_id"]
    total = _with_money(total_losses(losses.assign(whole=True), ["whole"]))
    return current.render(
        "losses.html",
        form=form,
        error=None,
        total=next(iter(Total.rows(total)), None),
        units=UnitLine.rows(units),
        paged=page_of_frame(parts, 25, row=PartLine),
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


def _axis(measure: str, currency: str | None) -> Axis:
    if measure == "stop_h":
        return Axis(_("Stops at sea, h"))
    if currency:
        return Axis(_("Lost revenue and upkeep, {currency}", currency=currency))
    return Axis(_("Lost revenue and upkeep"))


def _pareto(title: str, label: str, values: "pd.Series[float]", axis: Axis) -> Chart:
    """The values are by name, in falling order. The smallest share one bar."""
    bars = values[values > 0]
    if len(rest := bars.iloc[_MOST_BARS:]) > 1:
        others = ngettext("{count} other", "{count} others", len(rest))
        bars = pd.concat([bars.iloc[:_MOST_BARS], pd.Series({others: rest.sum()})])
    chart = Chart(title, Axis(label, "category"), axis)
    chart.add(_("Expected"), "bar", bars.index, bars)
    chart.add(_("Running share, %"), "share", bars.index, 100 * bars.cumsum() / bars.sum())
    return chart


def _comparison(label: str, units: pd.DataFrame, measure: str, axis: Axis) -> Chart:
    listed = units[units[[f"{view}{measure}" for view in _VIEWS]].gt(0).any(axis="columns")]
    note = ""
    if len(listed) > _MOST_BARS:
        note = _("The chart shows the {count} with the largest expected loss.", count=_MOST_BARS)
    chart = Chart(_("Current, recommended and logged"), Axis(label, "category"), axis, note=note)
    listed = listed.head(_MOST_BARS)
    for view, name in _VIEWS.items():
        if listed[f"{view}{measure}"].notna().any():
            chart.add(str(name), "bar", listed["name"], listed[f"{view}{measure}"])
    return chart


def _expected(studies: Studies, horizon: Horizon) -> Frame[PartLosses]:
    usual = horizon == USUAL_HORIZON
    return studies.of(_usual_losses) if usual else expected_losses(studies.fleet, horizon)


def _usual_losses(fleet: Fleet) -> Frame[PartLosses]:
    return expected_losses(fleet, USUAL_HORIZON)
