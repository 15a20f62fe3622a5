"""`pms report wear`, `wear-forecasts` and `wear-study`."""

import click

from pmsapp.cli.context import Context, json_option, ship_option
from pmsapp.cli.reports.group import report
from pmsapp.core.errors import FieldError, InputError, PmsError
from pmsapp.i18n.message import Message, Text, lines

ABOUT_OPTION = Text("report.about_option", "{name:option}: {fault}")

_EMPTY = "No part has a wear limit, a job that measures it or a measurement."


@report.command()
@ship_option
@json_option
@click.pass_obj
def wear(context: Context, ship: str | None, as_json: bool) -> None:
    """Fit wear laws, and advise the wear to allow at inspections."""
    from pmsapp.cli.output import show
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.wear.assessment import study_wear
    from pmsapp.wear.results import part_results

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    ship_id = None if ship is None else fleet.register.ship_id(ship)
    columns = {
        "model": "Model",
        "part": "Part",
        "measurements": "Measured",
        "exponent": "Exponent",
        "rate_cv": "Spread",
        "median_life_h": "Life, h",
        "wear_limit": "Limit",
        "allowed_wear": "Allowed",
        "wear_unit": "Unit",
        "needing_work": "Need work",
        "note": "Note",
    }
    results = part_results(fleet, study_wear(fleet), ship_id).values()
    show([result.as_record() for result in results], columns, as_json=as_json, empty=_EMPTY)


@report.command("wear-forecasts")
@ship_option
@json_option
@click.pass_obj
def wear_forecasts(context: Context, ship: str | None, as_json: bool) -> None:
    """Forecast each component's running hours to its wear limit."""
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.wear.assessment import study_wear
    from pmsapp.wear.results import FORECAST_KEYS, by_urgency, with_notes

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    ship_id = None if ship is None else fleet.register.ship_id(ship)
    study = study_wear(fleet)
    found = study.forecasts
    found = by_urgency(found if ship_id is None else found[found["ship_id"] == ship_id])
    columns = {
        "ship": "Ship",
        "engine": "Machine",
        "part": "Part",
        "position": "No.",
        "value": "Last measured",
        "allowed_wear": "Allowed",
        "wear_limit": "Limit",
        "left_h": "Left, h",
        "left_low_h": "At least",
        "left_high_h": "At most",
        "note": "Note",
    }
    show(records(with_notes(study, found)[FORECAST_KEYS]), columns, as_json=as_json, empty=_EMPTY)


@report.command("wear-study")
@click.option("--exponent", metavar="NUMBER", help="Of age in the wear law. Default: 1.3.")
@click.option("--rate-cv", metavar="NUMBER", help="The spread of wear rates. Default: 0.6.")
@click.option("--inspections", metavar="INTEGER", help="In one mean life. Default: 5.")
@click.option(
    "--downtime",
    metavar="NUMBER",
    help="What a failure costs on top, in planned renewals. Default: 1.",
)
@click.option(
    "--variant",
    type=click.Choice(["none", "constant", "linear", "faster"]),
    help="How the running cost goes with age. Default: none.",
)
@click.option(
    "--running-cost", metavar="NUMBER", help="Over a mean life, in planned renewals. Default: 0.5."
)
@json_option
def wear_study(as_json: bool, **typed: str | None) -> None:
    """Show the cost of each allowed wear, for figures of your own."""
    from pmsapp.cli.output import show
    from pmsapp.saving.typed import read_values
    from pmsapp.wear.what_if import FIELDS, Case, Curves

    try:
        values = read_values(FIELDS, {name: value or "" for name, value in typed.items()})
        curves = Curves(Case(**{name: v for name, v in values.items() if v is not None}))
    except FieldError as error:
        raise PmsError(_about(error.field, error.message)) from error
    except InputError as error:
        raise PmsError(lines(_about(e.column, e.text) for e in error.errors)) from error
    columns = {
        "allowed_share": "Allowed / limit",
        "renewals": "Renewals",
        "failures": "Failures",
        "cost": "Cost",
        "best": "Best",
    }
    show(curves.points(), columns, as_json=as_json, empty="")


def _about(name: str | None, fault: Message) -> Message:
    return ABOUT_OPTION(name=name, fault=fault) if name else fault
