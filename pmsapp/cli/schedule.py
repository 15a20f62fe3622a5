"""Exporting the schedule."""

from datetime import date, datetime
from pathlib import Path

import click

from pmsapp.cli.context import Context, tell
from pmsapp.cli.outfile import open_beside, output_option, save_file
from pmsapp.i18n import words
from pmsapp.i18n.message import Text

GIVE_FORMAT = Text("schedule.give_format", "Give --format, as {formats:or}.")

# Written out, so that the help needs no pandas.
_FORMATS = ("csv", "xlsx", "ics", "pdf", "json")
_STATUSES = ("all", "open", "overdue", "due", "postponed", "unknown", "ok")
_DAY = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.option(
    "--format",
    "format_",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="Default: by the file's ending.",
)
@output_option
@click.option("--ship", help="Default: the whole fleet.")
@click.option("--engine", help="Without --ship, each ship's machine of this name.")
@click.option("--from", "start", type=_DAY, help="The first day. Default: today.")
@click.option("--to", "end", type=_DAY, help="The last day, at most 5 years ahead.")
@click.option(
    "--months",
    type=click.IntRange(1, 1200),
    metavar="N",
    help="Instead of --to: calendar months, counting the first day's. Default: 12.",
)
@click.option(
    "--status",
    type=click.Choice(_STATUSES, case_sensitive=False),
    default="all",
    help="Only the jobs that have it now; 'open' is what 'pms due' lists.",
)
@click.option("--containing", default="", metavar="WORDS", help="In a ship, machine, part or job.")
@click.option("--vital", is_flag=True, help="Only critical and class jobs.")
@click.option("--as-of", type=_DAY, help="Plan from this day, as 'pms due' does. Default: today.")
@click.pass_obj
def schedule(
    context: Context,
    format_: str | None,
    file: Path,
    ship: str | None,
    engine: str | None,
    start: datetime | None,
    end: datetime | None,
    months: int | None,
    status: str,
    containing: str,
    vital: bool,
    as_of: datetime | None,
) -> None:
    """Write the planned work to a file, with recurring jobs projected forward.

    Overdue, postponed and unknown jobs, and those without a date, are listed whatever the period.
    """
    from pmsapp.due.items import load_fleet_as_of
    from pmsapp.exports.schedule.files import FORMATS
    from pmsapp.exports.schedule.period import choose_period
    from pmsapp.exports.schedule.plan import Wanted, make_plan

    format_ = _format_of(file, format_)
    today = _day(as_of) or context.today
    period = choose_period(today, _day(start), _day(end), months)
    with open_beside(context, file).read() as session:
        fleet = load_fleet_as_of(session, today, context.today, ship)
        plan = make_plan(session, fleet, Wanted(ship, engine, status, containing, vital), period)
    save_file(file, FORMATS[format_].render(plan))
    tell(*plan.warnings, f"Wrote {file}: {plan.subject}; {words.count(len(plan.lines), 'line')}.")


def _format_of(file: Path, given: str | None) -> str:
    ending = file.suffix.removeprefix(".").lower()
    if given is None and ending not in _FORMATS:
        raise click.UsageError(str(GIVE_FORMAT(formats=_FORMATS)))
    return given or ending


def _day(moment: datetime | None) -> date | None:
    return moment.date() if moment else None
