"""The cached views that the daily pages show, each kept ship by ship."""

from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np

from pmsapp.advice.decisions import GroupState, ladder_states
from pmsapp.advice.review import review_advice
from pmsapp.advice.rows import ReviewedJob
from pmsapp.cache.changes import last_seqs_before
from pmsapp.cache.pooled import SPELLS, wear_digests, wear_laws, with_ship
from pmsapp.cache.store import Basis, CachedFleet, CachedView
from pmsapp.core.changes import Mark, Subject
from pmsapp.core.frames import day_number, frame_of, ints
from pmsapp.core.rows import Frame, Row
from pmsapp.due.hindsight import (
    OverdueShare,
    first_day_touched,
    month_ends,
    overdue_shares,
    overdue_shares_on,
)
from pmsapp.due.items import DueItem, EngineState, due_work, engine_states, most_urgent_first
from pmsapp.due.lines import DueLine, group_positions
from pmsapp.fleet.serials import Fitting, serial_fittings
from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.logbook.kinds import Failure, Work
from pmsapp.logbook.kinds.failures import is_closed
from pmsapp.logbook.queries import standing
from pmsapp.logbook.stock import latest_counts
from pmsapp.register.copies import linked_ships
from pmsapp.stock.on_hand import Stock, stock_on_hand
from pmsapp.stock.shortfalls import Lack, lacking_spares

_RECENT_DAYS = 30
_PAST_MONTHS = 11


class ListedEntry(Row):
    """A logbook entry that the dashboard counts or lists."""

    ship_id: int
    engine_id: int
    seq: int
    day: float


class _ShipDisagreement(Row):
    ship_id: int
    case: Disagreement


def _by_wear(cached: CachedFleet) -> Basis:
    """One ship's measurement moves the wear law of all that have the part."""

    def compute() -> Basis:
        register, digests = cached.register, wear_digests(cached)
        limited = register.parts.loc[register.parts["wear_limit"].notna(), "model_id"]
        by_model: dict[int, int] = {}
        for part_id, model_id in zip(limited.index, limited, strict=True):
            by_model[model_id] = by_model.get(model_id, 0) + digests.get(part_id, 0)
        basis = cached.basis(cached.today)
        fitted = register.engines[["ship_id", "model_id"]].drop_duplicates()
        for ship_id, model_id in fitted.to_numpy().tolist():
            if model_id in by_model:
                basis[ship_id] = basis[ship_id], by_model[model_id]
        return basis

    return cached.once(_by_wear, compute)


def _by_run(cached: CachedFleet) -> Basis:
    return cached.basis(cached.today, cached.version_of(Subject.RUNS))


def _stock(cached: CachedFleet) -> Frame[Stock]:
    counts = latest_counts(cached.session, cached.register.ships.index)
    return stock_on_hand(cached.fleet, counts)


def _open_reports(cached: CachedFleet) -> Frame[ListedEntry]:
    engines = cached.register.engines.index
    found = standing(cached.session, Failure, (), engines, ~is_closed())
    return ListedEntry.frame(with_ship(cached, found))


def _recently_found_failed(cached: CachedFleet) -> Frame[ListedEntry]:
    recent = Work.found_failed, Work.date >= cached.today - timedelta(days=_RECENT_DAYS)
    engines = cached.register.engines.index
    found = standing(cached.session, Work, (), engines, *recent)
    return ListedEntry.frame(with_ship(cached, found))


def _disagreements(cached: CachedFleet) -> Frame[_ShipDisagreement]:
    found = find_disagreements(cached.session, cached.register, cached.today)
    cases = frame_of({"ship_id": ints([case.ship_id for case in found])})
    return _ShipDisagreement.frame(cases.assign(case=np.fromiter(found, dtype=object)))


# A view has no index. A row type's index is a column here; that of `ENGINES` is `engine_id`.
DUE = CachedView[DueItem](lambda c: due_work(c.fleet, wear_laws(c)), _by_wear)
LINES = CachedView[DueLine](lambda c: group_positions(c.rows(DUE)), _by_wear)
OVERDUE_NOW = CachedView[OverdueShare](
    lambda c: overdue_shares(c.rows(DUE)).reset_index(), _by_wear
)
ENGINES = CachedView[EngineState](lambda c: engine_states(c.fleet).reset_index(names="engine_id"))
STOCK = CachedView[Stock](_stock)
LACKING = CachedView[Lack](lambda c: lacking_spares(c.fleet, c.rows(DUE), c.rows(STOCK)), _by_wear)
SERIALS = CachedView[Fitting](lambda c: serial_fittings(c.fleet))
ADVICE = CachedView[ReviewedJob](lambda c: review_advice(c.session, c.fleet).jobs, _by_run)
LADDERS = CachedView[GroupState](lambda c: ladder_states(c.session, c.rows(ADVICE)), _by_run)
OPEN_REPORTS = CachedView[ListedEntry](_open_reports, CachedFleet.basis)
RECENT_FINDS = CachedView[ListedEntry](_recently_found_failed)
_DISAGREEMENTS = CachedView[_ShipDisagreement](
    _disagreements, lambda c: c.basis(c.today, *sorted(linked_ships(c.session)))
)


def due_list(cached: CachedFleet) -> Frame[DueItem]:
    """Return the due items in the order in which `due_work` gives them."""
    return cached.once(due_list, lambda: most_urgent_first(cached.rows(DUE)))


def disagreements(cached: CachedFleet) -> list[Disagreement]:
    return sorted(cached.rows(_DISAGREEMENTS)["case"], key=lambda case: case.order)


def overdue_by_month(today: date) -> dict[date, CachedView[OverdueShare]]:
    """Each ship's `overdue_shares` over the last year, oldest first."""
    return {day: overdue_on(day) for day in month_ends(today, _PAST_MONTHS)} | {today: OVERDUE_NOW}


@cache
def overdue_on(day: date) -> CachedView[OverdueShare]:
    """Eleven of these are most of the dashboard's work, and today's entries seldom change them."""

    def changed_ships(cached: CachedFleet, then: Mark) -> set[int]:
        touched = cached.once((first_day_touched, then), lambda: _first_day(cached, then))
        return cached.ships_changed_since(then) if touched <= day_number(day) else set()

    return CachedView(
        lambda c: overdue_shares_on(c.fleet, day).reset_index(), CachedFleet.basis, changed_ships
    )


def _first_day(cached: CachedFleet, then: Mark) -> float:
    """Return the first day whose due list may differ from what it was at the mark."""
    if cached.mark[Subject.INTERVALS] > then[Subject.INTERVALS]:
        return -np.inf
    if not (ships := cached.ships_changed_since(then)):
        return np.inf
    last_seqs = last_seqs_before(cached.changes_since(then))
    return first_day_touched(
        cached.session, cached.covering(ships).fleet.log, last_seqs.__getitem__
    )


def daily(today: date) -> list[CachedView[Any]]:
    """Return the views that the dashboard, the due list and a component's page wait for."""
    now = LINES, ENGINES, LACKING, SPELLS, LADDERS, OPEN_REPORTS, RECENT_FINDS, _DISAGREEMENTS
    return [*now, *overdue_by_month(today).values()]
