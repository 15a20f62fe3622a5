"""Photos go from ship to office only, a few in each package, since e-mail at sea is dear."""

from collections.abc import Collection

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.logbook.browsing import fetch
from pmsapp.logbook.models import Photo
from pmsapp.logbook.photos import redrawn
from pmsapp.sync.aliases import rows_in
from pmsapp.sync.columns import from_columns, to_columns
from pmsapp.sync.envelope import Body, Columns
from pmsapp.sync.models import SyncLink
from pmsapp.sync.streams import ENTRIES, Stream

PHOTO_BUDGET = 300_000
PHOTOS = Stream(Photo)


def waiting_photos(session: Session, link: SyncLink) -> list[tuple[int, int]]:
    """The id and size of each that the office has not acknowledged."""
    after = _stored_id(session, link.last_photo) or 0
    query = sa.select(Photo.id, sa.func.length(Photo.jpeg)).where(Photo.id > after)
    return [(id_, size) for id_, size in session.execute(query.order_by(Photo.id))]


def next_photos(session: Session, link: SyncLink, held_back: Collection[str]) -> Columns | None:
    """Always the first, whatever its size.

    They are acknowledged in order, so one whose report is `held_back` holds back the later ones.
    """
    ids: list[int] = []
    total = 0
    for id_, size in waiting_photos(session, link):
        total += size
        if total > PHOTO_BUDGET and ids:
            break
        if session.scalar(sa.select(Photo.failure_uuid).filter_by(id=id_)) in held_back:
            break
        ids.append(id_)
    query = sa.select(PHOTOS.table).where(Photo.id.in_(ids)).order_by(Photo.id)
    return to_columns(PHOTOS.declared, fetch(session, query)) if ids else None


def follows(session: Session, link: SyncLink) -> str | None:
    """A restored copy may not know the photo acknowledged, and then starts from the first."""
    return link.last_photo if _stored_id(session, link.last_photo) else None


def store_photos(session: Session, link: SyncLink, body: Body, *, newest: bool) -> int:
    """Ashore. Returns how many were new. An overtaken package never sets the mark back."""
    if body.photos is None:
        return 0
    reports, added = ENTRIES["failures"].held(session, link.ship_id), 0
    unbroken = body.last_photo in (None, link.last_photo) or _stored_id(session, body.last_photo)
    for photo in rows_in(link, PHOTOS, from_columns(PHOTOS.declared, body.photos)):
        if photo["failure_uuid"] not in reports:
            break
        if new := not _stored_id(session, photo["uuid"]):
            # Checked here too: the office serves no file that it has not written itself.
            session.add(Photo(**photo | {"jpeg": redrawn(photo["jpeg"])}))
            added += 1
        if unbroken and (new or newest):
            link.last_photo = photo["uuid"]
    return added


def _stored_id(session: Session, uuid: str | None) -> int | None:
    return session.scalar(sa.select(Photo.id).filter_by(uuid=uuid)) if uuid else None
