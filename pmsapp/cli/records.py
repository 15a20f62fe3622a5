"""Loading the fleet's records, and looking them up."""

import tempfile
from dataclasses import asdict
from pathlib import Path

import click

from pmsapp.cli.context import Context, json_option, tell


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--dry-run", is_flag=True, help="Check and count, but save nothing.")
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="The decimal mark, for a column such as 12.000 that does not show it.",
)
@json_option
@click.pass_obj
def import_(
    context: Context, paths: tuple[Path, ...], dry_run: bool, decimal: str | None, as_json: bool
) -> None:
    """Load CSV tables from files or folders.

    Everything is saved or nothing is, and importing a file again adds nothing.
    """
    from pmsapp import schema
    from pmsapp.cli.output import show
    from pmsapp.exchange.importer import import_files
    from pmsapp.logbook.submission import IMPORT, Submission

    if dry_run and schema.stored_version(context.connect()) is None:
        scratch = click.get_current_context().with_resource(tempfile.TemporaryDirectory())
        database = context.connect(str(Path(scratch) / "dry-run.sqlite3"))
        schema.ensure_created(database)
    else:
        database = context.open(create=True)
    submission = Submission(context.author, IMPORT, context.today)
    summary = import_files(database, paths, submission, decimal=decimal, dry_run=dry_run)
    tell(*(f"Warning: {warning}" for warning in summary.warnings))
    results = [
        {"table": batch.table.name, "file": batch.source, **asdict(batch.tally)}
        for batch in summary.batches
    ]
    columns = {key: key.replace("_", " ").capitalize() for key in results[0]}
    show(results, columns, as_json=as_json, empty="")
    tell("Dry run: nothing was saved." if dry_run else f"Saved to {database.name}.")


@click.command()
@json_option
@click.pass_obj
def serials(context: Context, as_json: bool) -> None:
    """List serial numbers with their hours and last position."""
    from pmsapp.cli.output import show
    from pmsapp.frames import records
    from pmsapp.planning.fleet import load_fleet
    from pmsapp.planning.serials import serial_hours

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    columns = {
        "model": "Model",
        "part": "Part",
        "serial": "Serial",
        "age_h": "Age, h",
        "fitted": "Fitted now",
        "ship": "Ship",
        "engine": "Engine",
        "position": "No.",
        "fitted_date": "Put in",
        "removed_date": "Taken out",
    }
    results = records(serial_hours(fleet)[list(columns)])
    show(results, columns, as_json=as_json, empty="No serial numbers have been entered.")
