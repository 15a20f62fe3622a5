"""The PDF reports. Importing this module adds them to 'pms export'."""

from datetime import datetime
from pathlib import Path

import click

from pmsapp.cli.context import Context, tell
from pmsapp.cli.outfile import open_beside, output_option, save_file
from pmsapp.cli.saving import export
from pmsapp.core.errors import InputError
from pmsapp.i18n import words

_DAY = click.DateTime(["%Y-%m-%d"])


@export.command()
@click.option("--ship", required=True)
@click.option("--year", type=int, help="A calendar year. Default: the twelve months up to today.")
@click.option("--from", "first", type=_DAY, help="The first day. Alone: twelve months from it.")
@click.option("--to", "last", type=_DAY, help="The last day. Alone: twelve months up to it.")
@output_option
@click.pass_obj
def record(
    context: Context,
    ship: str,
    year: int | None,
    first: datetime | None,
    last: datetime | None,
    file: Path,
) -> None:
    """Write a ship's maintenance record for an auditor, as PDF."""
    from pmsapp.exports.papers.record import record_pdf
    from pmsapp.fleet.period import past_period
    from pmsapp.register.policy import is_simulated
    from pmsapp.register.queries import load_register
    from pmsapp.studies.ship_record import ship_record

    period = past_period(context.today, year, first and first.date(), last and last.date())
    with open_beside(context, file).read() as session:
        register = load_register(session)
        facts = ship_record(session, register, register.ship_id(ship), period, context.today)
        simulated = is_simulated(session)
    save_file(file, record_pdf(facts, simulated=simulated))
    done = words.count(len(facts.work), "job")
    tell(f"Wrote {file}: {facts.ship}, {period.first} to {period.last}; {done} done.")


@export.command()
@click.option("--ship", required=True)
@click.option("--engine", required=True)
@click.option("--job", required=True, help="The job that renews the part.")
@click.option("--interval", metavar="HOURS", help="The one to propose. Default: the recommended.")
@click.option("--money", is_flag=True, help="Show costs as sums of money, not only as relative.")
@output_option
@click.pass_obj
def case(
    context: Context,
    ship: str,
    engine: str,
    job: str,
    interval: str | None,
    money: bool,
    file: Path,
) -> None:
    """Write the case for changing an interval, as PDF, to send to the maker or class."""
    from pmsapp.advice.interval_case import INTERVAL, interval_case, job_named
    from pmsapp.exports.papers.case import case_pdf
    from pmsapp.exports.papers.case_wording import why_no_forecast, why_not_allowed
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.register.policy import is_simulated
    from pmsapp.saving.typed import read_values

    try:
        interval_h = read_values((INTERVAL,), {INTERVAL.name: interval or ""})[INTERVAL.name]
    except InputError as error:
        raise click.BadParameter(str(error.errors[0].text), param_hint="--interval") from error
    with open_beside(context, file).read() as session:
        fleet = load_fleet(session, context.today)
        facts = interval_case(session, fleet, *job_named(fleet, ship, engine, job), interval_h)
        simulated = is_simulated(session)
    save_file(file, case_pdf(facts, context.today, money=money, simulated=simulated))
    warnings = why_not_allowed(facts), why_no_forecast(facts)
    tell(
        *(f"Warning: {text}" for text in warnings if text),
        f"Wrote {file}: the case for {words.hours(facts.proposed.interval_h)}.",
    )
