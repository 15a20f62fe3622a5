"""From the log to life distributions, intervals, due work and losses."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import click

from pmsapp.cli.context import Context, json_option, ship_option, tell
from pmsapp.cli.horizon import given_horizon, hours_option, years_option
from pmsapp.core.errors import PmsError
from pmsapp.i18n import words
from pmsapp.i18n.message import Text, lines, sentences

_WHERE = {"ship": "Ship", "engine": "Machine"}

WAITING = Text("planning.waiting", "Another analysis is running. Waiting for it to end ...")
OPTIMISE_FIRST = Text(
    "planning.optimise_first", "Run 'pms optimise' first, look at its advice, and approve that."
)
ADD_OVERRIDE = Text("planning.add_override", "To approve it all the same, add {override:option}.")
NOTHING_APPROVED = Text("planning.nothing_approved", "Nothing was approved.")
STOPS_SHORT = Text(
    "planning.stops_short",
    "Nothing is lengthened beyond the maker's interval. For the full recommendation, give "
    "{reference:option} with the agreement of the maker or the class society.",
)
SHORT_OF_SPARES = Text("planning.short_of_spares", "These spares are lacking: {spares}.")
NOTHING_DUE = Text("planning.nothing_due", "Nothing is due.")
NO_JOBS = Text("planning.no_jobs", "No machine has any job.")


@click.command()
@json_option
@click.pass_obj
def fit(context: Context, as_json: bool) -> None:
    """Fit a life distribution to each part type."""
    from pmsapp.cli.output import show
    from pmsapp.fits.results import fit_records
    from pmsapp.fleet.snapshot import load_fleet

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    columns = {
        "model": "Model",
        "part": "Part",
        "failures": "Failures",
        "exposure_h": "Hours run",
        "law": "Distribution",
        "shape": "Shape",
        "scale_h": "Scale, h",
        "mean_life_h": "Mean life, h",
        "note": "Note",
    }
    show(fit_records(fleet.laws), columns, as_json=as_json, empty="There are no part types.")


@click.command()
@click.option(
    "--criterion",
    type=click.Choice(["failure-free", "long-run"]),
    help="Cost per hour run without a failure (cautious), or per hour in the long run. Default: "
    "the fleet's setting, at first failure-free.",
)
@click.option(
    "--estimate",
    type=click.Choice(["point", "posterior"]),
    help="Take the one likeliest life distribution, or weigh all that the log leaves plausible. "
    "Default: the fleet's setting, at first posterior.",
)
@ship_option
@json_option
@click.pass_obj
def optimise(
    context: Context, criterion: str | None, estimate: str | None, ship: str | None, as_json: bool
) -> None:
    """Refit, and write recommended intervals into the schedules.

    The whole fleet is analysed. No interval changes until it is approved.
    """
    from pmsapp.advice.results import schedule_records
    from pmsapp.advice.review import review_advice
    from pmsapp.analysis.run import run_analysis
    from pmsapp.cli.output import show
    from pmsapp.fleet.snapshot import fleet_with
    from pmsapp.logbook.log import Log
    from pmsapp.register.policy import load_policy
    from pmsapp.register.queries import load_register
    from pmsapp.reliability.intervals import Criterion, Estimate

    database = context.open()
    with database.read() as session:
        # A mistyped ship is refused before anything is written.
        load_register(session, components=False).only(ship)
        policy = load_policy(session)
    criterion, estimate = criterion or policy.criterion, estimate or policy.estimate
    logs: list[Log] = []
    run_id = run_analysis(
        database,
        Criterion(criterion),
        context.author,
        context.today,
        estimate=Estimate(estimate),
        waiting=lambda: tell(WAITING()),
        hold=True,
        read=logs.append,
    )
    with database.read() as session:
        fleet = fleet_with(session, load_register(session).only(ship), context.today, logs[0])
        jobs = review_advice(session, fleet).jobs
    columns = {
        **_WHERE,
        "job": "Job",
        "maker_h": "Maker's, h",
        "current_h": "Current, h",
        "optimum_h": "Best if done alone, h",
        "recommended_h": "Recommended, h",
        "action": "Advice",
        "band": "Same cost, h",
        "yearly_saving": "Saving a year",
        "range": "95% range",
        "chance": "Chance to save",
        "note": "Note",
    }
    results = schedule_records(jobs)
    shown = results if as_json else [result | _in_words(result) for result in results]
    show(shown, columns, as_json=as_json, empty=str(NO_JOBS()))
    advised = sum(result["recommended_h"] is not None for result in results)
    tell(
        f"Analysis {run_id} ({criterion}, {estimate}): {words.count(advised, 'recommendation')} "
        f"for {words.count(len(jobs), 'job')}."
    )


def _in_words(job: Mapping[str, Any]) -> dict[str, str | None]:
    band_h = job["same_cost_low_h"], job["same_cost_high_h"]
    saving, chance = (job["saving_low"], job["saving_high"]), job["chance_to_beat"]
    return {
        "band": None if None in band_h else words.span(*band_h),
        "range": None if None in saving else words.span(*saving),
        "chance": None if chance is None else words.chance(chance),
    }


@click.command()
@click.option("--ship", required=True, help="The ship whose recommended intervals are approved.")
@click.option("--engine", help="This machine only.")
@click.option(
    "--reference",
    help="The maker's or class's agreement. Without it, nothing is lengthened beyond the maker's.",
)
@click.option(
    "--override",
    is_flag=True,
    help="Also approve an interval group that raises long-run cost or was rejected.",
)
@click.option("--reason", help="Why, for the history.")
@json_option
@click.pass_obj
def approve(
    context: Context,
    ship: str,
    engine: str | None,
    reference: str | None,
    override: bool,
    reason: str | None,
    as_json: bool,
) -> None:
    """Make the recommended intervals current, a whole interval group at a time."""
    from pmsapp.advice import approval
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.snapshot import load_fleet

    database = context.open()
    with database.read() as session:
        laws = approval.laws_now(session, lambda: load_fleet(session, context.today))
    with database.write() as session:
        try:
            result = approval.approve(
                session,
                approval.Scope(ship, engine),
                reference=reference,
                override=override,
                reason=reason,
                author=context.author,
                today=context.today,
                laws=laws,
            )
        except approval.OutdatedAdviceError as error:
            raise PmsError(sentences(error.message, OPTIMISE_FIRST())) from error
    held = [sentences(why, ADD_OVERRIDE()) for why in result.held]
    if held and not result.changes["approved"].any():
        raise PmsError(lines([*held, NOTHING_APPROVED()]))
    columns = {
        **_WHERE,
        "job": "Job",
        "before_h": "Before, h",
        "after_h": "After, h",
        "approved": "Approved",
    }
    results = records(result.changes[list(columns)])
    show(results, columns, as_json=as_json, empty="No interval changes.")
    tell(*held)
    if result.stops_short:
        tell(STOPS_SHORT())


@click.command()
@click.option("--as-of", type=click.DateTime(["%Y-%m-%d"]), help="Default: today.")
@ship_option
@click.option("--all", "everything", is_flag=True, help="Also list the jobs that are ok.")
@json_option
@click.pass_obj
def due(
    context: Context, as_of: datetime | None, ship: str | None, everything: bool, as_json: bool
) -> None:
    """List overdue, due, postponed and unknown work."""
    from pmsapp.cli.output import show
    from pmsapp.due.items import describe_stale, due_work, load_fleet_as_of
    from pmsapp.due.results import due_records
    from pmsapp.logbook.stock import latest_counts
    from pmsapp.stock.on_hand import stock_on_hand
    from pmsapp.stock.shortfalls import shortfalls

    day = as_of.date() if as_of else context.today
    with context.open().read() as session:
        fleet = load_fleet_as_of(session, day, context.today, ship)
        ship_ids = set(fleet.register.engines["ship_id"])
        counts = latest_counts(session, ship_ids, day if day < context.today else None)
    items = due_work(fleet)
    columns = {
        "status": "Status",
        **_WHERE,
        "job": "Job",
        "position": "No.",
        "due_h": "Due at, h",
        "remaining_h": "Left, h",
        "due_date": "Due date",
        "note": "Note",
    }
    short = shortfalls(fleet, items, stock_on_hand(fleet, counts))
    listed = items if everything else items[items["open"]]
    results = due_records(listed)
    places = zip(listed["engine_id"], listed["job_id"], listed["position"], strict=True)
    for result, place in zip(results, places, strict=True):
        result["spares_short"] = lacks = short.get(place, [])
        if lacks and not as_json:
            spares = [f"{lack['quantity']} x {lack['part']}" for lack in lacks]
            result["note"] = words.sentences(result["note"], SHORT_OF_SPARES(spares=spares))
    show(
        results,
        columns,
        as_json=as_json,
        empty=str(NOTHING_DUE() if len(items) else NO_JOBS()),
    )
    tell(*describe_stale(fleet))


@click.command()
@hours_option
@years_option
@click.option(
    "--by",
    type=click.Choice(["part", "engine", "ship"]),
    default="part",
    show_default=True,
    help="What each row sums.",
)
@ship_option
@json_option
@click.pass_obj
def losses(
    context: Context,
    hours: float | None,
    years: float | None,
    by: str,
    ship: str | None,
    as_json: bool,
) -> None:
    """Show the failures, stops at sea and losses to expect."""
    from pmsapp.cli.output import show
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.risk.losses import LEVELS, expected_losses
    from pmsapp.risk.results import loss_records

    horizon = given_horizon(hours, years)
    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    columns = {
        **{key: (_WHERE | {"part": "Part"})[key] for key in LEVELS[by]},
        "failures": "Failures",
        "stop_h": "Stops, h",
        "lost_revenue": "Lost revenue",
        "upkeep": "Upkeep",
        "recommended_lost_revenue": "Lost revenue, advised",
        "logged_lost_revenue": "Lost revenue, logged",
        "note": "Note",
    }
    results = loss_records(expected_losses(fleet, horizon, ship), by)
    show(results, columns, as_json=as_json, empty="No machine has any part.")
