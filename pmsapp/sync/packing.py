"""Making packages. Each holds all that the other side has not acknowledged, so any one will do."""

import re
import secrets
import uuid
from dataclasses import dataclass
from datetime import date
from operator import itemgetter
from typing import Any

from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.accounts.ships import ship_id_of
from pmsapp.core.db import require_durable, utc_now
from pmsapp.core.errors import FieldError
from pmsapp.core.frames import Record
from pmsapp.register.copies import require_office
from pmsapp.sync import aliases, formats, messages, photo_rows, progress
from pmsapp.sync.columns import to_columns
from pmsapp.sync.envelope import SUFFIX, Body, Header, Trailer, seal
from pmsapp.sync.held_back import held_back as what_is_held_back
from pmsapp.sync.inventory import Inventory
from pmsapp.sync.links import Exchange
from pmsapp.sync.models import SyncLink, SyncPackage
from pmsapp.sync.state import digest_of, identities, keys_in, take_state
from pmsapp.sync.streams import ENTRIES, STREAMS, Stream


class EnrolledError(FieldError):
    pass


@dataclass(frozen=True)
class Packed:
    ship: str
    number: int
    name: str
    """For its file."""
    data: bytes
    entries: int
    photos: int
    photos_left: int
    format: int


def new_link(ship_id: int, link_uuid: str, *, on_board: bool) -> SyncLink:
    """The caller gives it its key."""
    return SyncLink(
        ship_id=ship_id,
        uuid=link_uuid,
        on_board=on_board,
        their_highest=0,
        resend_all=False,
        births={},
        aliases={},
        their_format=1,
        complete_format=1,
        state_format=1,
        register_needs={},
        also_held={},
    )


def enrol(
    session: Session,
    ship: str,
    actor: Actor,
    today: date,
    *,
    replace: bool,
    format_number: int | None = None,
) -> Packed:
    """The start file: all of the ship's own data, and the key that signs her packages.

    Unless a format is given, an enrolled ship gets the one that she is known to read.
    """
    require_office(session)
    ship_id, newest = ship_id_of(session, ship), formats.newest().number
    if format_number is not None and not 1 <= format_number <= newest:
        raise FieldError("format", messages.NO_SUCH_FORMAT(newest=newest))
    link = session.get(SyncLink, ship_id)
    if link and not replace:
        raise EnrolledError("replace", messages.ENROLLED_ALREADY(ship=ship))
    if format_number is None and link:
        format_number = link.their_format
    before = {"key": "(old)"} if link else None
    link = link or new_link(ship_id, str(uuid.uuid4()), on_board=False)
    link.key, link.resend_all, link.state_digest = secrets.token_hex(32), True, None
    session.add(link)
    exchange = Exchange(session, link)
    if format_number is None:
        _choose_oldest_whole_format(session, exchange, today)
    else:
        link.their_format = format_number
    packed, package = _make(session, exchange, actor, photos=False, starts=True)
    # No package can be opened on board before this one, so it needs no acknowledgement.
    link.acknowledged_id, link.state_digest = package.id, package.state_digest
    link.resend_all, link.complete_format = False, packed.format
    change = Change("enrolment", ship_id, exchange.ship, before, {"key": "(new)"})
    record_changes(session, actor, [change])
    return packed


def _choose_oldest_whole_format(session: Session, exchange: Exchange, today: date) -> None:
    """A new ship's release is not known, so as many releases as possible should read her file."""
    for number in range(1, formats.newest().number + 1):
        exchange.link.their_format = number
        if not what_is_held_back(session, exchange, today).message:
            return


def pack(session: Session, exchange: Exchange, actor: Actor, *, photos: bool = True) -> Packed:
    return _make(session, exchange, actor, photos=photos, starts=False)[0]


