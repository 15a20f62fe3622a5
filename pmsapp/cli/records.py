"""Looking up the fleet's records."""

import click

from pmsapp.cli.context import Context, json_option


@click.command()
@json_option
@click.pass_obj
def serials(context: Context, as_json: bool) -> None:
    """List serial numbers with their hours and last position."""
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.serials import serial_hours
    from pmsapp.fleet.snapshot import load_fleet

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    columns = {
        "model": "Model",
        "part": "Part",
        "serial": "Serial",
        "age_h": "Age, h",
        "fitted": "Fitted now",
        "ship": "Ship",
        "engine": "Machine",
        "position": "No.",
        "fitted_date": "Put in",
        "removed_date": "Taken out",
    }
    results = records(serial_hours(fleet)[list(columns)])
    show(results, columns, as_json=as_json, empty="No serial numbers have been entered.")
