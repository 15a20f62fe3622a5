"""`pms backtest`."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

import click

from pmsapp.cli.context import Context, json_option, ship_option, tell
from pmsapp.i18n.message import sentences

if TYPE_CHECKING:
    from pmsapp.backtest.results import Tested

_COLUMNS = {
    "model": "Model",
    "part": "Part",
    "law": "Distribution",
    "fitted_failures": "Failures before",
    "running_h": "Hours run since",
    "predicted": "Predicted",
    "low": "From",
    "high": "To",
    "logged": "Logged",
    "verdict": "Verdict",
    "note": "Note",
}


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
    help="Which life distributions to test, as in 'pms optimise'. Default: the fleet's setting.",
)
@click.option(
    "--interpolate-hours",
    "interpolate",
    is_flag=True,
    help="For meters that were seldom read: give the fit each machine's hours at the cut, from the "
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
    """Compare the life distributions with failures that they have not seen.

    Each is fitted on the log up to a date, and predicts the failures for the running done
    since. Those that miss their number or their ages are flagged, and come first.
    """
    from pmsapp.backtest.cut import choose_cut
    from pmsapp.backtest.messages import USUAL_CUT
    from pmsapp.backtest.notes import summary
    from pmsapp.backtest.results import Tested, backtest_record
    from pmsapp.backtest.run import run_backtest
    from pmsapp.backtest.verdicts import Verdict
    from pmsapp.cli.output import show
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
    results = [
        backtest_record(row) | common if as_json else _line(row) for row in Tested.rows(table)
    ]
    show(results, _COLUMNS, as_json=as_json, empty="There are no part types yet.")
    fitted = f"Fitted ({estimate}) on the log up to {day}."
    tell(fitted if cut else f"{fitted} {USUAL_CUT()} --cut sets another.", summary(table))
    if (table["verdict"] == Verdict.HOURS_MISSING).any():
        tell("To fill in the missing hours, add --interpolate-hours.")


def _line(row: "Tested") -> dict[str, Any]:
    # A finding that calls for nothing only repeats the columns.
    finding = row.finding if row.action or row.predicted is None else None
    predicted = None if row.predicted is None else round(row.predicted, 1)
    return vars(row) | {"predicted": predicted, "note": sentences(finding, row.action, row.caveats)}
