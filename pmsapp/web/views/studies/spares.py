"""Spares: the stock needed against the stock on board, and the list to order."""

from dataclasses import dataclass

from flask import Blueprint, Response, request

from pmsapp.api.exporting import attachment
from pmsapp.cache import fleet_views
from pmsapp.cache.studies import studies_now
from pmsapp.core.errors import PmsError
from pmsapp.core.rows import Frame
from pmsapp.exports.order_list import MEDIA_TYPES, OrderList
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Text
from pmsapp.i18n.message import gettext as _
from pmsapp.register.policy import is_simulated
from pmsapp.stock.spares import Cover, OrderLine, SpareNeed, Spares
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import Page, chosen, current_page
from pmsapp.web.paging import page_of_frame
from pmsapp.web.typed import USUAL_HORIZON, plain_number, typed_horizon

blueprint = Blueprint("spares", __name__, url_prefix="/spares")

_MOST_BARS = 12

ENTER_CONFIDENCE = Text(
    "spares.enter_confidence", "Enter the confidence as a percentage, such as 95."
)


@dataclass(frozen=True)
class Total:
    """The figures of the page's summary. The first five count part types."""

    judged: int
    """With both a count and a forecast."""
    counted: int
    no_forecast: int
    overdrawn: int
    unpriced: int
    pieces: int
    cost: float | None
    first: OrderLine | None
    """The part that is needed first."""


@blueprint.get("")
@allow(Need.READ)
def page() -> tuple[str, int]:
    current = current_page()
    form, show = _form(current), chosen("show", ("short", "uncounted", "all"))
    try:
        cover = _cover(form)
    except PmsError as error:
        return current.render("spares/page.html", form=form, error=error.message), 400
    spares = _spares(current, cover)
    needs, order = current.of_ship(spares.needs), current.of_ship(spares.order)
    lists = {"short": order, "uncounted": needs[needs["on_hand"].isna()], "all": needs}
    if order.empty and not request.args.get("show"):
        show = "all"
    return current.render(
        "spares/page.html",
        form=form,
        error=None,
        cover=cover,
        show=show,
        counts={name: len(listed) for name, listed in lists.items()},
        total=_total(needs, order),
        chart=_chart(needs, one_ship=current.ship is not None),
        paged=page_of_frame(lists[show], row=OrderLine if show == "short" else SpareNeed),
    ), 200


@blueprint.get("/order")
@allow(Need.READ)
def order() -> Response:
    current = current_page()
    format_, cover = chosen("format", tuple(MEDIA_TYPES)), _cover(_form(current))
    listed = OrderList(
        current.of_ship(_spares(current, cover, now=True).order),
        cover,
        current.ship,
        current.today,
        current.policy.currency,
        is_simulated(current.session),
    )
    return attachment(listed.render(format_), MEDIA_TYPES[format_], listed.file_name(format_))


def _usual_spares(_fleet: Fleet) -> Spares:
    """From the fleet as it is now, since the stock is."""
    current = current_page()
    return _compute(current, _usual_cover(current))


def _usual_cover(current: Page) -> Cover:
    return Cover(USUAL_HORIZON, current.policy.spares_percent)


def _compute(current: Page, cover: Cover) -> Spares:
    return Spares(current.cached.fleet, current.cached.rows(fleet_views.STOCK), cover, current.ship)


def _spares(current: Page, cover: Cover, *, now: bool = False) -> Spares:
    """One ship's are quick to compute, and should not wait for the whole fleet's."""
    if current.ship or cover != _usual_cover(current):
        return _compute(current, cover)
    return (studies_now(current.cached) if now else current.studies).of(_usual_spares)


def _form(current: Page) -> dict[str, str]:
    usual = {"amount": "1", "unit": "years"}
    usual["confidence"] = f"{current.policy.spares_percent:g}"
    return {name: request.args.get(name, value) for name, value in usual.items()}


def _cover(form: dict[str, str]) -> Cover:
    horizon = typed_horizon(form["amount"], form["unit"])
    percent = plain_number(form["confidence"], ENTER_CONFIDENCE())
    return Cover(horizon, percent)


def _total(needs: Frame[SpareNeed], order: Frame[OrderLine]) -> Total:
    first = OrderLine.rows(order.dropna(subset="first_needed").sort_values("first_needed").head(1))
    return Total(
        judged=int(needs["shortfall"].notna().sum()),
        counted=int(needs["on_hand"].notna().sum()),
        no_forecast=int(needs["stock_needed"].isna().sum()),
        overdrawn=int(needs["overdrawn"].gt(0).sum()),
        pieces=int(order["shortfall"].sum()),
        cost=float(order["cost"].sum()) if order["cost"].notna().any() else None,
        unpriced=int(order["cost"].isna().sum()),
        first=first[0] if first else None,
    )


def _chart(needs: Frame[SpareNeed], *, one_ship: bool) -> Chart | None:
    short = needs["shortfall"] > 0
    wanted = needs[short if short.any() else needs["stock_needed"] > 0]
    if wanted.empty:
        return None
    listed = wanted.sort_values(["shortfall", "stock_needed"], ascending=False).head(_MOST_BARS)
    names = listed["part"] if one_ship else listed["part"] + ", " + listed["ship"]
    names = names.mask(names.duplicated(keep=False), names + " (" + listed["model"] + ")")
    note = ""
    if len(wanted) > _MOST_BARS and short.any():
        note = _("The chart shows the {count} parts with the largest shortfall.", count=_MOST_BARS)
    elif len(wanted) > _MOST_BARS:
        note = _("The chart shows the {count} parts that are needed most.", count=_MOST_BARS)
    chart = Chart(
        _("Stock needed and on hand"), Axis(_("Part"), "category"), Axis(_("Pieces")), note=note
    )
    bars = {
        "stock_needed": _("Stock needed"),
        "expected_use": _("Expected use"),
        "on_hand": _("On hand"),
    }
    for column, name in bars.items():
        if listed[column].notna().any():
            chart.add(name, "bar", names, listed[column])
    return chart
