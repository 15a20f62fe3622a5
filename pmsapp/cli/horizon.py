"""The options of a command that looks ahead by running hours or by years."""

from typing import TYPE_CHECKING

import click

from pmsapp.i18n.message import Text

if TYPE_CHECKING:
    from pmsapp.risk.losses import Horizon

ONE_HORIZON = Text("report.one_horizon", "Give either --hours or --years.")

hours_option = click.option(
    "--hours", type=float, help="The horizon in running hours of each machine."
)
years_option = click.option(
    "--years", type=float, help="The horizon in years, at each machine's recent use."
)


def given_horizon(hours: float | None, years: float | None) -> "Horizon":
    from pmsapp.risk.losses import Horizon

    given = [(n, unit) for n, unit in ((hours, "hours"), (years, "years")) if n is not None]
    if len(given) != 1:
        raise click.UsageError(str(ONE_HORIZON()))
    return Horizon(*given[0])
