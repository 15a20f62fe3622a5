"""Photos of failures. What is stored is always a JPEG that this program wrote."""

import hashlib
import io
import uuid
from collections.abc import Collection
from contextlib import suppress

import sqlalchemy as sa
from PIL import Image, ImageOps, JpegImagePlugin, PngImagePlugin
from sqlalchemy.orm import Session

from pmsapp.core.db import utc_now
from pmsapp.core.errors import FieldError
from pmsapp.logbook import messages
from pmsapp.logbook.models import Photo

LARGEST_PHOTO = 2 * 2**20
MOST_PHOTOS = 5
_MOST_PIXELS = 16_000_000
_LONGEST_SIDE = 1280
_QUALITY = 70


def redrawn(sent: bytes) -> bytes:
    """Return the picture as a new JPEG, without the rest of the file, such as a GPS position."""
    # Chosen here, so that no other decoder sees the file, and before Pillow's own size warning.
    reader = PngImagePlugin.PngImageFile if sent[:1] == b"\x89" else JpegImagePlugin.JpegImageFile
    result = io.BytesIO()
    try:
        with reader(io.BytesIO(sent)) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise FieldError("photo", messages.PHOTO_TOO_LARGE(millions=_MOST_PIXELS // 10**6))
            upright = _as_seen(image)
        upright.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        plain = Image.new("RGB", upright.size, "white")
        plain.paste(upright, mask=upright)
        plain.save(result, "JPEG", quality=_QUALITY, optimize=True)
    except FieldError:
        raise
    except Exception as error:
        # Pillow raises many kinds on a damaged file.
        raise FieldError("photo", messages.NOT_A_PHOTO()) from error
    return result.getvalue()


def _as_seen(image: Image.Image) -> Image.Image:
    image.load()
    # Cameras and editors write damaged EXIF, and the picture is none the worse for it.
    with suppress(Exception):
        ImageOps.exif_transpose(image, in_place=True)
    if image.mode == "I;16":
        # Pillow would clip 16-bit grey to white.
        image = image.point(lambda level: level / 256)
    return image.convert("RGBA")


def photo_uuid(origin: str, sent: bytes) -> str:
    """Derive the UUID from the content, so that a photo that is sent again is stored once."""
    return str(uuid.uuid5(uuid.UUID(origin), hashlib.sha256(sent).hexdigest()))


def attach_photo(session: Session, origin: str, photo_id: str, jpeg: bytes, author: str) -> bool:
    """Store the photo. Return False if the report has it already."""
    stored = photos_of(session, origin)
    if photo_id in stored:
        return False
    if len(stored) >= MOST_PHOTOS:
        raise FieldError("photo", messages.TOO_MANY_PHOTOS(count=MOST_PHOTOS))
    session.add(
        Photo(uuid=photo_id, failure_uuid=origin, author=author, recorded_at=utc_now(), jpeg=jpeg)
    )
    return True


def share_photos(session: Session, origin: str, kept: str) -> None:
    """Copy a duplicate report's photos to the report that is kept, even beyond `MOST_PHOTOS`."""
    stored = photos_of(session, kept)
    for photo in session.scalars(sa.select(Photo).filter_by(failure_uuid=origin)).all():
        if (id_ := photo_uuid(kept, photo.jpeg)) not in stored:
            stored.append(id_)
            said = {name: getattr(photo, name) for name in ("author", "recorded_at", "jpeg")}
            session.add(Photo(uuid=id_, failure_uuid=kept, **said))


def photos_of(session: Session, origin: str) -> list[str]:
    query = sa.select(Photo.uuid).filter_by(failure_uuid=origin)
    return list(session.scalars(query.order_by(Photo.id)))


def load_photo(session: Session, origin: str, photo_id: str) -> bytes | None:
    return session.scalar(sa.select(Photo.jpeg).filter_by(failure_uuid=origin, uuid=photo_id))


def reports_with_photos(session: Session, origins: Collection[str]) -> set[str]:
    return set(
        session.scalars(sa.select(Photo.failure_uuid).where(Photo.failure_uuid.in_(origins)))
    )
