"""Packages between the office and a ship's own copy."""

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pmsapp.cli.context import CHANNEL, Context, json_option, tell
from pmsapp.core.errors import PmsError
from pmsapp.i18n import words

if TYPE_CHECKING:
    from pmsapp.core.db import Database
    from pmsapp.sync.packing import Packed

_PRIVATE = 0o600


def _target(_: click.Context, __: click.Parameter, typed: str) -> Path:
    # As a `Path` it loses the slash that shows a folder to be meant.
    if typed.endswith(("/", os.sep)) and not Path(typed).is_dir():
        raise click.BadParameter(f"there is no folder {typed}. Make it first.")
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
@click.pass_obj
def enrol(context: Context, ship: str, output: Path, replace: bool) -> None:
    """Make the file that starts a ship's copy, and print its path.

    On board, 'pms sync unpack FILE' makes the copy from it.
    """
    from pmsapp.accounts.audit import Actor
    from pmsapp.sync import packing

    try:
        # The file first: a key that is in no file must not replace one that works.
        with context.open().write() as session:
            packed = packing.enrol(session, ship, Actor(context.author, CHANNEL), replace=replace)
            path = _write(packed, output, mode=_PRIVATE)
    except packing.EnrolledError as error:
        raise PmsError(f"{error} If you mean that, add --replace.") from error
    click.echo(path)
    tell(
        f"It starts the copy of {packed.ship}, with {_contents(packed)}.",
        "It holds her key: hand it over as you would a password.",
    )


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
        raise PmsError("No ship in service has a copy. The office runs 'pms sync enrol' first.")
    if len(ships) > 1 and not output.is_dir():
        raise PmsError(f"{len(ships)} ships are enrolled. Give --ship, or a folder that exists.")
    for name in ships:
        with database.write() as session:
            (exchange,) = find_exchanges(session, name)
            packed = packing.pack(session, exchange, actor, photos=not no_photos)
            path = _write(packed, output, mode=0o666)
        click.echo(path)
        tell(f"Package {packed.number} of {packed.ship}: {_contents(packed)}.")
        if packed.photos_left:
            tell(f"Left for later packages: {words.count(packed.photos_left, 'photo')}.")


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

    refusals, readable = [], []
    for path in files:
        try:
            with path.open("rb") as file:
                sealed = envelope.read_sealed(file.read(envelope.LARGEST_PACKAGE + 1))
            if sealed.header.key:
                # Before a database is made for it.
                sealed.open(sealed.header.key)
            readable.append((path, sealed))
        except (PmsError, OSError) as error:
            cause = f"{error.strerror}." if isinstance(error, OSError) else error
            refusals.append(f"{path} is refused. {cause}")
    if readable:
        database = context.open(create=any(sealed.header.key for _, sealed in readable))
        actor, ship_ids = Actor(context.author, PACKAGE), set()
        for path, sealed in sorted(readable, key=lambda found: found[1].header.turn):
            try:
                result = unpacking.unpack(database, sealed, actor, context.today, replace=replace)
                ship_ids.add(result.ship_id)
                tell(result.message)
            except envelope.PackageError as error:
                mend = " Then add --replace." if isinstance(error, unpacking.NewKeyError) else ""
                refusals.append(f"{path} is refused. {error}{mend}")
        _tell_of_disagreements(context, database, ship_ids)
    if refusals:
        raise PmsError("\n".join(refusals))


@sync.command()
@json_option
@click.pass_obj
def status(context: Context, as_json: bool) -> None:
    """Show how far the exchange with each ship, or with the office, has come."""
    from pmsapp.cli.output import moment, show
    from pmsapp.sync.links import standings

    with context.open().read() as session:
        results = [
            {
                "ship": link.ship,
                "made": link.last_made and link.last_made.number,
                "acknowledged": link.acknowledged and link.acknowledged.number,
                "unacknowledged_entries": link.unacknowledged,
                "received": link.last_received and link.last_received.number,
                "received_made_at": link.last_received and moment(link.last_received.made_at),
            }
            for link in standings(session)
        ]
    titles = ("Ship", "Last made", "Acknowledged", "Entries waiting", "Last received", "Made at")
    columns = dict(zip(results[0], titles, strict=True)) if results else {}
    show(results, columns, as_json=as_json, empty="No ship has a copy of her own.")


def _contents(packed: "Packed") -> str:
    parts = [words.count(packed.entries, "entry", "entries")]
    parts += [words.count(packed.photos, "photo")] if packed.photos else []
    return f"{words.listing(parts)} in {words.size(len(packed.data))}"


def _write(packed: "Packed", output: Path, *, mode: int) -> Path:
    from pmsapp.sync.envelope import is_package

    path = output / packed.name if output.is_dir() else output
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(64)
        if start and not is_package(start):
            raise PmsError(f"{path} exists and is no package. Give another name.")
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
        tell(
            f"{register.ships['ship'][ship_id]}: {words.count(count, 'disagreement')} for the "
            "office to settle. See Logbook, Disagreements."
        )
