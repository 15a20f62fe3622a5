"""What one side knows of the other: its packages, and what it has yet to acknowledge."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.ships import ship_id_of
from pmsapp.core.errors import FieldError
from pmsapp.register.models import Ship
from pmsapp.sync import formats, messages
from pmsapp.sync.formats.declaring import Format
from pmsapp.sync.models import SyncLink, SyncPackage
from pmsapp.sync.photo_rows import waiting_photos
from pmsapp.sync.streams import ENTRIES, Stream

CHANNEL = "package"


class Exchange:
    """A link, and what is asked of its packages. Years of them are never loaded."""

    def __init__(self, session: Session, link: SyncLink) -> None:
        self._session, self.link = session, link
        self._ship = session.get_one(Ship, link.ship_id)
        self.ship = self._ship.name
        self._recent: dict[int | None, list[SyncPackage]] = {}

    @property
    def format(self) -> Format:
        """The one that we write: the newest that both sides read."""
        return formats.numbered(self.link.their_format)

    def is_live(self, today: date) -> bool:
        """A retired ship may still have entries to send, but needs no more from the office."""
        return self.link.on_board or not (self._ship.retired and self._ship.retired <= today)

    def _packages(self, *, outgoing: bool) -> sa.Select[SyncPackage]:
        return sa.select(SyncPackage).filter_by(ship_id=self.link.ship_id, outgoing=outgoing)

    def highest(self, *, outgoing: bool) -> tuple[int, datetime | None]:
        """The highest number and the latest time of making."""
        tops = sa.func.max(SyncPackage.number), sa.func.max(SyncPackage.made_at)
        query = self._packages(outgoing=outgoing).with_only_columns(*tops)
        number, made_at = self._session.execute(query).one()
        return number or 0, made_at

    def made(self, uuid: str | None) -> SyncPackage | None:
        return self._session.scalar(self._packages(outgoing=True).filter_by(uuid=uuid))

    @property
    def last_made(self) -> SyncPackage | None:
        query = self._packages(outgoing=True).order_by(SyncPackage.id.desc())
        return self._session.scalar(query.limit(1))

    @property
    def acknowledged(self) -> SyncPackage | None:
        return self.recent[0] if self.link.acknowledged_id else None

    @property
    def newest(self) -> SyncPackage | None:
        return self._session.get(SyncPackage, self.link.newest_id) if self.link.newest_id else None

    @property
    def recent(self) -> list[SyncPackage]:
        """From the acknowledged one on, in both directions. Read once: add no package after."""
        first = self.link.acknowledged_id
        if first not in self._recent:
            query = sa.select(SyncPackage).filter_by(ship_id=self.link.ship_id)
            query = query.where(SyncPackage.id >= (first or 0)).order_by(SyncPackage.id)
            self._recent[first] = list(self._session.scalars(query))
        return self._recent[first]

    def base(self, stream: Stream) -> int:
        """The other side has said that it has all our rows up to this one."""
        return int(self.acknowledged.marks.get(stream.name, 0)) if self.acknowledged else 0

    def owed(self, stream: Stream) -> Callable[[int], bool]:
        """Whether the row with this counter was written here, and is not yet acknowledged."""
        base = self.base(stream)
        # Counters only grow, so these are in order.
        received = (package.marks for package in self.recent if not package.outgoing)
        spans = [marks[stream.name] for marks in received if stream.name in marks]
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
        raise FieldError("ship", messages.NOT_ENROLLED(ship=ship))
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
    format: int
    """The one in which our packages are written."""


def standings(session: Session) -> list[Standing]:
    return [
        Standing(
            exchange.link.ship_id,
            exchange.ship,
            exchange.link.on_board,
            exchange.last_made,
            exchange.acknowledged,
            exchange.newest,
            sum(_count_owed(session, exchange, stream) for stream in ENTRIES.values()),
            len(waiting_photos(session, exchange.link)) if exchange.link.on_board else 0,
            exchange.link.resend_all,
            exchange.format.number,
        )
        for exchange in find_exchanges(session)
    ]


def _count_owed(session: Session, exchange: Exchange, stream: Stream) -> int:
    later = stream.of_ship(exchange.link.ship_id), stream.counter > exchange.base(stream)
    return sum(map(exchange.owed(stream), session.scalars(sa.select(stream.counter).where(*later))))
