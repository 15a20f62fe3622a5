"""What every page needs: a read-only snapshot, the date, the user and the chosen ship."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

import pandas as pd
from flask import current_app, g, render_template, request
from flask_login import current_user
from sqlalchemy.orm import Session

from pmsapp.accounts.users import Role, User
from pmsapp.api.limits import RateLimit
from pmsapp.cache import fleet_views
from pmsapp.cache.store import Cache, CachedFleet, CachedView
from pmsapp.cache.studies import Studies, recent_studies
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, records
from pmsapp.i18n.message import Text
from pmsapp.logbook.contacts import note_contact
from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.register.copies import is_ship_copy
from pmsapp.register.policy import Policy, is_simulated, load_policy
from pmsapp.register.queries import Register

CHANNEL = "form"

NO_SUCH_CHOICE = Text(
    "web.no_such_choice", "The address has {name}={value}, which is not known. Choose {choices:or}."
)


@dataclass(frozen=True)
class Site:
    database: Database
    today: Callable[[], date]
    cache: Cache = field(default_factory=Cache)
    rate: RateLimit = field(default_factory=RateLimit)


class Page:
    """One request's view of the database."""

    def __init__(self, site: Site) -> None:
        self.database = site.database
        self.today = site.today()
        self.rate = site.rate
        self._cache = site.cache
        self._open = ExitStack()

    @cached_property
    def session(self) -> Session:
        return self._open.enter_context(self.database.read())

    @cached_property
    def cached(self) -> CachedFleet:
        return self._cache.current(self.session, self.today)

    @cached_property
    def studies(self) -> Studies:
        return recent_studies(self.cached, request.args.get("newer_than"))

    @property
    def studied_at(self) -> datetime | None:
        """When this page's `studies` were taken, if entries have come since."""
        behind = "studies" in vars(self) and self.studies.mark != self.cached.mark
        return self.studies.taken_at if behind else None

    @cached_property
    def policy(self) -> Policy:
        return load_policy(self.session)

    @property
    def user(self) -> User:
        user: User = current_user.user
        return user

    @cached_property
    def on_board(self) -> bool:
        """This database is a ship's copy."""
        return is_ship_copy(self.session)

    @cached_property
    def register(self) -> Register:
        """As much of it as this user may see."""
        return self.cached.register.seen_from(self.user.ship_id)

    @cached_property
    def ship_id(self) -> int | None:
        """The ship chosen in the address, if any. A ship's user or copy has no choice."""
        typed = request.args.get("ship")
        if typed:
            return self.register.ship_id(typed)
        return int(self.register.ships.index[0]) if self.on_board else self.user.ship_id

    @property
    def ship(self) -> str | None:
        return None if self.ship_id is None else str(self.register.ships["ship"][self.ship_id])

    @cached_property
    def ships(self) -> list[Record]:
        """Those in service, and the chosen one."""
        ships = self.register.ships
        serving = ~(ships["retired"] <= pd.Timestamp(self.today)) | (ships.index == self.ship_id)
        return with_ids(ships.loc[serving, ["ship"]].sort_values("ship"))

    def of_ship(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of the chosen ship. Fleet-wide rows reach a page only so, or by `rows`."""
        return frame if self.ship_id is None else frame[frame["ship_id"] == self.ship_id]

    def rows(self, view: CachedView) -> pd.DataFrame:
        """Those of the chosen ship, without waiting for the other ships'."""
        return self.cached.of_ship(self.ship_id).rows(view)

    def cached_for(self, engine_id: int) -> CachedFleet:
        """That of the engine's ship."""
        return self.cached.of_ship(self.register.engines["ship_id"][engine_id])

    @property
    def due(self) -> pd.DataFrame:
        return fleet_views.due_list(self.cached.of_ship(self.ship_id))

    @property
    def disagreements(self) -> list[Disagreement]:
        return fleet_views.disagreements(self.cached.of_ship(self.ship_id))

    def heard(self, session: Session) -> None:
        """A ship's user has logged something."""
        if self.user.ship_id:
            note_contact(session, self.user.ship_id, CHANNEL)

    def submission(self, intent: Intent = Intent.ADD, channel: str = CHANNEL) -> Submission:
        rights = self.user.role != Role.SHIP, self.user.role == Role.ADMIN
        return Submission(self.user.name, channel, self.today, intent, *rights)

    @contextmanager
    def write(self) -> Iterator[Session]:
        """What is read afterwards comes from a new snapshot."""
        self.close()
        with self.database.write() as session:
            yield session

    def close(self) -> None:
        self._open.close()
        if "cached" in vars(self):
            self.cached.close()
        for name in ("session", "cached", "studies", "policy", "on_board", "register", "ships"):
            vars(self).pop(name, None)

    def render(self, template: str, **content: object) -> str:
        return render_template(template, page=self, simulated=is_simulated(self.session), **content)


def current_page() -> Page:
    if "page" not in g:
        g.page = Page(current_app.extensions["pms"])
    page: Page = g.page
    return page


def with_ids(frame: pd.DataFrame) -> list[Record]:
    return records(frame.reset_index(names="id"))


def row_of(frame: pd.DataFrame, id_: int) -> Record:
    return with_ids(frame.loc[[id_]])[0]


def chosen(name: str, choices: tuple[str, ...]) -> str:
    """A query argument that is one of these; the first if it is not given."""
    value = request.args.get(name) or choices[0]
    if value not in choices:
        raise PmsError(NO_SUCH_CHOICE(name=name, value=value, choices=choices))
    return value
