"""Packages between the office and a ship's own copy."""

import os
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pmsapp.cli.context import CHANNEL, Context, json_option, tell
from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import Message, Plural, Text, lines, sentences, verbatim
from pmsapp.sync import messages

if TYPE_CHECKING:
    from pmsapp.core.db import Database
    from pmsapp.sync.held_back import HeldBack
    from pmsapp.sync.packing import Packed

_PRIVATE = 0o600

NO_FOLDER = Text("sync.no_folder", "There is no folder {path}. Make it first.")
OTHER_FILE = Text("sync.other_file", "{path} exists and is not a package. Give another name.")
ADD_REPLACE = Text("sync.add_replace", "To go ahead, add {replace:option}.")
NONE_ENROLLED = Text(
    "sync.none_enrolled", "No ship in service has a copy. The office runs 'pms sync enrol' first."
)
SEVERAL_ENROLLED = Plural(
    "sync.several_enrolled",
    "{count} ship is enrolled. Give {ship:option}, or a folder that exists.",
    "{count} ships are enrolled. Give {ship:option}, or a folder that exists.",
)
STARTS_COPY = Plural(
    "sync.starts_copy",
    "It starts the copy of {ship}, with {count} entry in {size:size}.",
    "It starts the copy of {ship}, with {count} entries in {size:size}.",
)
HOLDS_KEY = Text("sync.holds_key", "It holds her key: hand it over as you would a password.")
MAY_BE_TOO_NEW = Text(
    "sync.may_be_too_new",
    "It has format {number}. If she runs an older release and cannot read it, enrol her again "
    "with {replace:option} and {format:option}.",
)
PACKED = Plural(
    "sync.packed",
    "Package {number:plain} of {ship} has {count} entry in {size:size}.",
    "Package {number:plain} of {ship} has {count} entries in {size:size}.",
)
PHOTOS_PACKED = Plural("sync.photos_packed", "It has {count} photo.", "It has {count} photos.")
PHOTOS_LEFT = Plural(
    "sync.photos_left",
    "{count} photo is left for later packages.",
    "{count} photos are left for later packages.",
)
DISAGREEMENTS = Plural(
    "sync.disagreements",
    "{ship} has {count} disagreement for the office to settle. See Logbook, Disagreements.",
    "{ship} has {count} disagreements for the office to settle. See Logbook, Disagreements.",
)


def _target(_: click.Context, __: click.Parameter, typed: str) -> Path:
    # As a `Path` it loses the slash that shows a folder to be meant.
    if typed.endswith(("/", os.sep)) and not Path(typed).is_dir():
        raise click.BadParameter(str(NO_FOLDER(path=typed)))
    return Path(typed)


_output_option = click.option(
    "-o",
    "--output",
    type=click.Path(),
    callback=_target,
    default=".",
    help="A file, or a folder that exists. Default: this folder.",
)


@click.group()
def sync() -> None:
    """Exchange packages with a ship's own copy, as by e-mail."""


@sync.command()
@click.option("--ship", required=True)
@_output_option
@click.option("--replace", is_flag=True, help="She is enrolled already: give her a new key.")
@click.option(
    "--format",
    "format_number",
    type=int,
    help="The package format that her release reads: 1 for the first release. Default: the oldest "
    "that carries all her data, or with --replace the one that she is known to read.",
)
@click.pass_obj
def enrol(
    context: Context, ship: str, output: Path, replace: bool, format_number: int | None
) -> None:
    """Make the file that starts a ship's copy, and print its path.

    On board, 'pms sync unpack FILE' makes the copy from it.
    """
    from pmsapp.accounts.audit import Actor
    from pmsapp.sync import packing

    database, actor = context.open(), Actor(context.author, CHANNEL)
    try:
        # The file first: a key that is in no file must not replace one that works.
        with database.write() as session:
            packed = packing.enrol(
                session, ship, actor, context.today, replace=replace, format_number=format_number
            )
            path = _write(packed, output, mode=_PRIVATE)
    except packing.EnrolledError as error:
        raise PmsError(sentences(error.message, ADD_REPLACE())) from error
    click.echo(path)
    tell(STARTS_COPY(ship=packed.ship, count=packed.entries, size=len(packed.data)), HOLDS_KEY())
    if packed.format > 1 and format_number is None:
        tell(MAY_BE_TOO_NEW(number=packed.format))
    _tell_what_is_held_back(context, database, packed.ship)


