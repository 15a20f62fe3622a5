"""Serving the pages."""

import logging
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pmsapp.cli import messages
from pmsapp.cli.context import Context, tell
from pmsapp.cli.server_log import server_log
from pmsapp.core.errors import PmsError
from pmsapp.core.settings import DEFAULT_PORT

if TYPE_CHECKING:
    from pmsapp.core.db import Database

_LOOPBACK = "127.0.0.1"
_port_option = click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=DEFAULT_PORT,
    show_default=True,
    help="0 takes any free port.",
)
_auto_analysis_option = click.option(
    "--auto-analysis/--no-auto-analysis",
    default=True,
    show_default=True,
    help="Analyse each night, and soon after the log, the register or the settings change.",
)


@click.command()
@click.option("--host", default=_LOOPBACK, show_default=True, help="The address to listen on.")
@_port_option
@click.option(
    "--proxy",
    metavar="ADDRESS",
    help="The address of an HTTPS proxy in front, whose X-Forwarded headers are believed.",
)
@_auto_analysis_option
@click.option(
    "--log",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the log to this file, not to stderr.",
)
@click.pass_obj
def serve(
    context: Context, host: str, port: int, proxy: str | None, auto_analysis: bool, log: Path | None
) -> None:
    """Serve the pages. On first start it prints a link that makes the first admin."""
    with server_log(log):
        try:
            _serve(context.open(create=True), host, port, proxy, auto_analysis)
        except PmsError as error:
            # A service may have nowhere else to say why it did not start.
            if log:
                logging.getLogger(__name__).error("%s", error)
            raise


@click.command()
@_port_option
@click.option("--no-serve", is_flag=True, help="Load and analyse, then stop.")
@_auto_analysis_option
@click.pass_obj
def demo(context: Context, port: int, no_serve: bool, auto_analysis: bool) -> None:
    """Load a simulated fleet, analyse it and serve it.

    It uses a database of its own, or the one given with --db if that is empty.
    """
    from pmsapp.admin.demo import demo_logins, own_demo_path, prepare_demo

    database = context.connect(context.db or str(own_demo_path(context.today)))
    tell("Preparing the simulated fleet ...")
    loaded = prepare_demo(database, context.today)
    tell((messages.DEMO_LOADED if loaded else messages.DEMO_WAS_LOADED)(database=database.name))
    if database.path:
        tell(f'Try: pms --db "{database.name}" due')
    tell("Sign in as one of these. The passwords are new at each start.")
    for user, password in demo_logins(database):
        tell(f"  {user.name:<8}{password}  ({user.ship or user.role})")
    if not no_serve:
        with server_log(None):
            _serve(database, _LOOPBACK, port, None, auto_analysis)


def _serve(
    database: "Database", host: str, port: int, proxy: str | None, auto_analysis: bool
) -> None:
    from pmsapp.accounts.first_start import new_setup_token
    from pmsapp.core.locks import as_a_server
    from pmsapp.web.server import is_loopback, listen

    with as_a_server(database):
        server = listen(
            database, host, port, lambda: datetime.now().astimezone(), proxy, auto_analysis
        )
        # Only once the port is ours: a second start by mistake must not spoil the first's link.
        token = new_setup_token(database)
        tell(f"Serving on {server.url} (Ctrl+C stops it)")
        if token:
            tell("There is no admin yet. Open this link to make one; it works once:")
            tell(f"  {server.url}setup/{token}")
        if not is_loopback(host) and not proxy:
            tell(messages.NO_HTTPS())
        server.run()
