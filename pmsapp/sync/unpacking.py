"""Taking a package in, whole or not at all."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor
from pmsapp.core.db import Database, require_durable, utc_now
from pmsapp.core.errors import FieldError
from pmsapp.i18n.message import Message, sentences
from pmsapp.logbook.contacts import note_contact
from pmsapp.register.models import Engine, EngineModel, Ship
from pmsapp.sync import aliases, formats, messages, progress, state
from pmsapp.sync.columns import from_columns
from pmsapp.sync.envelope import Body, Header, PackageError, Sealed
from pmsapp.sync.links import CHANNEL, Exchange
from pmsapp.sync.merging import merge
from pmsapp.sync.models import SyncLink, SyncPackage
from pmsapp.sync.packing import new_link
from pmsapp.sync.photo_rows import store_photos
from pmsapp.sync.progress import Rows
from pmsapp.sync.streams import STREAMS


class NewKeyError(PackageError):
    pass


@dataclass(frozen=True)
class Unpacked:
    ship: str
    ship_id: int
    from_office: bool
    number: int
    repeated: bool = False
    entries: int = 0
    """Those that were new here."""
    photos: int = 0
    register_changed: bool = False
    out_of_step: bool = False

    completed: int = 0
    """Entries that were here already, and gained values that had been held back."""

    @property
    def message(self) -> Message:
        number, ship = self.number, self.ship
        if self.repeated and self.from_office:
            return messages.REPEATED_FROM_OFFICE(number=number)
        if self.repeated:
            return messages.REPEATED_FROM_SHIP(number=number, ship=ship)
        return sentences(
            messages.FROM_OFFICE(number=number)
            if self.from_office
            else messages.FROM_SHIP(number=number, ship=ship),
            messages.NEW_ENTRIES(count=self.entries),
            messages.NEW_PHOTOS(count=self.photos) if self.photos else None,
            messages.NEW_EQUIPMENT() if self.register_changed else None,
            messages.COMPLETED(count=self.completed) if self.completed else None,
            messages.OUT_OF_STEP() if self.out_of_step else None,
        )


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
        raise PackageError(messages.BREAKS_RULE(cause=cause)) from error
    except FieldError as error:
        raise PackageError(messages.BAD_FIELD(name=error.field, cause=error.message)) from error


def _unpack(session: Session, sealed: Sealed, actor: Actor, today: date, replace: bool) -> Unpacked:
    header = sealed.header
    link = session.scalar(sa.select(SyncLink).filter_by(uuid=header.link))
    if link is None and header.key is None:
        raise PackageError(_stranger(session, header))
    if header.key and header.to != "ship":
        raise PackageError(messages.OWN_KEY())
    if link and link.on_board != (header.to == "ship"):
        raise PackageError(messages.FOR_THE_OFFICE() if link.on_board else messages.FOR_THE_SHIP())
    body = sealed.open(header.key or (link.key if link else ""))
    from_office = header.to == "ship"
    if link and session.scalar(sa.select(SyncPackage.id).filter_by(uuid=header.uuid)):
        return Unpacked(header.ship, link.ship_id, from_office, header.number, repeated=True)
    started = link is None
    if link is None:
        link = _start(session, header, body, actor, today)
    elif header.key and header.key != link.key:
        _replace_key(Exchange(session, link), header, replace)
    exchange = Exchange(session, link)
    newest = _is_newest(exchange, header)
    mirrored = link.on_board and newest and _mirror(session, link, header, body, actor, today)
    rows = _rows_of(session, link, header, body)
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
        progress.take_report(session, exchange, header, body, rows)
    return Unpacked(
        exchange.ship,
        link.ship_id,
        from_office,
        header.number,
        entries=package.entries,
        photos=photos,
        register_changed=started or mirrored,
        out_of_step=newest and link.resend_all,
        completed=sum(result.completed for result in merged.values()),
    )


def _stranger(session: Session, header: Header) -> Message:
    if own := session.scalar(sa.select(Ship.name).join(SyncLink).where(SyncLink.on_board)):
        return messages.ANOTHER_COPY(ship=header.ship, own=own)
    if header.to == "ship":
        return messages.NEEDS_START_FILE(ship=header.ship)
    return messages.UNKNOWN_COPY(ship=header.ship)


def _start(session: Session, header: Header, body: Body, actor: Actor, today: date) -> SyncLink:
    if any(session.scalar(sa.select(model.id).limit(1)) for model in (Ship, EngineModel)):
        raise PackageError(messages.HOLDS_OTHER_DATA(ship=header.ship))
    if body.state is None:
        raise PackageError(messages.START_WITHOUT_EQUIPMENT())
    state.mirror(session, state.rows_of(body.state, formats.numbered(header.format)), actor, today)
    link = new_link(body.state.ship_id, header.link, on_board=True)
    link.key, link.state_digest, link.births = str(header.key), body.state_digest, body.state.births
    link.state_format = link.complete_format = header.format
    session.add(link)
    return link


def _replace_key(exchange: Exchange, header: Header, replace: bool) -> None:
    """A start file brings the key that signs it, so anybody could have made it."""
    if not _is_newest(exchange, header):
        raise PackageError(messages.OLD_START_FILE())
    if not replace:
        raise NewKeyError(messages.NEW_START_FILE())
    exchange.link.key = str(header.key)


def _is_newest(exchange: Exchange, header: Header) -> bool:
    """Numbers go back when a backup is restored, and times when a clock is set."""
    number, made_at = exchange.highest(outgoing=False)
    return made_at is None or header.number > number or header.made_at > made_at


def _mirror(
    session: Session, link: SyncLink, header: Header, body: Body, actor: Actor, today: date
) -> bool:
    """Only for the newest package: an overtaken one must not bring back older equipment."""
    if body.state is None or body.state_digest == link.state_digest:
        return False
    if header.format < link.state_format <= body.trailer.reads:
        # A restored office has forgotten our upgrade. What it holds back must not vanish here.
        return False
    rows = state.rows_of(body.state, formats.numbered(header.format))
    state.require_compatible(session, body.state, rows, link.births)
    state.mirror(session, rows, actor, today)
    link.state_digest, link.births = body.state_digest, link.births | body.state.births
    link.state_format = header.format
    return True


def _rows_of(session: Session, link: SyncLink, header: Header, body: Body) -> Rows:
    """A ship's key opens her own logbook, and no other."""
    tables = formats.numbered(header.format).tables
    streams = [stream for stream in STREAMS if stream.name in body.rows.keys() & tables.keys()]
    if len(streams) < len(body.rows):
        raise PackageError(messages.UNKNOWN_TABLE())
    rows = {s: from_columns(tables[s.name], body.rows[s.name]) for s in streams}
    every = [row for found in rows.values() for row in found]
    if link.on_board:
        # After a restore, rows may come before the equipment that they need. They will come again.
        known = state.identities(session, {}).keys()
        rows = {s: [r for r in found if state.keys_in([r]) <= known] for s, found in rows.items()}
        every = [row for found in rows.values() for row in found]
    else:
        named = {key: body.refers.get(key, (key, None, 0)) for key in state.keys_in(every)}
        state.require_same(named, state.identities(session, state.office_births(session)))
    engines = {None, *session.scalars(sa.select(Engine.id).filter_by(ship_id=link.ship_id))}
    ships = {None, link.ship_id}
    if any(row.get("engine_id") not in engines or row.get("ship_id") not in ships for row in every):
        raise PackageError(messages.ANOTHER_SHIP())
    if not link.on_board:
        aliases.note_clashes(session, link, rows)
    return {stream: aliases.rows_in(link, stream, found) for stream, found in rows.items()}
