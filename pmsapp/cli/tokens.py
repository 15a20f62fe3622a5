"""The ships' API tokens."""

import click

from pmsapp.cli.context import CHANNEL, Context, json_option, tell


@click.group()
def token() -> None:
    """Add, list and revoke the ships' API tokens."""


@token.command()
@click.option("--ship", required=True, help="The one ship that it reads and logs for.")
@click.option("--name", help="What uses it, such as 'Alarm system'. It signs the entries.")
@click.pass_obj
def add(context: Context, ship: str, name: str | None) -> None:
    """Make a token and print it. Only its hash is kept, so it cannot be shown again."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.accounts.tokens import add_token

    with context.open().write() as session:
        _, secret = add_token(session, Actor(context.author, CHANNEL), ship, name)
    click.echo(secret)


@token.command("list")
@json_option
@click.pass_obj
def list_(context: Context, as_json: bool) -> None:
    """List the tokens, without their secrets."""
    from pmsapp.accounts.tokens import find_tokens
    from pmsapp.cli.output import moment, show

    with context.open().read() as session:
        results = [
            {"number": found.id, "ship": found.ship, "name": found.name}
            | {key: moment(getattr(found, key)) for key in ("made_at", "used_at", "revoked_at")}
            for found in find_tokens(session)
        ]
    columns = {"number": "Number", "ship": "Ship", "name": "Name", "made_at": "Made"}
    columns |= {"used_at": "Last sent", "revoked_at": "Revoked"}
    show(results, columns, as_json=as_json, empty="There are no tokens yet.")


@token.command()
@click.argument("number", type=click.IntRange(1, 10**9))
@click.pass_obj
def revoke(context: Context, number: int) -> None:
    """End the token with this number in 'pms token list', at once and for good."""
    from pmsapp.accounts.audit import Actor
    from pmsapp.accounts.tokens import revoke_token

    with context.open().write() as session:
        ended = revoke_token(session, Actor(context.author, CHANNEL), number)
    tell(f"The token '{ended.name}' of {ended.ship} is revoked.")
