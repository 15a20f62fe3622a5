"""`pms report comparison` and `pms report trend`."""

import click

from pmsapp.cli.context import Context, json_option, ship_option
from pmsapp.cli.reports.group import report

_IDS = ["ship_id", "model_id", "part_id"]
_NAMES = {"total": [], "model": ["model"], "part": ["model", "part"]}
_PART_RATES = {
    "first_fitted_per_1000h": "First-fitted /1,000 h",
    "with_replacements_per_1000h": "With replacements /1,000 h",
    "openings_per_1000h": "Openings /1,000 h",
}


@report.command("comparison")
@click.option(
    "--by",
    type=click.Choice(["ship", "series"]),
    default="ship",
    show_default=True,
    help="Set each ship against her sisters, or each series against the rest of the fleet.",
)
@click.option(
    "--detail",
    type=click.Choice(list(_NAMES)),
    default="total",
    show_default=True,
    help="One row in all, or one for each model or part type.",
)
@ship_option
@json_option
@click.pass_obj
def comparison(context: Context, by: str, detail: str, ship: str | None, as_json: bool) -> None:
    """Compare failure rates, and mark what is worse beyond chance.

    Only the same parts of the same model are compared, hour for hour. The JSON has the bounds,
    shares and mean times too.
    """
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.studies.comparison import Comparison

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    ship_id = None if ship is None else fleet.register.ship_id(ship)
    table = Comparison(fleet).of_ship(by, detail, ship_id)
    table = table.drop(columns=_IDS if by == "ship" else [*_IDS, "ship"], errors="ignore").assign(
        series=table["series"].mask(table["series"] == "")
    )
    columns = {
        **{key: key.capitalize() for key in (by, *_NAMES[detail])},
        "failures": "Failures",
        "expected_failures": "At the others' rates",
        **(_PART_RATES if detail == "part" else {}),
        "at_sea_per_1000h": "At sea /1,000 h",
        "ratio": "Ratio",
        "ratio_low": "from",
        "ratio_high": "to",
        "worse": "Worse",
        "note": "Note",
    }
    show(records(table), columns, as_json=as_json, empty="No machine has any part.")


@report.command("trend")
@click.option("--curve", is_flag=True, help="Give each model's mean cumulative failures instead.")
@ship_option
@json_option
@click.pass_obj
def trend(context: Context, curve: bool, ship: str | None, as_json: bool) -> None:
    """Find the machines whose failures come ever faster."""
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.studies.trend import FleetTrends

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    chosen = fleet.register.only(ship).engines.index
    trends = FleetTrends(fleet)
    engines = trends.engines[trends.engines.index.isin(chosen)]
    if curve:
        models = sorted(set(zip(engines["model"], engines["model_id"], strict=True)))
        results = [
            {"model": model, **point}
            for model, model_id in models
            for point in records(trends.model_curve(model_id))
        ]
        columns = {
            "model": "Model",
            "hours": "Running hours",
            "engines": "Machines",
            "mean_failures": "Mean failures",
            "low": "from",
            "high": "to",
        }
        show(results, columns, as_json=as_json, empty="No machine has logged hours.")
        return
    columns = {
        "ship": "Ship",
        "engine": "Machine",
        "failures": "Failures",
        "first_half": "First half",
        "second_half": "Second half",
        "laplace": "Laplace",
        "trend": "Trend",
        "note": "Note",
    }
    results = records(engines.drop(columns=_IDS, errors="ignore"))
    show(results, columns, as_json=as_json, empty="No machine is in service.")
