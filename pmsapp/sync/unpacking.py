"""Taking a package in, whole or not at all."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor
from pmsapp.core.db import Database, require_durable, utc_now
from pmsapp.core.errors import FieldError
from pmsapp.core.frames import Record
from pmsapp.i18n import words
from pmsapp.logbook.contacts import note_contact
from pmsapp.register.models import Engine, EngineModel, Ship
from pmsapp.sync import aliases, state
from pmsapp.sync.columns import from_columns, require_in_range
from pmsapp.sync.envelope import Body, Header, PackageError, Sealed
from pmsapp.sync.links import CHANNEL, Exchange
from pmsapp.sync.models import SyncLink, SyncPackage
from pmsapp.sync.packing import new_link
from pmsapp.sync.photo_rows import store_photos
from pmsapp.sync.streams import STREAMS, Stream, fingerprint, merge

Rows = dict[Stream, list[Record]]


class NewKeyError(PackageError):
    pass


@dataclass(frozen=True)
class Unpacked:
    ship: str
    ship_id: int
    sender: str
    number: int
    repeated: bool = False
    entries: int = 0
    """Those that were new here."""
    photos: int = 0
    register_changed: bool = False
    out_of_step: bool = False

    @property
    def message(self) -> str:
        title = f"Package {self.number} from {self.sender}"
        if self.repeated:
            return f"{title} was unpacked before. Nothing changed."
        news = [words.count(self.entries, "new entry", "new entries")]
        news += [words.count(self.photos, "photo")] if self.photos else []
        news += ["the office's register and schedules"] if self.register_changed else []
        warning = (
            "The two logbooks differ, as after a restore from a backup. The next packages carry "
            "everything, and mend that."
        )
        return words.sentences(f"{title}: {words.listing(news)}.", warning * self.out_of_step)


def unpack(
    database: Database, sealed: Sealed, actor: Actor, today: date, *, replace: bool = False
) -> Unpacked:
    """`replace` lets a start file replace the key of the copy that is here."""
    try:
        with database.write() as session:
            require_durable(session)
            return _unpack(session, sealed, actor, today, replace)
    except sa.exc.IntegrityError as error:
        cause = str(error.orig).partition("\n")[0]
        raise PackageError(f"It breaks a rule of the database: {cause}.") from error
    except FieldError as error:
        raise PackageError(f"It has a bad {error.field}. {error}") from error


def _unpack(session: Session, sealed: Sealed, actor: Actor, today: date, replace: bool) -> Unpacked:
    header = sealed.header
    link = session.scalar(sa.select(SyncLink).filter_by(uuid=header.link))
    if link is None and header.key is None:
        raise PackageError(_stranger(session, header))
    if header.key and header.to != "ship":
        raise PackageError("It brings a key of its own, which only a start file for a ship may.")
    if link and link.on_board != (header.to == "ship"):
        raise PackageError(f"It is addressed to the {header.to}. Send it there.")
    body = sealed.open(header.key or (link.key if link else ""))
    sender = header.ship if header.to == "office" else "the office"
    if link and session.scalar(sa.select(SyncPackage.id).filter_by(uuid=header.uuid)):
        return Unpacked(header.ship, link.ship_id, sender, header.number, repeated=True)
    started = link is None
    if link is None:
        link = _start(session, header, body, actor, today)
    elif header.key and header.key != link.key:
        _replace_key(Exchange(session, link), header, replace)
    exchange = Exchange(session, link)
    newest = _is_newest(exchange, header)
    mirrored = link.on_board and _mirror(session, link, body, actor, today, newest=newest)
    rows = _rows_of(session, link, body)
    merged = {stream: merge(session, stream, link.ship_id, found) for stream, found in rows.items()}
    package = SyncPackage(
        **header.model_dump(include={"uuid", "number", "made_at"}),
        ship_id=link.ship_id,
        outgoing=False,
        author=actor.author,
        recorded_at=utc_now(),
        size=len(sealed.data),
        entries=sum(result.added for stream, result in merged.items() if stream.log),
        whole=body.whole,
        state_digest=body.state_digest,
        marks={stream.name: result.span for stream, result in merged.items() if result.added},
    )
    session.add(package)
    session.flush()
    link.their_highest = max(link.their_highest, body.highest_received)
    photos = 0
    if not link.on_board:
        photos = store_photos(session, link, body, newest=newest)
        note_contact(session, link.ship_id, CHANNEL, header.made_at)
    if newest:
        link.newest_id = package.id
        _take_acknowledgement(session, exchange, body, rows)
    changes = package.entries, photos, started or mirrored, newest and link.resend_all
    return Unpacked(exchange.ship, link.ship_id, sender, header.number, False, *changes)


def _stranger(session: Session, header: Header) -> str:
    own = session.scalar(sa.select(Ship.name).join(SyncLink).where(SyncLink.on_board))
    between = f"It belongs to the exchange between {header.ship!r} and her office"
    if own:
        return f"{between}, and this copy of {own} is no part of that."
    if header.to == "ship":
        return f"{between}, and is addressed to the ship. A new copy needs its start file first."
    return f"{between}, and this database has not enrolled that copy."


def _start(session: Session, header: Header, body: Body, actor: Actor, today: date) -> SyncLink:
    if any(session.scalar(sa.select(model.id).limit(1)) for model in (Ship, EngineModel)):
        raise PackageError(
            f"It starts a copy for {header.ship!r}, and this database holds other data. Unpack it "
            "into a new one."
        )
    if body.state is None:
        raise PackageError("It is a start file without a register. Ask for a new one.")
    state.mirror(session, body.state, actor, today)
    link = new_link(body.state.ship_id, header.link, on_board=True)
    link.key, link.state_digest, link.births = str(header.key), body.state_digest, body.state.births
    session.add(link)
    return link


def _replace_key(exchange: Exchange, header: Header, replace: bool) -> None:
    """A start file brings the key that signs it, so anybody could have made it."""
    if not _is_newest(exchange, header):
        raise PackageError("It is an old start file. This copy has had later packages.")
    if not replace:
        raise NewKeyError(
            "It is a new start file, which replaces this copy's key and keeps its entries. Take it "
            "only if the office has told you of it."
        )
    exchange.link.key = str(header.key)


def _is_newest(exchange: Exchange, header: Header) -> bool:
    """Numbers go back when a backup is restored, and times when a clock is set."""
    number, made_at = exchange.highest(outgoing=False)
    return made_at is None or header.number > number or header.made_at > made_at


def _mirror(
    session: Session, link: SyncLink, body: Body, actor: Actor, today: date, *, newest: bool
) -> bool:
    """An overtaken package must not bring back an older register."""
    if not newest or body.state is None or body.state_digest == link.state_digest:
        return False
    state.require_compatible(session, body.state, link.births)
    state.mirror(session, body.state, actor, today)
    link.state_digest, link.births = body.state_digest, link.births | body.state.births
    return True


def _rows_of(session: Session, link: SyncLink, body: Body) -> Rows:
    """A ship's key opens her own logbook, and no other."""
    if body.rows.keys() - {stream.name for stream in STREAMS}:
        raise PackageError("It has rows of a kind that this format does not.")
    rows = {s: from_columns(s.columns, body.rows[s.name]) for s in STREAMS if s.name in body.rows}
    for stream, found in rows.items():
        require_in_range(stream.name, stream.log.fields if stream.log else (), found)
    every = [row for found in rows.values() for row in found]
    if link.on_board:
        # After a restore, rows may come before the register that they need. They will come again.
        known = state.identities(session, {}).keys()
        rows = {s: [r for r in found if state.keys_in([r]) <= known] for s, found in rows.items()}
        every = [row for found in rows.values() for row in found]
    else:
        named = {key: body.refers.get(key, (key, None, 0)) for key in state.keys_in(every)}
        state.require_same(named, state.identities(session, state.office_births(session)))
    engines = {None, *session.scalars(sa.select(Engine.id).filter_by(ship_id=link.ship_id))}
    ships = {None, link.ship_id}
    if any(row.get("engine_id") not in engines or row.get("ship_id") not in ships for row in every):
        raise PackageError("It has entries for another ship.")
    if not link.on_board:
        aliases.note_clashes(session, link, rows)
    return {stream: aliases.rows_in(link, stream, found) for stream, found in rows.items()}


def _take_acknowledgement(session: Session, exchange: Exchange, body: Body, rows: Rows) -> None:
    """Then check it: the sender must now hold all that we do, except what we still owe it.

    That fails when either side has been put back to a backup, and all is then sent again.
    """
    link = exchange.link
    acknowledged = exchange.made(body.acknowledges)
    link.acknowledged_id = acknowledged.id if acknowledged else None
    if link.on_board:
        link.last_photo = body.last_photo
    else:
        link.state_digest = body.state_digest
    expected = {}
    for stream in STREAMS:
        owed, held = exchange.owed(stream), stream.held(session, link.ship_id)
        came = {stream.identity(row) for row in rows.get(stream, ())}
        theirs = [name for name, counter in held.items() if name in came or not owed(counter)]
        expected[stream.name] = aliases.identities_out(link, stream, theirs)
    link.resend_all = fingerprint(expected) != body.fingerprint
