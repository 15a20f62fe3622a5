"""What every command needs: the database, the date and who is asking."""

import getpass
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING

import click

from pmsapp.cli import messages
from pmsapp.core.settings import database_location
from pmsapp.i18n.message import Message

if TYPE_CHECKING:
    from pmsapp.core.db import Database

CHANNEL = "command"


def local_today() -> date:
    return datetime.now().astimezone().date()


@dataclass(frozen=True)
class Context:
    db: str | None
    today: date

    @property
    def author(self) -> str:
        try:
            return getpass.getuser()
        except (KeyError, OSError, ImportError):
            return "unknown user"

    def connect(self, location: str | None = None) -> "Database":
        """Unchecked, and closed when the command ends."""
        # Tables refer to those of packages that their own may not import.
        import pmsapp.admin.every_table  # noqa: F401
        from pmsapp.core.db import Database

        database = Database(location or database_location(self.db))
        return click.get_current_context().with_resource(database)

    def open(self, *, create: bool = False) -> "Database":
        """The fleet's database, known to be of this program's format."""
        from pmsapp.core import schema

        database = self.connect()
        if not create:
            schema.require_current(database)
        elif schema.ensure_created(database):
            tell(messages.CREATED(database=database.name))
        return database


def tell(*said: str | Message) -> None:
    """Messages go to stderr, so that stdout holds results alone."""
    for message in said:
        click.echo(str(message), err=True)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON list.")
ship_option = click.option("--ship", help="Show this ship only.")