@sync.command()
@click.option("--ship", help="In the office: for this ship alone, and not for each in service.")
@_output_option
@click.option("--no-photos", is_flag=True, help="On board: leave the photos for a later package.")
@click.pass_obj
def pack(context: Context, ship: str | None, output: Path, no_photos: bool) -> None:
    """Pack all that the other side has not acknowledged, and print the file's path."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.sync import packing
    from pmsapp.sync.links import find_exchanges

    database, actor = context.open(), Actor(context.author, CHANNEL)
    with database.read() as session:
        ships = [e.ship for e in find_exchanges(session, ship) if ship or e.is_live(context.today)]
    if not ships:
        raise PmsError(NONE_ENROLLED())
    if len(ships) > 1 and not output.is_dir():
        raise PmsError(SEVERAL_ENROLLED(count=len(ships)))
    for name in ships:
        with database.write() as session:
            (exchange,) = find_exchanges(session, name)
            packed = packing.pack(session, exchange, actor, photos=not no_photos)
            path = _write(packed, output, mode=0o666)
        click.echo(path)
        tell(
            sentences(
                PACKED(
                    number=packed.number, ship=name, count=packed.entries, size=len(packed.data)
                ),
                PHOTOS_PACKED(count=packed.photos) if packed.photos else None,
                PHOTOS_LEFT(count=packed.photos_left) if packed.photos_left else None,
            )
        )
        _tell_what_is_held_back(context, database, name)


@sync.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Let a new start file replace this copy's key.")
@click.pass_obj
def unpack(context: Context, files: tuple[Path, ...], replace: bool) -> None:
    """Take packages in, in any order and as often as you like.

    A start file makes the ship's database. Each file is taken whole or refused whole.
    """
    from pmsapp.accounts.audit import Actor
    from pmsapp.sync import envelope, unpacking
    from pmsapp.sync.links import CHANNEL as PACKAGE

    refusals: list[Message] = []
    readable = []
    for path in files:
        try:
            with path.open("rb") as file:
                sealed = envelope.read_sealed(file.read(envelope.LARGEST_PACKAGE + 1))
            if sealed.header.key:
                # Before a database is made for it.
                sealed.open(sealed.header.key)
            readable.append((path, sealed))
        except (PmsError, OSError) as error:
            cause = verbatim(f"{error.strerror}.") if isinstance(error, OSError) else error.message
            refusals.append(messages.REFUSED(file=str(path), cause=cause))
    if readable:
        database = context.open(create=any(sealed.header.key for _, sealed in readable))
        actor, ship_ids = Actor(context.author, PACKAGE), set()
        for path, sealed in sorted(readable, key=lambda found: found[1].header.turn):
            try:
                result = unpacking.unpack(database, sealed, actor, context.today, replace=replace)
                ship_ids.add(result.ship_id)
                tell(result.message)
            except envelope.PackageError as error:
                fix = ADD_REPLACE() if isinstance(error, unpacking.NewKeyError) else None
                cause = sentences(error.message, fix)
                refusals.append(messages.REFUSED(file=str(path), cause=cause))
        _tell_of_disagreements(context, database, ship_ids)
    if refusals:
        raise PmsError(lines(refusals))


@sync.command()
@json_option
@click.pass_obj
def status(context: Context, as_json: bool) -> None:
    """Show how far the exchange with each ship, or with the office, has come."""
    from pmsapp.cli.output import moment, show
    from pmsapp.sync.held_back import held_back
    from pmsapp.sync.links import find_exchanges, standings

    with context.open().read() as session:
        lacking = {e.ship: held_back(session, e, context.today) for e in find_exchanges(session)}
        results = [
            {
                "ship": link.ship,
                "made": link.last_made and link.last_made.number,
                "acknowledged": link.acknowledged and link.acknowledged.number,
                "unacknowledged_entries": link.unacknowledged,
                "received": link.last_received and link.last_received.number,
                "received_made_at": link.last_received and moment(link.last_received.made_at),
                **_held_back_keys(lacking[link.ship]),
            }
            for link in standings(session)
        ]
    show(results, _STATUS_TITLES, as_json=as_json, empty="No ship has a copy of her own.")


_STATUS_TITLES = {
    "ship": "Ship",
    "made": "Last made",
    "acknowledged": "Acknowledged",
    "unacknowledged_entries": "Entries waiting",
    "received": "Last received",
    "received_made_at": "Made at",
    "format": "Format",
    "note": "Note",
}


def _held_back_keys(found: "HeldBack") -> dict[str, Any]:
    return {
        "format": found.format,
        "held_back_entries": found.entries,
        "held_back_values": found.values,
        "held_back_settings": found.settings,
        "missing_engines": found.machines,
        "missing_jobs": [job._asdict() for job in found.jobs],
        "due_later": [asdict(due) for due in found.later],
        "note": found.message or None,
    }


def _tell_what_is_held_back(context: Context, database: "Database", ship: str) -> None:
    from pmsapp.sync.held_back import held_back
    from pmsapp.sync.links import find_exchanges

    with database.read() as session:
        (exchange,) = find_exchanges(session, ship)
        if message := held_back(session, exchange, context.today).message:
            tell(message)


def _write(packed: "Packed", output: Path, *, mode: int) -> Path:
    from pmsapp.sync.envelope import is_package

    path = output / packed.name if output.is_dir() else output
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(64)
        if start and not is_package(start):
            raise PmsError(OTHER_FILE(path=str(path)))
        if mode == _PRIVATE:
            # A file that is written over keeps its mode.
            path.chmod(mode)
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as target:
        target.write(packed.data)
    return path


def _tell_of_disagreements(context: Context, database: "Database", ship_ids: set[int]) -> None:
    from pmsapp.logbook.disagreements.finding import find_disagreements
    from pmsapp.register.queries import load_register

    with database.read() as session:
        register = load_register(session)
        found = find_disagreements(session, register.of_ships(ship_ids), context.today)
    for ship_id, count in sorted(Counter(case.ship_id for case in found).items()):
        tell(DISAGREEMENTS(ship=register.ships["ship"][ship_id], count=count))
