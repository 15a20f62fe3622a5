"""The command group, and the one place where a refusal becomes a message and an exit code."""

import atexit
import errno
import gc
import io
import sys
from typing import Any

import click

from pmsapp import __version__
from pmsapp.cli import (
    admin,
    backtest,
    feeds,
    importing,
    papers,  # noqa: F401
    planning,
    records,
    saving,
    serving,
    sync,
    tokens,
    users,
)
from pmsapp.cli.context import Context, local_today
from pmsapp.cli.reports import (  # noqa: F401
    comparison,
    passages,
    resource,
    restoration,
    spares,
    wear,
)
from pmsapp.cli.reports.group import report
from pmsapp.core.errors import PmsError

# Python would otherwise search every loaded module for garbage on its way out.
atexit.register(gc.freeze)


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except PmsError as error:
            raise click.ClickException(str(error)) from error
        except OSError as error:
            if error.errno == errno.EPIPE:
                raise
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{where}{error.strerror or error}.") from error


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--db",
    metavar="PATH|URL",
    help="A SQLite file or a PostgreSQL URL. Default: PMS_DATABASE_URL, else a file in your "
    "data folder.",
)
@click.version_option(__version__, prog_name="pmsapp")
@click.pass_context
def pms(ctx: click.Context, db: str | None) -> None:
    """Planned maintenance that learns its intervals from the fleet's own log."""
    if db is not None and not db.strip():
        raise click.BadParameter("it is empty. Give a path or a URL.", param_hint="--db")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page may lack a ship's letters; that must not stop the listing.
        sys.stdout.reconfigure(errors="replace")
    # Importing pandas and reading rows make many objects and little garbage.
    gc.set_threshold(50_000)
    ctx.obj = Context(db, local_today())


for _command in (
    *(admin.init, admin.upgrade, admin.check, serving.demo, serving.serve),
    *(importing.import_, records.serials, users.user, tokens.token, feeds.feed, sync.sync),
    *(saving.backup, saving.restore, saving.export),
    *(planning.fit, planning.optimise, planning.approve, planning.due, planning.losses),
    *(backtest.backtest, report),
):
    pms.add_command(_command)
