"""Voyage risk: clear passages in a period, and the chance of a stop on the coming one."""

import click

from pmsapp.cli.context import Context, json_option, ship_option, tell
from pmsapp.cli.reports.group import report
from pmsapp.cli.reports.showing import show_frame
from pmsapp.i18n.message import Plural, Text

UNDATED_JOBS = Plural(
    "report.undated_jobs",
    "The due point of {count} job is unknown. `pms due` says why.",
    "The due points of {count} jobs are unknown. `pms due` says why.",
)
SHIP_LEFT_OUT = Text(
    "report.ship_left_out",
    "{ship} is left out. Give --hours, or enter her {mean_passage_h:column}.",
)

_ENGINE = {"ship": "Ship", "engine": "Machine"}
_PART = {**_ENGINE, "part": "Part"}
_FIGURES = {
    "rate_per_1000h": "Failures per 1,000 h",
    "p_no_failure": "No failure",
    "p_first_passage": "Fails on first passage",
    "clear_passages": "Clear passages",
    "p_limit_unbroken": "Reaches wear limit",
    "note": "Note",
}
_MORE_FIGURES = [
    *("logged_rate_per_1000h", "mean_passage_h", "passages_in_period", "clear_low"),
    *("clear_median", "clear_high", "nearly_all_broken_h", "to_limit_h", "passages_to_limit"),
]
_DISTRIBUTION = {"passages": "Clear passages", "p_exactly": "Exactly", "p_at_least": "At least"}
_RISK = {"p_stop": "Chance of a stop", "note": "Note"}
_JOB = {**_ENGINE, "job": "Job", "positions": "Positions", "labour_h": "Man-hours"}
# For each list: the table's columns, the further keys of its JSON, and what to say if it is empty.
_VOYAGE = {
    "ships": (
        {"ship": "Ship", "passage_h": "Passage, h", "arrival_date": "Arrival", **_RISK},
        ["left_out", "unknown_ages", "stale"],
        "No ship is in service.",
    ),
    "engines": (
        {**_ENGINE, "run_h": "Runs, h", "stop_share": "Stop share", **_RISK},
        ["unreported_h", "left_out", "unknown_ages", "stale"],
        "No machine is in service.",
    ),
    "parts": (
        {**_PART, "quantity": "Quantity", "oldest_h": "Oldest, h", **_RISK},
        ["law", "run_h", "share_at_sea", "unknown_ages"],
        "No machine has any part.",
    ),
    "due": (
        {**_JOB, "after_h": "Hours out", "date": "Date", "due_by": "By", "status": "Status now"},
        ["part", "before_sailing", "times", "critical", "class_item"],
        "No job is known to fall due by arrival.",
    ),
    "jobs": (
        {
            **_JOB,
            "p_stop_before": "Chance now",
            "p_stop_after": "After it",
            "p_stop_together": "With those above",
            "note": "Note",
        },
        ["part", "rank", "reduction", "reduction_per_labour_h"],
        "No job is known to lower the chance of a stop.",
    ),
}


@report.command()
@click.option("--hours", type=float, required=True, help="The period, in running hours.")
@click.option(
    "--by",
    type=click.Choice(["part", "engine"]),
    default="part",
    show_default=True,
    help="One part of each type, or each machine as all its parts in series.",
)
@click.option("--distribution", is_flag=True, help="List the chance of each count of passages.")
@ship_option
@json_option
@click.pass_obj
def passages(
    context: Context, hours: float, by: str, distribution: bool, ship: str | None, as_json: bool
) -> None:
    """Show the chance of no failure, and the clear passages to expect."""
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.risk import passages as study

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    rates = study.part_rates(fleet)
    if ship is not None:
        rates = rates[rates["ship_id"] == fleet.register.ship_id(ship)]
    if by == "part":
        figures, names = study.part_passages(rates, hours), _PART
        more = ["quantity", "law", "passages_per_wear"]
    else:
        figures, names, more = study.engine_passages(rates, hours), _ENGINE, ["left_out"]
    if distribution:
        empty = "No part has both a life distribution and its ship's mean_passage_h."
        counts = study.clear_passage_distribution(figures)
        show_frame(counts, names | _DISTRIBUTION, [], empty, as_json)
    else:
        empty = "No machine has any part."
        show_frame(figures, names | _FIGURES, more + _MORE_FIGURES, empty, as_json)


@report.command()
@click.option("--hours", type=float, help="The passage's length.  [default: the ship's mean]")
@click.option(
    "--show",
    "listed",
    type=click.Choice(list(_VOYAGE)),
    default="ships",
    show_default=True,
    help="The chance of a stop by ship, machine or part; the jobs due by arrival; or the jobs in "
    "port that lower the chance most.",
)
@click.option(
    "--top",
    type=click.IntRange(1, 10_000),
    default=10,
    show_default=True,
    help="How many jobs in port to list for each ship.",
)
@ship_option
@json_option
@click.pass_obj
def voyage(
    context: Context, hours: float | None, listed: str, top: int, ship: str | None, as_json: bool
) -> None:
    """Show the chance of a stop at sea on a passage from today."""
    from pmsapp.core.frames import rows
    from pmsapp.due.items import describe_stale, due_work
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.risk.voyage import engine_risks, part_risks, plan_voyage, ship_risks
    from pmsapp.risk.voyage_jobs import due_on_passage, jobs_in_port, undated_jobs
    from pmsapp.risk.voyage_start import departure

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    ship_id = None if ship is None else fleet.register.ship_id(ship)
    ahead = plan_voyage(fleet, departure(fleet), hours, ship_id)
    risks = {"ships": ship_risks, "engines": engine_risks, "parts": part_risks}
    if listed in risks:
        show_frame(risks[listed](ahead), *_VOYAGE[listed], as_json)
    elif listed == "jobs":
        show_frame(jobs_in_port(fleet, ahead, due_work(fleet), top), *_VOYAGE[listed], as_json)
    else:
        items = due_work(fleet)
        show_frame(due_on_passage(fleet, ahead, items), *_VOYAGE[listed], as_json)
        if undated := undated_jobs(ahead, items):
            tell(UNDATED_JOBS(count=undated))
    if listed not in risks:
        for each in rows(ahead.ships[ahead.ships["passage_h"].isna()]):
            tell(SHIP_LEFT_OUT(ship=each.ship))
    tell(*describe_stale(fleet, None if ship_id is None else fleet.register.ships["ship"][ship_id]))
