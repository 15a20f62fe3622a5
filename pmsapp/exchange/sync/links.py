"""What one side knows of the other: its packages, and what it has yet to acknowledge."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.ships import ship_id_of
from pmsapp.errors import FieldError
from pmsapp.exchange.models import SyncLink, SyncPackage
from pmsapp.exchange.sync.photo_rows import waiting_photos
from pmsapp.exchange.sync.streams import ENTRIES, Stream
from pmsapp.register.models import Ship

CHANNEL = "package"


class Exchange:
    """A link with its packages, as they are in this transaction."""

    def __init__(self, session: Session, link: SyncLink) -> None:
        self.link = link
        self.ship = session.get_one(Ship, link.ship_id).name
        query = sa.select(SyncPackage).filter_by(ship_id=link.ship_id).order_by(SyncPackage.id)
        self.packages = list(session.scalars(query))

    @property
    def made(self) -> list[SyncPackage]:
        return [package for package in self.packages if package.outgoing]

    @property
    def received(self) -> list[SyncPackage]:
        return [package for package in self.packages if not package.outgoing]

    @property
    def acknowledged(self) -> SyncPackage | None:
        return next((p for p in self.packages if p.id == self.link.acknowledged_id), None)

    @property
    def newest(self) -> SyncPackage | None:
        return next((p for p in self.packages if p.id == self.link.newest_id), None)

    def base(self, stream: Stream) -> int:
        """The other side has said that it has all our rows up to this one."""
        return int(self.acknowledged.marks[stream.name]) if self.acknowledged else 0

    def owed(self, stream: Stream) -> Callable[[int], bool]:
        """Whether the row with this counter was written here, and is not yet acknowledged."""
        base = self.base(stream)
        # Counters only grow, so these are in order.
        spans = [p.marks[stream.name] for p in self.received if stream.name in p.marks]
        ends = [last for _, last in spans]

        def is_owed(counter: int) -> bool:
            place = bisect_left(ends, counter)
            return counter > base and not (place < len(spans) and counter > spans[place][0])

        return is_owed


def find_exchanges(session: Session, ship: str | None = None) -> list[Exchange]:
    """That of the ship named, or else all."""
    query = sa.select(SyncLink).join(Ship).order_by(Ship.name_key)
    if ship is not None:
        query = query.where(Ship.id == ship_id_of(session, ship))
    found = [Exchange(session, link) for link in session.scalars(query)]
    if ship is not None and not found:
        raise FieldError("ship", f"{ship} has no copy of her own yet. Enrol her first.")
    return found


@dataclass(frozen=True)
class Standing:
    ship_id: int
    ship: str
    on_board: bool
    last_made: SyncPackage | None
    acknowledged: SyncPackage | None
    last_received: SyncPackage | None
    unacknowledged: int
    """Entries written here that the other side has not confirmed."""
    photos: int
    """Likewise."""
    resend_all: bool


def standings(session: Session) -> list[Standing]:
    return [
        Standing(
            exchange.link.ship_id,
            exchange.ship,
            exchange.link.on_board,
            next(reversed(exchange.made), None),
            exchange.acknowledged,
            exchange.newest,
            sum(_count_owed(session, exchange, stream) for stream in ENTRIES.values()),
            len(waiting_photos(session, exchange.link)) if exchange.link.on_board else 0,
            exchange.link.resend_all,
        )
        for exchange in find_exchanges(session)
    ]


def _count_owed(session: Session, exchange: Exchange, stream: Stream) -> int:
    later = stream.of_ship(exchange.link.ship_id), stream.counter > exchange.base(stream)
    return sum(map(exchange.owed(stream), session.scalars(sa.select(stream.counter).where(*later))))
