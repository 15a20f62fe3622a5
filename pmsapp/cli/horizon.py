"""The options of a command that looks ahead by running hours or by years."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from pmsapp.risk.losses import Horizon

hours_option = click.option(
    "--hours", type=float, help="The horizon in running hours of each engine."
)
years_option = click.option(
    "--years", type=float, help="The horizon in years, at each engine's recent use."
)


def given_horizon(hours: float | None, years: float | None) -> "Horizon":
    from pmsapp.risk.losses import Horizon

    given = [(n, unit) for n, unit in ((hours, "hours"), (years, "years")) if n is not None]
    if len(given) != 1:
        raise click.UsageError("Give either --hours or --years.")
    return Horizon(*given[0])
