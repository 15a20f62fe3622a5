"""The one access check. A view that does not say whom it is for is closed to everybody."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from flask import abort, current_app, request
from flask_login import UserMixin, current_user

from pmsapp.accounts.logins import signed_in_user
from pmsapp.accounts.users import Role, User
from pmsapp.core.names import name_key
from pmsapp.i18n.message import Text
from pmsapp.logbook.browsing import entry_history
from pmsapp.logbook.kinds import KINDS_BY_NAME
from pmsapp.web.page import Page, current_page

View = TypeVar("View", bound=Callable[..., Any])

_REGISTER_IDS = {
    f"{subject}_id": f"{subject}s"
    for subject in ("ship", "model", "engine", "part", "job", "component")
}
_NOT_OWNED = {
    "table",
    "origin",
    "user_id",
    "token",
    "token_id",
    "feed_id",
    "key",
    "report",
    "photo",
}

OTHER_SHIP = Text("access.other_ship", "This belongs to another ship.")
ASK_THE_OFFICE = Text(
    "access.ask_the_office", "This is a ship's copy. Ask the office for this change."
)
WRONG_ROLE = Text(
    "access.wrong_role", "Your role does not open this page. An admin can change roles."
)
NO_RULE = Text("access.no_rule", "No access rule covers this address.")


class Need(Enum):
    """The roles that each kind of page is for."""

    NOTHING = None
    READ = frozenset(Role)
    LOG = frozenset({Role.ADMIN, Role.OFFICE, Role.SHIP})
    OFFICE = frozenset({Role.ADMIN, Role.OFFICE})
    ADMIN = frozenset({Role.ADMIN})
    NOBODY = frozenset[Role]()


@dataclass
class SignedIn(UserMixin):  # type: ignore[misc]
    """To Flask-Login the id is the login's token, so that the database can end it."""

    id: str
    user: User | None = None
    on_board: bool = False
    """Kept here, since an error page asks `may` when the database is out of reach."""


def load_login(token: str) -> SignedIn | None:
    page = current_page()
    user = signed_in_user(page.session, token)
    return SignedIn(token, user, page.on_board) if user else None


def allow(need: Need, *, on_board: Need | None = None) -> Callable[[View], View]:
    """On a ship's copy, the office's views are closed unless `on_board` opens them."""

    def mark(view: View) -> View:
        vars(view)["need"] = need
        vars(view)["need_on_board"] = on_board or (Need.NOBODY if need is Need.OFFICE else need)
        return view

    return mark


def need_of(endpoint: str, *, on_board: bool = False) -> Need | None:
    if endpoint == "static":
        return Need.NOTHING
    return getattr(
        current_app.view_functions[endpoint], "need_on_board" if on_board else "need", None
    )


def may(endpoint: str) -> bool:
    """Whether the user's role opens this view. Pages ask, so as to show no link that is refused."""
    need = need_of(endpoint, on_board=getattr(current_user, "on_board", False))
    if need is None or need.value is None:
        return need is not None
    return bool(current_user.is_authenticated and current_user.user.role in need.value)


def check_access() -> None:
    """Before every view: the role, then each id in the address."""
    if request.endpoint and need_of(request.endpoint) is Need.NOTHING:
        return
    # Read also for an unknown address, whose error page then has the user's menu.
    signed_in = current_user.is_authenticated
    if request.endpoint is None:
        return
    if not signed_in:
        abort(401)
    page = current_page()
    if need_of(request.endpoint, on_board=current_user.on_board) is Need.NOBODY:
        abort(403, ASK_THE_OFFICE())
    if not may(request.endpoint):
        abort(403, WRONG_ROLE())
    _check_address(page)


def _check_address(page: Page) -> None:
    in_path = request.view_args or {}
    if in_path.keys() - _REGISTER_IDS.keys() - _NOT_OWNED:
        abort(403, NO_RULE())
    for name in _REGISTER_IDS:
        for id_ in (in_path.get(name), query_id(name)):
            if id_ is not None:
                require_visible(page, name, id_)
    if "origin" in in_path:
        _check_entry(page, in_path["table"], str(in_path["origin"]))
    named = request.args.get("ship")
    if named and page.user.ship and name_key(named) != name_key(page.user.ship):
        abort(403, OTHER_SHIP())


def query_id(name: str) -> int | None:
    typed = request.args.get(name, "")
    if typed and not (typed.isascii() and typed.isdigit() and len(typed) < 10):
        abort(404)
    return int(typed) if typed else None


def require_visible(page: Page, name: str, id_: int) -> None:
    frame = _REGISTER_IDS[name]
    if id_ not in getattr(page.cached.register, frame).index:
        abort(404)
    if id_ not in getattr(page.register, frame).index:
        abort(403, OTHER_SHIP())


def _check_entry(page: Page, table: str, origin: str) -> None:
    history = entry_history(page.session, KINDS_BY_NAME[table], origin)
    if not history:
        abort(404)
    require_visible(page, "ship_id", history[-1]["ship_id"])
