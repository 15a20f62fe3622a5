"""What every page needs: a read-only snapshot, the date, and the frame around its content."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from flask import current_app, render_template, request
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.db import Database
from pmsapp.exchange.demo import is_simulated
from pmsapp.register.queries import ship_names


@dataclass(frozen=True)
class Site:
    database: Database
    today: Callable[[], date]


@dataclass(frozen=True)
class Page:
    session: Session
    today: date
    ships: list[str]
    ship: str | None
    """The one chosen in the address, if any."""

    def render(self, template: str, **content: object) -> str:
        return render_template(template, page=self, simulated=is_simulated(self.session), **content)


@contextmanager
def open_page() -> Iterator[Page]:
    site: Site = current_app.extensions["pms"]
    with site.database.read() as session:
        today = site.today()
        ships = ship_names(session, today)
        typed = request.args.get("ship", "")
        chosen = {words.name_key(name): name for name in ships}.get(words.name_key(typed), typed)
        yield Page(session, today, ships, chosen or None)
