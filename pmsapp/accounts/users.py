"""Adding and changing users."""

from dataclasses import dataclass
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import messages, passwords
from pmsapp.accounts.audit import Actor, Change, Values, record_changes
from pmsapp.accounts.models import Account, Login
from pmsapp.accounts.ships import SHIP, ship_id_of
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import sentences

_LONGEST_NAME = 80


class Role(StrEnum):
    ADMIN = "admin"
    OFFICE = "office"
    SHIP = "ship"
    VIEWER = "viewer"


@dataclass(frozen=True)
class User:
    id: int
    name: str
    role: Role
    ship_id: int | None
    ship: str | None
    disabled: bool


def find_users(session: Session, *conditions: sa.ColumnElement[bool]) -> list[User]:
    columns = (
        Account.id,
        Account.name,
        Account.role,
        Account.ship_id,
        SHIP.c.name,
        Account.disabled,
    )
    query = sa.select(*columns).outerjoin(SHIP, SHIP.c.id == Account.ship_id).where(*conditions)
    return [
        User(id_, name, Role(role), ship_id, ship, disabled)
        for id_, name, role, ship_id, ship, disabled in session.execute(
            query.order_by(Account.name_key)
        )
    ]


def user_named(session: Session, name: str) -> User | None:
    return next(iter(find_users(session, Account.name_key == name_key(name))), None)


def require_user(session: Session, name: str) -> User:
    if user := user_named(session, name):
        return user
    known = [user.name for user in find_users(session)]
    raise PmsError(sentences(messages.NO_SUCH_USER(name=name), suggestion(name, known)))


def has_admin(session: Session) -> bool:
    return bool(find_users(session, Account.role == Role.ADMIN, ~Account.disabled))


def add_user(
    session: Session, actor: Actor, name: str, role: str, ship: str | None, password: str
) -> User:
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise FieldError("name", messages.BAD_NAME(longest=_LONGEST_NAME))
    if taken := user_named(session, name):
        raise FieldError("name", messages.USER_EXISTS(name=taken.name))
    account = Account(
        name=name,
        name_key=name_key(name),
        role=role,
        ship_id=_ship_for(session, role, ship),
        password_hash=passwords.hash_new(password),
        disabled=False,
    )
    session.add(account)
    user = require_user(session, name)
    record_changes(session, actor, [Change("user", user.id, name, None, _audited(user))])
    return user


def change_user(
    session: Session, actor: Actor, user: User, role: str, ship: str | None, *, disabled: bool
) -> None:
    """It holds from the user's next click. The name stays, since entries are signed with it."""
    values = {"role": role, "ship_id": _ship_for(session, role, ship), "disabled": disabled}
    session.execute(sa.update(Account).where(Account.id == user.id).values(values))
    if user.role is Role.ADMIN and not user.disabled and not has_admin(session):
        raise FieldError("disabled" if disabled else "role", messages.ONLY_ADMIN())
    if disabled:
        _end_logins(session, user)
    after = _audited(require_user(session, user.name))
    record_changes(session, actor, [Change("user", user.id, user.name, _audited(user), after)])


def set_password(session: Session, actor: Actor, user: User, password: str) -> None:
    """Signs the user out everywhere."""
    hashed = passwords.hash_new(password)
    session.execute(sa.update(Account).where(Account.id == user.id).values(password_hash=hashed))
    _end_logins(session, user)
    change = Change("user", user.id, user.name, {"password": "(old)"}, {"password": "(new)"})
    record_changes(session, actor, [change])


def _end_logins(session: Session, user: User) -> None:
    session.execute(sa.delete(Login).where(Login.account_id == user.id))


def _ship_for(session: Session, role: str, ship: str | None) -> int | None:
    if role not in list(Role):
        raise FieldError("role", messages.NO_SUCH_ROLE(roles=tuple(Role)))
    if role != Role.SHIP:
        if ship:
            raise FieldError("ship", messages.ROLE_HAS_NO_SHIP())
        return None
    if not ship:
        raise FieldError("ship", messages.ROLE_NEEDS_SHIP())
    return ship_id_of(session, ship)


def _audited(user: User) -> Values:
    return {"role": user.role.value, "ship": user.ship, "disabled": user.disabled}
