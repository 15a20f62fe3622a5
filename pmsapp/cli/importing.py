"""Importing files."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pmsapp.cli.context import Context, json_option, tell
from pmsapp.core.errors import IN_SOURCE, PmsError
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import Message, Text, sentences

if TYPE_CHECKING:
    from pmsapp.core.batch import Batch
    from pmsapp.core.db import Database
    from pmsapp.imports.sheets import Reading

WARNING = Text("import_command.warning", "Warning: {text}")
UNKNOWN_ENCODING = Text(
    "import_command.unknown_encoding", "No such encoding is known. Try windows-1251."
)
UNKNOWN_SHEET = Text(
    "import_command.unknown_sheet", "{table:option}: no file or sheet is called '{name}'."
)
UNKNOWN_TABLE = Text("import_command.unknown_table", "{table:option}: there is no table '{name}'.")
UNKNOWN_TITLE = Text(
    "import_command.unknown_title", "{column:option}: no column has the title '{name}'."
)
NOT_A_PAIR = Text(
    "import_command.not_a_pair",
    "{column:option} takes TITLE=COLUMN, such as 'Counter=hours' or 'Week=skip'.",
)
OWNER_NOT_USED = Text(
    "import_command.owner_not_used",
    "{owner:option} would not be used, because no sheet lacks that column. Leave it out.",
)

_COUNTS = ("added", "changed", "unchanged", "withdrawn", "stay_withdrawn")


def _encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        "a".encode(name or "utf-8")
    except (LookupError, ValueError):
        raise click.BadParameter(str(UNKNOWN_ENCODING())) from None
    return name


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--dry-run", is_flag=True, help="Check and count, but save nothing.")
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="The decimal mark, for a column such as 12.000 that does not show it.",
)
@click.option(
    "--dates",
    type=click.Choice(["day-first", "month-first", "year-first"]),
    help="The order, for a column such as 02/05/2025 that does not show it.",
)
@click.option(
    "--encoding", callback=_encoding, help="For text that is not Unicode, such as windows-1251."
)
@click.option(
    "--table",
    "tables",
    multiple=True,
    metavar="[NAME=]TABLE",
    help="What a file or sheet holds; 'skip' leaves it out. Without NAME, all of them.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="TITLE=COLUMN",
    help="What a title stands for: a column, a machine, or 'skip'.",
)
@click.option("--ship", help="For a sheet without a ship column.")
@click.option("--engine", help="For a sheet without an engine column.")
@click.option("--model", help="For a sheet without a model column.")
@json_option
@click.pass_obj
def import_(
    context: Context,
    /,
    paths: tuple[Path, ...],
    dry_run: bool,
    decimal: str | None,
    dates: str | None,
    encoding: str | None,
    tables: tuple[str, ...],
    columns: tuple[str, ...],
    as_json: bool,
    **owners: str | None,
) -> None:
    """Load tables from CSV, TSV, xlsx, xls or ods files, or from folders of them.

    Everything is saved or nothing is, and importing a file again adds nothing.
    """
    from pmsapp.imports.choices import Choices
    from pmsapp.imports.importer import import_files
    from pmsapp.logbook.submission import IMPORT, Submission

    named = _tables(tables)
    stated = {owner: name.strip() for owner, name in owners.items() if name and name.strip()}
    general = Choices(named.pop("", None), encoding, decimal, dates, stated, _columns(columns))

    def choose(file: str, sheet: str | None) -> Choices:
        keys = (key for key in _keys(file, sheet) if key in named)
        return replace(general, table=named.get(next(keys, ""), general.table))

    def check(readings: list["Reading"]) -> None:
        """A typing error in an option must not let in what it was meant to keep out."""
        sheets = {key for reading in readings for key in _keys(reading.file, reading.sheet)}
        titles = {name_key(c.label) for reading in readings for c in reading.columns}
        for key in sorted(named.keys() - sheets):
            raise PmsError(sentences(UNKNOWN_SHEET(name=key), suggestion(key, sheets)))
        for key in sorted(general.columns.keys() - titles):
            raise PmsError(sentences(UNKNOWN_TITLE(name=key), suggestion(key, titles)))
        for owner in stated:
            if not any(owner in reading.heeded for reading in readings):
                raise PmsError(OWNER_NOT_USED(owner=owner))

    database = _database(context, dry_run)
    submission = Submission(context.author, IMPORT, context.today)
    with _progress_bar() as progress:
        readings, summary = import_files(
            database, paths, submission, choose, dry_run=dry_run, progress=progress, check=check
        )
    for reading in readings:
        tell(*(IN_SOURCE(source=reading.source, text=note) for note in reading.notes))
    tell(*(WARNING(text=warning) for warning in summary.warnings))
    _show(readings, summary.batches, as_json)
    tell("Dry run: nothing was saved." if dry_run else f"Saved to {database.name}.")


def _keys(file: str, sheet: str | None) -> list[str]:
    names = sheet, file, Path(file).name, Path(file).stem
    return [name_key(name) for name in names if name]


def _tables(given: tuple[str, ...]) -> dict[str, str]:
    from pmsapp.imports.choices import SKIP
    from pmsapp.imports.naming import KNOWN_TABLES, table_called

    named = {}
    for option in given:
        name, _, table = option.rpartition("=")
        if not (found := SKIP if name_key(table) == SKIP else table_called(table)):
            raise PmsError(sentences(UNKNOWN_TABLE(name=table), KNOWN_TABLES))
        named[name_key(name)] = found
    return named


def _columns(given: tuple[str, ...]) -> dict[str, str]:
    from pmsapp.imports.layouts import LAYOUTS

    own = {s.name.replace("_", " "): s.name for table in LAYOUTS.values() for s in table.fields}
    pairs = [option.rpartition("=")[::2] for option in given]
    if not all(title.strip() and column.strip() for title, column in pairs):
        raise PmsError(NOT_A_PAIR())
    keys = {name_key(title): name_key(column) for title, column in pairs}
    return {title: own.get(column, column) for title, column in keys.items()}


def _database(context: Context, dry_run: bool) -> "Database":
    from pmsapp.core import schema

    if not dry_run or schema.stored_version(context.connect()) is not None:
        return context.open(create=True)
    scratch = click.get_current_context().with_resource(tempfile.TemporaryDirectory())
    database = context.connect(str(Path(scratch) / "dry-run.sqlite3"))
    schema.ensure_created(database)
    return database


@contextmanager
def _progress_bar() -> Iterator[Callable[[Message, float], None]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import progress
    from rich.console import Console

    parts = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*parts, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda doing, share: bar.update(task, description=str(doing), completed=share)


def _show(readings: list["Reading"], order: list["Batch"], as_json: bool) -> None:
    from pmsapp.cli.output import show

    found = [(batch, reading) for reading in readings for batch in reading.batches]
    results = [
        {"table": batch.table.name, "file": reading.file, "sheet": reading.sheet}
        | asdict(batch.tally)
        for batch, reading in sorted(found, key=lambda pair: order.index(pair[0]))
    ]
    sheet = ["sheet"] if any(result["sheet"] for result in results) else []
    titles = {
        key: key.replace("_", " ").capitalize() for key in ("table", "file", *sheet, *_COUNTS)
    }
    show(results, titles, as_json=as_json, empty="")
