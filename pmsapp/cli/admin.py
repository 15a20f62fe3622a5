"""Looking after the database."""

import click

from pmsapp.cli import messages
from pmsapp.cli.context import Context, tell
from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import lines


@click.command()
@click.pass_obj
def init(context: Context) -> None:
    """Create an empty database. An existing one is left as it is."""
    tell(f"The database {context.open(create=True).name} is ready.")


@click.command()
@click.pass_obj
def upgrade(context: Context) -> None:
    """Bring the database up to this program's format.

    A SQLite file is copied aside first. For PostgreSQL, run 'pms backup' before.
    """
    from pmsapp.core import schema

    result = schema.upgrade(context.connect())
    if result.copy:
        tell(messages.KEPT_ASIDE(path=result.copy))
    if result.before == result.after:
        tell(messages.UP_TO_DATE(format=result.after))
    else:
        tell(messages.UPGRADED(before=result.before, after=result.after))


@click.command()
@click.pass_obj
def check(context: Context) -> None:
    """Check that the database is sound, and that its derived values equal a rebuild.

    It writes nothing, and the server may go on running.
    """
    from pmsapp.admin.check.service import check_database

    database = context.open()
    verdict = check_database(database, context.today)
    if verdict.faults:
        title = messages.HAS_FAULTS(database=database.name)
        raise PmsError(lines([title, *verdict.faults, verdict.remark]))
    tell(messages.NO_FAULTS(database=database.name), verdict.remark)
