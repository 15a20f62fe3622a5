"""Serving the pages."""

from typing import TYPE_CHECKING

import click

from pmsapp.cli.context import Context, local_today, tell
from pmsapp.settings import DEFAULT_PORT

if TYPE_CHECKING:
    from pmsapp.db import Database

_LOOPBACK = "127.0.0.1"
_port_option = click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=DEFAULT_PORT,
    show_default=True,
    help="0 takes any free port.",
)


@click.command()
@click.option("--host", default=_LOOPBACK, show_default=True, help="The address to listen on.")
@_port_option
@click.pass_obj
def serve(context: Context, host: str, port: int) -> None:
    """Serve the pages for due work, schedules and losses."""
    _serve(context.open(create=True), host, port)


@click.command()
@_port_option
@click.option("--no-serve", is_flag=True, help="Load and analyse, then stop.")
@click.pass_obj
def demo(context: Context, port: int, no_serve: bool) -> None:
    """Load a simulated fleet, analyse it and serve it.

    It uses a database of its own, or the one given with --db if that is empty.
    """
    from pmsapp.exchange.demo import own_demo_path, prepare_demo

    database = context.connect(context.db or str(own_demo_path(context.today)))
    tell("Preparing the simulated fleet ...")
    loaded = prepare_demo(database, context.today)
    tell(f"The simulated fleet is {'' if loaded else 'already '}in {database.name}")
    if database.path:
        tell(f'Try: pms --db "{database.name}" due')
    if not no_serve:
        _serve(database, _LOOPBACK, port)


def _serve(database: "Database", host: str, port: int) -> None:
    from pmsapp.web.server import is_loopback, listen

    server = listen(database, host, port, local_today)
    if not is_loopback(host):
        tell("Warning: the pages have no login. Anyone who can reach this address can read them.")
    tell(f"Serving on {server.url} (Ctrl+C stops it)")
    server.run()
