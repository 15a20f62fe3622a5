"""Taking the fleet's data out: backups, and the import tables."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pmsapp.cli import messages
from pmsapp.cli.context import Context, json_option, tell
from pmsapp.cli.schedule import schedule
from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import Message, sentences

if TYPE_CHECKING:
    from pmsapp.admin.backup.archive import Manifest


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--overwrite", is_flag=True, help="Replace even a backup that holds more entries.")
@click.pass_obj
def backup(context: Context, file: Path, overwrite: bool) -> None:
    """Write a complete, checked copy of the database. The server may go on running."""
    from pmsapp.admin.backup.service import make_backup

    manifest = make_backup(context.connect(), file, overwrite=overwrite)
    tell(messages.BACKUP_WRITTEN(path=file, size=file.stat().st_size), _describe(manifest))


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--overwrite", is_flag=True, help="Replace what the database holds; it is kept aside."
)
@click.option("--dry-run", is_flag=True, help="Only check the backup.")
@click.pass_obj
def restore(context: Context, file: Path, overwrite: bool, dry_run: bool) -> None:
    """Check a backup and put it into the database, of either kind. Stop the server first."""
    from pmsapp.admin.backup import service

    if dry_run:
        tell(messages.BACKUP_SOUND(), _describe(service.verify_backup(file)))
        return
    database = context.connect()
    result = service.restore_backup(database, file, overwrite=overwrite)
    if result.kept:
        tell(messages.KEPT_ASIDE(path=result.kept))
    tell(messages.RESTORED(database=database.name), _describe(result.manifest))


@click.group()
def export() -> None:
    """Write the fleet's data to files."""


export.add_command(schedule)


@export.command("all")
@click.option(
    "-o", "--output", "folder", required=True, type=click.Path(file_okay=False, path_type=Path)
)
@click.option("--overwrite", is_flag=True, help="Replace the tables that the folder has.")
@json_option
@click.pass_obj
def all_(context: Context, folder: Path, overwrite: bool, as_json: bool) -> None:
    """Write the import tables into a folder, as CSV.

    They hold the register and the logbook as they now stand. For users, photos and history, use
    'pms backup'.
    """
    from pmsapp.cli.output import show
    from pmsapp.exports.tables import FilesExistError, export_tables
    from pmsapp.logbook.disagreements.finding import find_disagreements
    from pmsapp.register.queries import load_register

    with context.open().read() as session:
        try:
            counts = export_tables(session, folder, overwrite=overwrite)
        except FilesExistError as error:
            raise PmsError(sentences(error.message, messages.ADD_OVERWRITE())) from error
        unsettled = find_disagreements(session, load_register(session), context.today)
    results = [{"table": table, "rows": rows} for table, rows in counts.items()]
    show(results, {"table": "Table", "rows": "Rows"}, as_json=as_json, empty="")
    if unsettled:
        tell(messages.UNSETTLED(count=len(unsettled)))


def _describe(manifest: "Manifest") -> Message:
    ships, rows = manifest.rows.get("ship", 0), sum(manifest.rows.values())
    return messages.BACKUP_HOLDS(count=ships, rows=rows, made_at=manifest.made_at)