def _make(
    session: Session, exchange: Exchange, actor: Actor, *, photos: bool, starts: bool
) -> tuple[Packed, SyncPackage]:
    require_durable(session)
    link, format_, now = exchange.link, exchange.format, utc_now()
    inventory = Inventory(session, link)
    progress.follow_register(session, exchange, inventory, format_.number)
    held_back = {stream: inventory.held_back(stream, format_.number) for stream in STREAMS}
    rows, entries = {}, 0
    for stream in (stream for stream in STREAMS if stream.name in format_.tables):
        news = _unacknowledged(session, exchange, inventory, stream)
        news = [row for row in news if stream.identity(row) not in held_back[stream]]
        entries += len(news) if stream.log else 0
        if news and format_.tables[stream.name].added:
            news = _with_histories(session, stream, news, held_back[stream])
        rows[stream] = aliases.rows_out(link, stream, news)
    sent = [row for stream, found in rows.items() if stream.log for row in found]
    held = {s: inventory.counters[s].keys() - held_back[s] for s in STREAMS}
    if link.on_board:
        own_part = _from_ship(session, link, sent, held_back[ENTRIES["failures"]], photos=photos)
    else:
        own_part = _from_office(session, exchange, inventory)
    body = Body(
        acknowledges=exchange.newest.uuid if exchange.newest else None,
        highest_received=exchange.highest(outgoing=False)[0],
        whole=link.resend_all,
        fingerprint=inventory.fingerprint(held),
        rows={s.name: to_columns(format_.tables[s.name], new) for s, new in rows.items() if new},
        trailer=Trailer(
            reads=formats.newest().number, values=inventory.value_digests(held, format_.number)
        ),
        **own_part,
    )
    header = Header(
        link=link.uuid,
        ship=exchange.ship,
        to="office" if link.on_board else "ship",
        number=max(link.their_highest, exchange.highest(outgoing=True)[0]) + 1,
        uuid=str(uuid.uuid4()),
        made_at=now,
        key=link.key if starts else None,
        format=format_.number,
    )
    data = seal(header, body, link.key)
    package = SyncPackage(
        ship_id=link.ship_id,
        uuid=header.uuid,
        outgoing=True,
        number=header.number,
        made_at=now,
        author=actor.author,
        recorded_at=now,
        size=len(data),
        entries=entries,
        whole=body.whole,
        state_digest=body.state_digest,
        marks={stream.name: stream.reach(session) for stream in STREAMS},
    )
    session.add(package)
    session.flush()
    taken = len(body.photos["uuid"]) if body.photos else 0
    left = len(photo_rows.waiting_photos(session, link)) - taken if link.on_board else 0
    name = _file_name(header, link.ship_id)
    packed = Packed(exchange.ship, header.number, name, data, entries, taken, left, format_.number)
    return packed, package


def _unacknowledged(
    session: Session, exchange: Exchange, inventory: Inventory, stream: Stream
) -> list[Record]:
    """Return our new rows, and those of which the other side may lack what later formats added."""
    link = exchange.link
    if link.resend_all:
        return stream.rows_after(session, link.ship_id, 0)
    later = range(link.complete_format + 1, exchange.format.number + 1)
    again = {name for name, needed in inventory.needs[stream].items() if needed in later}
    columns = [column for column in stream.declared.added if column.since in later]
    origins = inventory.entries_with_values(stream, columns) if columns else set()
    owed, first = exchange.owed(stream), 0 if again or origins else exchange.base(stream)
    return [
        row
        for row in stream.rows_after(session, link.ship_id, first)
        if owed(row[stream.counter.name])
        or stream.identity(row) in again
        or row.get("origin") in origins
    ]


def _with_histories(
    session: Session, stream: Stream, rows: list[Record], held_back: set[str]
) -> list[Record]:
    """Add the other rows of each corrected entry, by which the receiver sees what was changed."""
    origins = sorted({row["origin"] for row in rows if row["revision"]})
    every = {row["uuid"]: row for row in (*rows, *stream.with_uuids(session, origins, "origin"))}
    carried = (row for uuid, row in every.items() if uuid not in held_back)
    return sorted(carried, key=itemgetter(stream.counter.name))


def _from_ship(
    session: Session, link: SyncLink, sent: list[Record], held_back: set[str], *, photos: bool
) -> dict[str, Any]:
    known = identities(session, link.births)
    return {
        "state_digest": link.state_digest,
        "refers": {key: known[key] for key in sorted(keys_in(sent))},
        "photos": photo_rows.next_photos(session, link, held_back) if photos else None,
        "last_photo": photo_rows.follows(session, link),
    }


def _from_office(session: Session, exchange: Exchange, inventory: Inventory) -> dict[str, Any]:
    link = exchange.link
    state = take_state(session, link.ship_id, exchange.format, inventory.register_needs)
    digest = digest_of(state)
    # She may hold the state of any package since the one that she acknowledged.
    since = (package for package in exchange.recent if package.outgoing)
    may_hold = {link.state_digest, *(package.state_digest for package in since)}
    return {
        "state": state if link.resend_all or may_hold != {digest} else None,
        "state_digest": digest,
        "last_photo": link.last_photo,
    }


def _file_name(header: Header, ship_id: int) -> str:
    """In ASCII, which every mail system keeps. The id separates names that then look alike."""
    ship = "-".join(re.findall(r"[a-z0-9]+", header.ship.casefold()))[:40]
    if ship != header.ship.casefold().replace(" ", "-") or "-" in header.ship:
        ship = f"{ship or 'ship'}_{ship_id}"
    what = "start" if header.key else f"to-{header.to}"
    return f"{ship}-{what}-{header.number:04d}{SUFFIX}"
