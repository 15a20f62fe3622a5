"""`pms backtest`."""

from datetime import datetime

import click

from pmsapp import words
from pmsapp.cli.context import Context, json_option, ship_option, tell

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
_MORE_KEYS = ["cut", "flagged", "p_value", "age_gap", "shape", "scale_h"]


@click.command()
@click.option(
    "--cut",
    type=click.DateTime(["%Y-%m-%d"]),
    help="The last day that the fit may see. Default: the day by which the fleet had run two "
    "thirds of its logged hours.",
)
@ship_option
@json_option
@click.pass_obj
def backtest(context: Context, cut: datetime | None, ship: str | None, as_json: bool) -> None:
    """Hold the life laws against failures that they have not seen.

    Each law is fitted on the log up to a date, and predicts the failures for the running done
    since. Laws that miss their number or their ages are flagged, and come first.
    """
    from pmsapp.cli.output import show
    from pmsapp.frames import records
    from pmsapp.planning.backtest import run_backtest
    from pmsapp.planning.backtest_cut import USUAL_CUT, choose_cut
    from pmsapp.planning.backtest_notes import summary
    from pmsapp.planning.fleet import load_fleet

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
        parts = fleet.register.seen_from(
            None if ship is None else fleet.register.ship_id(ship)
        ).parts
        day = choose_cut(fleet, cut.date() if cut else None)
        table = run_backtest(session, fleet, day).table
    results = records(table[table.index.isin(parts.index)])
    for result in results:
        # In the table, a finding that calls for nothing only repeats the columns.
        plain = not as_json and result["predicted"] is not None and not result["action"]
        note = words.sentences(
            None if plain else result["finding"], result["action"], result["caveats"]
        )
        result |= {"cut": day, "note": note}
        for key in ("low", "high"):
            result[key] = result[key] and int(result[key])
    shown = [{key: result[key] for key in (*_COLUMNS, *_MORE_KEYS)} for result in results]
    show(shown, _COLUMNS, as_json=as_json, empty="The register has no parts.")
    why = "" if cut else f", {USUAL_CUT} (--cut sets another)"
    tell(f"Fitted on the log up to {day}{why}.", summary(table[table.index.isin(parts.index)]))
