"""The secret addresses at which calendars read the schedule."""

import re

import click

from pmsapp.cli.context import CHANNEL, Context, json_option, tell


@click.group()
def feed() -> None:
    """Add, list and revoke calendar feeds of the schedule."""


@feed.command()
@click.option("--ship", help="The one ship that it shows.")
@click.option("--fleet", is_flag=True, help="It shows every ship.")
@click.option("--name", help="Who uses it, such as 'Chief engineer'.")
@click.option(
    "--server",
    default="http://127.0.0.1:8000",
    show_default=True,
    help="Where the calendar will reach 'pms serve'.",
)
@click.pass_obj
def add(context: Context, ship: str | None, fleet: bool, name: str | None, server: str) -> None:
    """Make a feed and print its address. Only a hash is kept, so it cannot be shown again."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.accounts.feeds import add_feed, feed_address

    if fleet == (ship is not None):
        raise click.UsageError("Give either --ship or --fleet.")
    if not re.fullmatch(r"https?://[^\s?#]+", server):
        raise click.BadParameter("write it as in https://pms.example.com.", param_hint="--server")
    with context.open().write() as session:
        _, key = add_feed(session, Actor(context.author, CHANNEL), ship, name)
    click.echo(feed_address(server, key))


@feed.command("list")
@json_option
@click.pass_obj
def list_(context: Context, as_json: bool) -> None:
    """List the feeds, without their addresses. One with no ship shows the whole fleet."""
    from pmsapp.accounts.feeds import find_feeds
    from pmsapp.cli.output import moment, show

    with context.open().read() as session:
        results = [
            {"number": found.id, "ship": found.ship, "name": found.name}
            | {"made_at": moment(found.made_at), "revoked_at": moment(found.revoked_at)}
            for found in find_feeds(session)
        ]
    columns = {"number": "Number", "ship": "Ship", "name": "Name"}
    columns |= {"made_at": "Made", "revoked_at": "Revoked"}
    show(results, columns, as_json=as_json, empty="There are no feeds yet.")


@feed.command()
@click.argument("number", type=click.IntRange(1, 10**9))
@click.pass_obj
def revoke(context: Context, number: int) -> None:
    """End the feed with this number in 'pms feed list', at once and for good."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.accounts.feeds import revoke_feed

    with context.open().write() as session:
        ended = revoke_feed(session, Actor(context.author, CHANNEL), number)
    tell(f"The feed '{ended.label}' is revoked.")
