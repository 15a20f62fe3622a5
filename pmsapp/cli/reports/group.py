"""The group that the studies' commands join."""

import click


@click.group()
def report() -> None:
    """Report on wear limits, risks, comparisons, restoration and spares."""
