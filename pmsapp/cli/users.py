"""The users of the pages, for whoever has the machine but no admin's login."""

import sys

import click

from pmsapp.cli.context import CHANNEL, Context, json_option, tell

_password_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input; do not ask."
)


@click.group()
def user() -> None:
    """Add and list users, and set their passwords."""


@user.command()
@click.argument("name")
@click.option("--role", required=True, type=click.Choice(["admin", "office", "ship", "viewer"]))
@click.option("--ship", help="For the ship role: the one ship that it sees.")
@_password_option
@click.pass_obj
def add(context: Context, name: str, role: str, ship: str | None, password_stdin: bool) -> None:
    """Add a user."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.accounts.users import add_user

    database = context.open()
    password = _read_password(password_stdin)
    with database.write() as session:
        added = add_user(session, Actor(context.author, CHANNEL), name, role, ship, password)
    tell(f"Added the user {added.name} ({added.ship or added.role}).")


@user.command()
@click.argument("name")
@_password_option
@click.pass_obj
def password(context: Context, name: str, password_stdin: bool) -> None:
    """Set a user's password, and sign them out everywhere."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.accounts.users import require_user, set_password

    database = context.open()
    with database.read() as session:
        found = require_user(session, name)
    typed = _read_password(password_stdin)
    with database.write() as session:
        set_password(session, Actor(context.author, CHANNEL), found, typed)
    tell(f"The password of {found.name} is set.")


@user.command("list")
@json_option
@click.pass_obj
def list_(context: Context, as_json: bool) -> None:
    """List the users."""
    from pmsapp.accounts.users import find_users
    from pmsapp.cli.output import show

    columns = {key: key.capitalize() for key in ("name", "role", "ship", "disabled")}
    with context.open().read() as session:
        results = [{key: getattr(found, key) for key in columns} for found in find_users(session)]
    show(results, columns, as_json=as_json, empty="There are no users yet.")


def _read_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
