"""Making packages. Each holds all that the other side has not acknowledged, so any one will do."""

import re
import secrets
import uuid
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.accounts.ships import ship_id_of
from pmsapp.core.db import require_durable, utc_now
from pmsapp.core.errors import FieldError
from pmsapp.core.frames import Record
from pmsapp.register.copies import require_office
from pmsapp.sync import aliases, photo_rows
from pmsapp.sync.columns import to_columns
from pmsapp.sync.envelope import SUFFIX, Body, Header, seal
from pmsapp.sync.links import Exchange
from pmsapp.sync.models import SyncLink, SyncPackage
from pmsapp.sync.state import digest_of, identities, keys_in, take_state
from pmsapp.sync.streams import STREAMS, Stream, fingerprint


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
    )


def enrol(session: Session, ship: str, actor: Actor, *, replace: bool) -> Packed:
    """The start file: all of the ship's own data, and the key that signs her packages."""
    require_office(session)
    ship_id = ship_id_of(session, ship)
    link = session.get(SyncLink, ship_id)
    if link and not replace:
        raise EnrolledError(
            "replace",
            f"{ship} is enrolled already. A new start file replaces her key, and the office then "
            "refuses her packages until she has unpacked it.",
        )
    before = {"key": "(old)"} if link else None
    link = link or new_link(ship_id, str(uuid.uuid4()), on_board=False)
    link.key, link.resend_all, link.state_digest = secrets.token_hex(32), True, None
    session.add(link)
    exchange = Exchange(session, link)
    packed, package = _make(session, exchange, actor, photos=False, starts=True)
    # No package can be opened on board before this one, so it needs no acknowledgement.
    link.acknowledged_id, link.state_digest = package.id, package.state_digest
    link.resend_all = False
    change = Change("enrolment", ship_id, exchange.ship, before, {"key": "(new)"})
    record_changes(session, actor, [change])
    return packed


def pack(session: Session, exchange: Exchange, actor: Actor, *, photos: bool = True) -> Packed:
    return _make(session, exchange, actor, photos=photos, starts=False)[0]


def _make(
    session: Session, exchange: Exchange, actor: Actor, *, photos: bool, starts: bool
) -> tuple[Packed, SyncPackage]:
    require_durable(session)
    link, now = exchange.link, utc_now()
    rows = {s: aliases.rows_out(link, s, _rows_to_send(session, exchange, s)) for s in STREAMS}
    sent = [row for stream, found in rows.items() if stream.log for row in found]
    held = {s.name: aliases.identities_out(link, s, s.held(session, link.ship_id)) for s in STREAMS}
    body = Body(
        acknowledges=exchange.newest.uuid if exchange.newest else None,
        highest_received=exchange.highest(outgoing=False)[0],
        whole=link.resend_all,
        fingerprint=fingerprint(held),
        rows={s.name: to_columns(s.columns, found) for s, found in rows.items() if found},
        **_from_ship(session, link, sent, photos) if link.on_board else _ashore(session, exchange),
    )
    header = Header(
        link=link.uuid,
        ship=exchange.ship,
        to="office" if link.on_board else "ship",
        number=max(link.their_highest, exchange.highest(outgoing=True)[0]) + 1,
        uuid=str(uuid.uuid4()),
        made_at=now,
        key=link.key if starts else None,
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
        entries=len(sent),
        whole=body.whole,
        state_digest=body.state_digest,
        marks={stream.name: stream.reach(session) for stream in STREAMS},
    )
    session.add(package)
    session.flush()
    taken = len(body.photos["uuid"]) if body.photos else 0
    left = len(photo_rows.waiting_photos(session, link)) - taken if link.on_board else 0
    name = _file_name(header, link.ship_id)
    return Packed(exchange.ship, header.number, name, data, len(sent), taken, left), package


def _rows_to_send(session: Session, exchange: Exchange, stream: Stream) -> list[Record]:
    link = exchange.link
    if link.resend_all:
        return stream.rows_after(session, link.ship_id, 0)
    owed, later = (
        exchange.owed(stream),
        stream.rows_after(session, link.ship_id, exchange.base(stream)),
    )
    return [row for row in later if owed(row[stream.counter.name])]


def _from_ship(
    session: Session, link: SyncLink, sent: list[Record], photos: bool
) -> dict[str, Any]:
    known = identities(session, link.births)
    return {
        "state_digest": link.state_digest,
        "refers": {key: known[key] for key in sorted(keys_in(sent))},
        "photos": photo_rows.next_photos(session, link) if photos else None,
        "last_photo": photo_rows.follows(session, link),
    }


def _ashore(session: Session, exchange: Exchange) -> dict[str, Any]:
    link = exchange.link
    state = take_state(session, link.ship_id)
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
    """In ASCII, which every mail system keeps. The id parts names that this leaves alike."""
    ship = "-".join(re.findall(r"[a-z0-9]+", header.ship.casefold()))[:40]
    if ship != header.ship.casefold().replace(" ", "-") or "-" in header.ship:
        ship = f"{ship or 'ship'}_{ship_id}"
    what = "start" if header.key else f"to-{header.to}"
    return f"{ship}-{what}-{header.number:04d}{SUFFIX}"
