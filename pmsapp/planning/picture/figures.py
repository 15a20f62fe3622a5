"""The figures that the daily pages show, each kept ship by ship."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

from pmsapp.frames import day_number, frame_of, ints
from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.logbook.failure_reviews import is_closed
from pmsapp.logbook.models import Failure, Work
from pmsapp.logbook.queries import standing
from pmsapp.logbook.stock import latest_counts
from pmsapp.planning.decisions import ladder_states
from pmsapp.planning.due import due_work, engine_states, most_urgent_first
from pmsapp.planning.due_lines import group_positions
from pmsapp.planning.hindsight import (
    first_day_touched,
    month_ends,
    overdue_shares,
    overdue_shares_on,
)
from pmsapp.planning.picture.changes import INTERVALS, RUNS, Mark
from pmsapp.planning.picture.keeping import Basis, Figure, Picture
from pmsapp.planning.picture.pooled import SPELLS, wear_digests, wear_laws, with_ship
from pmsapp.planning.review import review_advice
from pmsapp.planning.serials import serial_fittings
from pmsapp.planning.stock import stock_on_hand
from pmsapp.planning.stock_shortfalls import lacking_spares
from pmsapp.register.copies import linked_ships

_RECENT_DAYS = 30
_PAST_MONTHS = 11


def _by_wear(picture: Picture) -> Basis:
    """One ship's measurement moves the wear law of all that have the part."""

    def work_out() -> Basis:
        register, digests = picture.register, wear_digests(picture)
        limited = register.parts.loc[register.parts["wear_limit"].notna(), "model_id"]
        by_model: dict[int, int] = {}
        for part_id, model_id in zip(limited.index, limited, strict=True):
            by_model[model_id] = by_model.get(model_id, 0) + digests.get(part_id, 0)
        basis = picture.basis(picture.today)
        fitted = register.engines[["ship_id", "model_id"]].drop_duplicates()
        for ship_id, model_id in fitted.to_numpy().tolist():
            if model_id in by_model:
                basis[ship_id] = basis[ship_id], by_model[model_id]
        return basis

    return picture.once(_by_wear, work_out)


def _by_run(picture: Picture) -> Basis:
    return picture.basis(picture.today, picture.mark[RUNS])


def _stock(picture: Picture) -> pd.DataFrame:
    counts = latest_counts(picture.session, picture.register.ships.index)
    return stock_on_hand(picture.fleet, counts)


def _open_reports(picture: Picture) -> pd.DataFrame:
    engines = picture.register.engines.index
    return with_ship(picture, standing(picture.session, Failure, (), engines, ~is_closed()))


def _recent_finds(picture: Picture) -> pd.DataFrame:
    recent = Work.found_failed, Work.date >= picture.today - timedelta(days=_RECENT_DAYS)
    engines = picture.register.engines.index
    return with_ship(picture, standing(picture.session, Work, (), engines, *recent))


def _disagreements(picture: Picture) -> pd.DataFrame:
    found = find_disagreements(picture.session, picture.register, picture.today)
    cases = frame_of({"ship_id": ints([case.ship_id for case in found])})
    return cases.assign(case=np.fromiter(found, dtype=object))


DUE = Figure(lambda p: due_work(p.fleet, wear_laws(p)), _by_wear)
LINES = Figure(lambda p: group_positions(p.rows(DUE)), _by_wear)
OVERDUE_NOW = Figure(lambda p: overdue_shares(p.rows(DUE)).reset_index(), _by_wear)
ENGINES = Figure(lambda p: engine_states(p.fleet).reset_index(names="engine_id"))
STOCK = Figure(_stock)
LACKING = Figure(lambda p: lacking_spares(p.fleet, p.rows(DUE), p.rows(STOCK)), _by_wear)
SERIALS = Figure(lambda p: serial_fittings(p.fleet))
ADVICE = Figure(lambda p: review_advice(p.session, p.fleet).jobs, _by_run)
LADDERS = Figure(lambda p: ladder_states(p.session, p.rows(ADVICE)), _by_run)
OPEN_REPORTS = Figure(_open_reports, Picture.basis)
RECENT_FINDS = Figure(_recent_finds)
_DISAGREEMENTS = Figure(
    _disagreements, lambda p: p.basis(p.today, *sorted(linked_ships(p.session)))
)


def due_list(picture: Picture) -> pd.DataFrame:
    """As `due_work` gives it."""
    return picture.once(due_list, lambda: most_urgent_first(picture.rows(DUE)))


def disagreements(picture: Picture) -> list[Disagreement]:
    return sorted(picture.rows(_DISAGREEMENTS)["case"], key=lambda case: case.turn)


def overdue_by_month(today: date) -> dict[date, Figure]:
    """Each ship's `overdue_shares` over the last year, oldest first."""
    return {day: overdue_on(day) for day in month_ends(today, _PAST_MONTHS)} | {today: OVERDUE_NOW}


@cache
def overdue_on(day: date) -> Figure:
    """Eleven of these are most of the dashboard's work, and today's entries seldom change them."""

    def news(picture: Picture, then: Mark) -> set[int]:
        touched = picture.once((first_day_touched, then), lambda: _first_day(picture, then))
        return picture.news_since(then) if touched <= day_number(day) else set()

    return Figure(lambda p: overdue_shares_on(p.fleet, day).reset_index(), Picture.basis, news)


def _first_day(picture: Picture, then: Mark) -> float:
    if picture.mark[INTERVALS] > then[INTERVALS]:
        return -np.inf
    if not (ships := picture.news_since(then)):
        return np.inf
    return first_day_touched(picture.session, picture.around(ships).fleet.log, then.__getitem__)


def daily(today: date) -> list[Figure]:
    """Those that the dashboard, the due list and a component's page would wait for."""
    now = LINES, ENGINES, LACKING, SPELLS, LADDERS, OPEN_REPORTS, RECENT_FINDS, _DISAGREEMENTS
    return [*now, *overdue_by_month(today).values()]
