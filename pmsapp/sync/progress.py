"""Keeping track of what the other side holds, and checking that against its fingerprints."""

from collections.abc import Collection

from sqlalchemy.orm import Session

from pmsapp.core.frames import Record
from pmsapp.sync.envelope import Body, Header
from pmsapp.sync.inventory import Inventory, Selection
from pmsapp.sync.links import Exchange
from pmsapp.sync.models import SyncLink
from pmsapp.sync.streams import STREAMS, Stream

Rows = dict[Stream, list[Record]]


def take_report(
    session: Session, exchange: Exchange, header: Header, body: Body, rows: Rows
) -> None:
    """Note what the other side's newest package says that it reads and holds. Then check that."""
    link = exchange.link
    acknowledged = exchange.made(body.acknowledges)
    link.acknowledged_id = acknowledged.id if acknowledged else None
    link.their_format = max(header.format, body.trailer.reads)
    if link.on_board:
        link.last_photo = body.last_photo
    else:
        link.state_digest = body.state_digest
    inventory = Inventory(session, link)
    follow_register(session, exchange, inventory, header.format)
    came = {s: {s.identity(row) for row in rows.get(s, ())} for s in STREAMS}
    # A package with everything shows exactly what they hold, and so corrects any guess.
    earlier = {} if body.whole else link.also_held
    held = {
        stream: {*earlier.get(stream.name, ()), *_beyond(inventory, stream, names, header.format)}
        for stream, names in came.items()
    }
    _keep_also_held(link, inventory, held, 1)
    _check(exchange, inventory, header.format, body, came)
    # After their upgrade these still count, until they have the other rows of that format too.
    _keep_also_held(link, inventory, held, link.complete_format)


def _keep_also_held(link: SyncLink, inventory: Inventory, held: Selection, number: int) -> None:
    found = {s.name: _beyond(inventory, s, names, number) for s, names in held.items()}
    link.also_held = {name: rows for name, rows in found.items() if rows}


def _beyond(inventory: Inventory, stream: Stream, names: Collection[str], number: int) -> list[str]:
    """Return those of the rows that need a later format than this."""
    return sorted(name for name in names if inventory.needs[stream].get(name, 1) > number)


def _check(
    exchange: Exchange, inventory: Inventory, number: int, body: Body, came: Selection
) -> None:
    """The sender must now hold all that we do, except what we still owe it or have held back.

    That fails when either side has been put back to a backup, and all is then sent again. If it
    lacks only what newer formats added, as after an upgrade, only that is sent.
    """
    link = exchange.link
    delivered = {}
    for stream in STREAMS:
        owed = exchange.owed(stream)
        counters = inventory.counters[stream].items()
        delivered[stream] = {name for name, counter in counters if not owed(counter)}
    for complete in range(number, 0, -1):
        expected = {
            stream: (delivered[stream] - inventory.held_back(stream, complete))
            | (inventory.counters[stream].keys() & came[stream])
            for stream in STREAMS
        }
        if inventory.fingerprint(expected) == body.fingerprint:
            digests = inventory.value_digests(expected, complete).items()
            differing = (n for n, digest in digests if digest != body.trailer.values.get(n))
            link.resend_all, link.complete_format = False, min(differing, default=complete + 1) - 1
            return
    link.resend_all, link.complete_format = True, 1


def follow_register(
    session: Session, exchange: Exchange, inventory: Inventory, number: int
) -> None:
    """An edit may take a machine, part or job out of the other side's format, or back into it.

    Entries that were sent before it went out stay on the other side, and so still count. Those
    that were held back lie behind the acknowledged mark when it comes back, so all is sent again.
    """
    link = exchange.link
    if inventory.register_needs == link.register_needs:
        return
    before, last = Inventory(session, link, link.register_needs), exchange.last_made
    also_held = dict(link.also_held)
    for stream in STREAMS if last else ():
        was, now = (each.held_back(stream, number) for each in (before, inventory))
        owed, counters = exchange.owed(stream), inventory.counters[stream]
        packed = last.marks.get(stream.name, 0) if last else 0
        if sent := [n for n in now - was if counters[n] <= packed or not owed(counters[n])]:
            also_held[stream.name] = sorted([*also_held.get(stream.name, ()), *sent])
        link.resend_all |= any(counters[name] <= packed for name in was - now)
    link.also_held, link.register_needs = also_held, dict(inventory.register_needs)
