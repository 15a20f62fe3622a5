"""The expected losses page."""

import re

import pandas as pd
from flask import Blueprint, request

from pmsapp.errors import PmsError
from pmsapp.frames import Record, records
from pmsapp.planning.fleet import load_fleet
from pmsapp.planning.losses import Horizon, expected_losses, total_losses
from pmsapp.web.page import open_page

blueprint = Blueprint("losses", __name__)


@blueprint.get("/losses")
def page() -> tuple[str, int]:
    form = {"amount": request.args.get("amount", "1"), "unit": request.args.get("unit", "years")}
    with open_page() as current:
        try:
            horizon = _horizon(form["amount"], form["unit"])
        except PmsError as error:
            return current.render("losses.html", form=form, error=str(error)), 400
        losses = expected_losses(load_fleet(current.session, current.today), horizon, current.ship)
        if current.ship:
            units, parts = total_losses(losses, ["engine"]), losses
        else:
            units, parts = total_losses(losses, ["ship"]), total_losses(losses, ["model", "part"])
        return current.render(
            "losses.html",
            form=form,
            error=None,
            total=records(total_losses(losses.assign(all="All"), ["all"])),
            units=_costliest_first(units),
            part_rows=_costliest_first(parts),
        ), 200


def _horizon(amount: str, unit: str) -> Horizon:
    # No separator before three digits: 8,000 and 8.000 mean other things in other countries.
    if not re.fullmatch(r"\s*[0-9]+([.,][0-9]{1,2})?\s*", amount):
        raise PmsError("Enter the horizon as a plain number, such as 1, 2.5 or 8000.")
    return Horizon(float(amount.replace(",", ".")), unit)


def _costliest_first(losses: pd.DataFrame) -> list[Record]:
    return records(losses.sort_values(["lost_revenue", "stop_h", "failures"], ascending=False))
