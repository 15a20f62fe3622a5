"""What tokens and feeds have in common: a name of their own, and an audited making and end."""

from collections.abc import Iterable
from itertools import count

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import messages
from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.accounts.models import ApiToken, CalendarFeed
from pmsapp.core.db import utc_now
from pmsapp.core.errors import FieldError
from pmsapp.core.names import name_key
from pmsapp.i18n.message import Text

_Model = type[ApiToken] | type[CalendarFeed]
_NOUNS: dict[_Model, str] = {ApiToken: "token", CalendarFeed: "feed"}
_LONGEST_NAME = 60


def own_name(typed: str | None, noun: str, in_use: Text, others: Iterable[str]) -> str:
    """A name for a token or a feed that tells it from the others; numbered, if none is typed."""
    taken = set(map(name_key, others))
    name = " ".join((typed or "").split())
    name = name or next(f"{noun} {n}" for n in count(1) if f"{noun} {n}" not in taken)
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise FieldError("name", messages.BAD_NAME(longest=_LONGEST_NAME))
    if name_key(name) in taken:
        raise FieldError("name", in_use(name=name))
    return name


def note_made(session: Session, actor: Actor, model: _Model, id_: int, label: str) -> None:
    record_changes(session, actor, [Change(_NOUNS[model], id_, label, None, {"revoked": False})])


def revoke(session: Session, actor: Actor, model: _Model, id_: int, label: str) -> None:
    """Revoking it again changes nothing."""
    if session.scalar(sa.select(model.revoked_at).where(model.id == id_)) is None:
        session.execute(sa.update(model).filter_by(id=id_).values(revoked_at=utc_now()))
        change = Change(_NOUNS[model], id_, label, {"revoked": False}, {"revoked": True})
        record_changes(session, actor, [change])
