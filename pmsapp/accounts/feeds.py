"""Feeds: keys that read the schedule of one ship, or of the fleet, and nothing else."""

import secrets
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import keys, messages
from pmsapp.accounts.audit import Actor
from pmsapp.accounts.logins import digest
from pmsapp.accounts.models import CalendarFeed
from pmsapp.accounts.ships import SHIP, ship_id_of
from pmsapp.core.db import utc_now
from pmsapp.core.errors import PmsError

FEED_PATH = "/calendar.ics"
_KEY_PREFIX = "pmsfeed_"


@dataclass(frozen=True)
class Feed:
    id: int
    ship: str | None
    """None for the whole fleet."""
    name: str
    made_at: datetime
    revoked_at: datetime | None

    @property
    def label(self) -> str:
        """What the audit trail stores."""
        return f"{self.ship}, {self.name}" if self.ship else self.name


def feed_address(server: str, key: str) -> str:
    """The key is in the query, since the server logs the path of a request that fails."""
    return f"{server.rstrip('/')}{FEED_PATH}?key={key}"


def find_feeds(session: Session, *conditions: sa.ColumnElement[bool]) -> list[Feed]:
    by_ship = sa.func.coalesce(SHIP.c.name_key, "")
    query = (
        sa.select(CalendarFeed, SHIP.c.name)
        .outerjoin(SHIP, SHIP.c.id == CalendarFeed.ship_id)
        .where(*conditions)
        .order_by(CalendarFeed.revoked_at.is_not(None), by_ship, CalendarFeed.id)
    )
    return [Feed(f.id, ship, f.name, f.made_at, f.revoked_at) for f, ship in session.execute(query)]


def feed_of(session: Session, key: str) -> Feed | None:
    live = CalendarFeed.key_hash == digest(key), CalendarFeed.revoked_at.is_(None)
    return next(iter(find_feeds(session, *live)), None)


def add_feed(
    session: Session, actor: Actor, ship: str | None, name: str | None
) -> tuple[Feed, str]:
    """Returns the feed's key too, which cannot be had again."""
    ship_id = None if ship is None else ship_id_of(session, ship)
    live = find_feeds(session, CalendarFeed.ship_id == ship_id, CalendarFeed.revoked_at.is_(None))
    in_use = messages.SHIP_HAS_FEED if ship else messages.FLEET_HAS_FEED
    name = keys.own_name(name, "feed", in_use, (feed.name for feed in live))
    key = _KEY_PREFIX + secrets.token_urlsafe(32)
    session.add(CalendarFeed(ship_id=ship_id, name=name, key_hash=digest(key), made_at=utc_now()))
    feed = feed_of(session, key)
    assert feed is not None
    keys.note_made(session, actor, CalendarFeed, feed.id, feed.label)
    return feed, key


def revoke_feed(session: Session, actor: Actor, feed_id: int) -> Feed:
    feed = next(iter(find_feeds(session, CalendarFeed.id == feed_id)), None)
    if feed is None:
        raise PmsError(messages.NO_SUCH_FEED(number=feed_id))
    keys.revoke(session, actor, CalendarFeed, feed.id, feed.label)
    return feed
