"""The group that the studies' commands join."""

import click


@click.group()
def report() -> None:
    """Work out wear limits, risks, comparisons, restoration and spares."""
