"""`pms report restoration` and `pms report inspections`."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import click

from pmsapp.cli.context import Context, json_option, ship_option
from pmsapp.cli.reports.group import report
from pmsapp.cli.reports.showing import show_frame

if TYPE_CHECKING:
    import pandas as pd

    from pmsapp.fleet.snapshot import Fleet

_FIGURES = {
    "flow_per_1000h": "Failures per 1,000 h",
    "completeness": "Restored on board",
    "mean_restore_h": "Mean time, h",
}
_ENGINES = {"availability": "Availability", "best_part": "Would help most"}
_PARTS = {"on_board": "On board", "saved_per_1000h": "Would save, h per 1,000 h"}
_OF_PARTS = ("parent", "own_per_1000h", "restore_h", "down_per_1000h")
_STAGES = {
    "part": "Part",
    "job": "Job",
    "share": "Share",
    "rate_per_1000h": "Faults per 1,000 h",
    "hidden_h": "Hidden, h",
}


@report.command()
@click.option("--by", type=click.Choice(["engine", "part"]), default="engine", show_default=True)
@ship_option
@json_option
@click.pass_obj
def restoration(context: Context, by: str, ship: str | None, as_json: bool) -> None:
    """Show what the crew can restore, how long it takes, and the availability."""
    from pmsapp.studies.restoration import restoration_study

    def study(fleet: "Fleet") -> "pd.DataFrame":
        found = restoration_study(fleet)
        return found.parts if by == "part" else found.engines

    columns = {"part": "Part"} | _FIGURES | _PARTS if by == "part" else _FIGURES | _ENGINES
    more = _OF_PARTS if by == "part" else ("best_availability",)
    _show(context, study, ship, columns, more, as_json, "No machine has any part.")


@report.command()
@ship_option
@json_option
@click.pass_obj
def inspections(context: Context, ship: str | None, as_json: bool) -> None:
    """Show what each inspection catches, what none does, and how long faults stay hidden."""
    from pmsapp.studies.inspections import inspection_stages

    more = ("coverage", "detection", "interval_h", "rate_per_part_1000h")
    empty = "No job has a coverage. Enter for each inspection the share of faults that it can see."
    _show(context, inspection_stages, ship, _STAGES, more, as_json, empty)


def _show(
    context: Context,
    study: Callable[["Fleet"], "pd.DataFrame"],
    ship: str | None,
    columns: Mapping[str, str],
    more_keys: Sequence[str],
    as_json: bool,
    empty: str,
) -> None:
    from pmsapp.fleet.snapshot import load_fleet

    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    found = study(fleet)
    found = found[found["engine_id"].isin(fleet.register.only(ship).engines.index)]
    titles = {"ship": "Ship", "engine": "Machine", **columns, "note": "Note"}
    show_frame(found, titles, more_keys, empty, as_json)
