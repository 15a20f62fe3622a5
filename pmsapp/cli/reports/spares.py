"""`pms report spares`."""

from pathlib import Path

import click

from pmsapp.cli.context import Context, json_option, ship_option, tell
from pmsapp.cli.horizon import given_horizon, hours_option, years_option
from pmsapp.cli.outfile import open_beside, save_file
from pmsapp.cli.reports.group import report
from pmsapp.i18n.message import Plural, Text, sentences

ORDER_FORMAT = Text("report.order_format", "Give --order a file that ends in .csv or .xlsx.")
ORDER_WRITTEN = Plural(
    "report.order_written",
    "Wrote {file}, with {count} line to order.",
    "Wrote {file}, with {count} lines to order.",
)
NEVER_COUNTED = Plural(
    "report.never_counted",
    "It leaves out {count} part that is needed but was never counted.",
    "It leaves out {count} parts that are needed but were never counted.",
)

_COLUMNS = {
    "ship": "Ship",
    "model": "Model",
    "part": "Part",
    "planned_use": "Planned",
    "failure_use": "Failed",
    "expected_use": "Expected use",
    "stock_needed": "Stock needed",
    "on_hand": "On hand",
    "shortfall": "Short",
    "note": "Note",
}


@report.command("spares")
@hours_option
@years_option
@click.option(
    "--confidence",
    type=float,
    metavar="PERCENT",
    help="How surely the stock is to last. Default: the fleet's setting, at first 95.",
)
@click.option(
    "--order",
    "file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write what is short to this .csv or .xlsx file.",
)
@ship_option
@json_option
@click.pass_obj
def spares(
    context: Context,
    hours: float | None,
    years: float | None,
    confidence: float | None,
    file: Path | None,
    ship: str | None,
    as_json: bool,
) -> None:
    """Show the spares that each ship will use, and the stock that she needs."""
    from pmsapp.cli.output import show
    from pmsapp.exports.order_list import MEDIA_TYPES, OrderList
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.logbook.stock import latest_counts
    from pmsapp.register.policy import is_simulated
    from pmsapp.stock.on_hand import stock_on_hand
    from pmsapp.stock.spares import Cover, Spares, spares_records

    horizon = given_horizon(hours, years)
    format_ = file.suffix.removeprefix(".").lower() if file else ""
    if file and format_ not in MEDIA_TYPES:
        raise click.UsageError(str(ORDER_FORMAT()))
    with (open_beside(context, file) if file else context.open()).read() as session:
        fleet, simulated = load_fleet(session, context.today), is_simulated(session)
        ships = fleet.register.ships["ship"]
        ships = ships if ship is None else ships.loc[[fleet.register.ship_id(ship)]]
        counts = latest_counts(session, ships.index)
    cover = Cover(horizon, fleet.policy.spares_percent if confidence is None else confidence)
    found = Spares(fleet, stock_on_hand(fleet, counts), cover, ship)
    if file:
        name = None if ship is None else ships.iloc[0]
        order = OrderList(found.order, cover, name, fleet.today, fleet.policy.currency, simulated)
        save_file(file, order.render(format_))
        tell(sentences(ORDER_WRITTEN(file=file, count=len(found.order)), cover.description))
        if uncounted := (found.needs["on_hand"].isna() & found.needs["stock_needed"].gt(0)).sum():
            tell(NEVER_COUNTED(count=int(uncounted)))
    show(spares_records(found.needs), _COLUMNS, as_json=as_json, empty="No machine has any part.")
