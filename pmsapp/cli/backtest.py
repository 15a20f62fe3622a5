"""`pms backtest`."""

from datetime import datetime
from typing import Any

import click

from pmsapp.cli.context import Context, json_option, ship_option, tell
from pmsapp.i18n import words

_COLUMNS = {
    "model": "Model",
    "part": "Part",
    "law": "Law",
    "fitted_failures": "Failures before",
    "running_h": "Hours run since",
    "predicted": "Predicted",
    "low": "From",
    "high": "To",
    "logged": "Logged",
    "verdict": "Verdict",
    "note": "Note",
}
_MORE_KEYS = ["cut", "estimate", "flagged", "p_value", "age_gap", "shape", "scale_h"]


@click.command()
@click.option(
    "--cut",
    type=click.DateTime(["%Y-%m-%d"]),
    help="The last day that the fit may see. Default: the day by which the fleet had run two "
    "thirds of its logged hours.",
)
@click.option(
    "--estimate",
    type=click.Choice(["point", "posterior"]),
    help="Which laws to test, as in 'pms optimise'. Default: the fleet's setting.",
)
@click.option(
    "--interpolate-hours",
    "interpolate",
    is_flag=True,
    help="For meters that were seldom read: give the fit each engine's hours at the cut, from the "
    "readings before and after it.",
)
@ship_option
@json_option
@click.pass_obj
def backtest(
    context: Context,
    cut: datetime | None,
    estimate: str | None,
    interpolate: bool,
    ship: str | None,
    as_json: bool,
) -> None:
    """Hold the life laws against failures that they have not seen.

    Each law is fitted on the log up to a date, and predicts the failures for the running done
    since. Laws that miss their number or their ages are flagged, and come first.
    """
    from pmsapp.backtest.cut import USUAL_CUT, choose_cut
    from pmsapp.backtest.notes import summary
    from pmsapp.backtest.run import run_backtest
    from pmsapp.backtest.verdicts import Verdict
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.reliability.intervals import Estimate

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    register, estimate = fleet.register, estimate or fleet.policy.estimate
    parts = register.seen_from(None if ship is None else register.ship_id(ship)).parts
    day = choose_cut(fleet, cut.date() if cut else None)
    table = run_backtest(fleet, day, Estimate(estimate), interpolate=interpolate).table
    table = table[table.index.isin(parts.index)]
    common = {"cut": day, "estimate": estimate}
    results = [_result(row | common, as_json=as_json) for row in records(table)]
    show(results, _COLUMNS, as_json=as_json, empty="The register has no parts.")
    why = "" if cut else f", {USUAL_CUT} (--cut sets another)"
    tell(f"Fitted ({estimate}) on the log up to {day}{why}.", summary(table))
    if (table["verdict"] == Verdict.HOURS_MISSING).any():
        tell("To fill in the missing hours, add --interpolate-hours.")


def _result(row: dict[str, Any], *, as_json: bool) -> dict[str, Any]:
    finding = row["finding"]
    if row["predicted"] is not None:
        row |= {"low": int(row["low"]), "high": int(row["high"])}
        if not as_json:
            row["predicted"] = round(row["predicted"], 1)
            # A finding that calls for nothing only repeats the columns.
            finding = finding if row["action"] else None
    row["note"] = words.sentences(finding, row["action"], row["caveats"])
    return {key: row[key] for key in (*_COLUMNS, *_MORE_KEYS)}
