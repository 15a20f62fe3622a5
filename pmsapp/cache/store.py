"""What is kept between requests, and when it no longer holds.

Nothing here is stored. A figure is handed out only after the request's own snapshot has shown
that no ship in it has changed, so any number of servers agree with the database and each other.
"""

import threading
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.cache import changes
from pmsapp.cache.changes import Mark
from pmsapp.cache.splicing import (
    in_ship_order,
    rows_of,
    splice_events,
    splice_log,
    splice_ships,
)
from pmsapp.core.db import Database
from pmsapp.core.frames import ints
from pmsapp.fleet.snapshot import Fleet, fleet_of, fleet_with
from pmsapp.register.copies import is_ship_copy
from pmsapp.register.kept import kept_register
from pmsapp.register.policy import Policy, load_policy
from pmsapp.register.queries import Register

T = TypeVar("T")
Basis = dict[int, Hashable]
"""For each ship, all but her news that a figure depends on."""

_FEW_SHIPS = 8
# Beyond this share of the ships, the fleet in memory is quicker than reading theirs again.
_MOST_READ_AGAIN = 0.1
_LATE = -1


@dataclass(frozen=True, eq=False)
class CachedView:
    """Rows with a `ship_id`, of which each ship's can be worked out without the others'."""

    compute: Callable[["CachedFleet"], pd.DataFrame]
    basis: Callable[["CachedFleet"], Basis] = lambda cached: cached.basis(cached.today)
    news: Callable[["CachedFleet", Mark], set[int]] = lambda cached, then: cached.news_since(then)


@dataclass(frozen=True)
class _Kept(Generic[T]):
    turn: int
    mark: Mark
    basis: Basis
    value: T


class _Store:
    """The latest of each figure, from one history of the database."""

    def __init__(self) -> None:
        self.kept: dict[Hashable, _Kept[Any]] = {}
        self._locks: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()
        self._making = threading.Lock()

    def lock(self, key: Hashable) -> threading.RLock:
        """So that two requests do not both do the work. No figure depends on itself."""
        with self._making:
            return self._locks.setdefault(key, threading.RLock())


@dataclass(frozen=True)
class _State:
    """One state of the database on one day. Later ones have a higher `turn`."""

    today: date
    mark: Mark
    turn: int
    store: _Store
    values: dict[Hashable, Any] = field(default_factory=dict)


class Cache:
    def __init__(self) -> None:
        self._latest: _State | None = None
        self._lock = threading.Lock()

    def current(self, session: Session, today: date) -> "CachedFleet":
        mark = changes.read_mark(session)
        with self._lock:
            return CachedFleet(session, self._state(session, today, mark))

    @contextmanager
    def read(self, database: Database, today: date) -> Iterator["CachedFleet"]:
        with database.read() as session, closing(self.current(session, today)) as cached:
            yield cached

    def _state(self, session: Session, today: date, mark: Mark) -> _State:
        latest = self._latest
        if latest and (latest.today, latest.mark) == (today, mark):
            return latest
        if latest and changes.grew_from(session, latest.mark):
            self._latest = _State(today, mark, latest.turn + 1, latest.store)
            return self._latest
        with Session(session.get_bind()) as now:
            if latest and changes.grew_from(now, latest.mark):
                # This snapshot was taken just before a write that another request has seen.
                return _State(today, mark, _LATE, latest.store)
        self._latest = _State(today, mark, 0, _Store())
        return self._latest


class CachedFleet:
    """One request's view of the whole fleet, or of some ships, whoever is asking.

    The frames are shared: never alter one in place.
    """

    def __init__(
        self,
        session: Session,
        state: _State,
        whole: "CachedFleet | None" = None,
        ship_ids: frozenset[int] | None = None,
    ) -> None:
        self.today: date = state.today
        self.session, self.mark = session, state.mark
        self._state, self._whole, self._ship_ids = state, whole, ship_ids
        self._own: dict[Hashable, Any] = {}

    @property
    def whole(self) -> "CachedFleet":
        return self._whole or self

    def of_ship(self, ship_id: int | None) -> "CachedFleet":
        """None gives the whole fleet."""
        return self.whole if ship_id is None else self.of_ships([ship_id])

    def of_ships(self, ship_ids: Collection[int]) -> "CachedFleet":
        ids, whole = frozenset(map(int, ship_ids)), self.whole
        narrowed: CachedFleet = whole._own.get(ids) or CachedFleet(
            self.session, self._state, whole, ids
        )
        whole._own[ids] = narrowed
        return narrowed

    def covering(self, ship_ids: Collection[int]) -> "CachedFleet":
        """The whole fleet or these ships alone, whichever is quicker."""
        most = max(_FEW_SHIPS, _MOST_READ_AGAIN * len(self.whole.register.ships))
        return self.whole if len(ship_ids) > most else self.of_ships(ship_ids)

    def close(self) -> None:
        """The narrowed fleets refer back to this one, which would keep them all in memory."""
        self._own.clear()

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """For the whole fleet, until anything changes; for some ships, during this request."""
        values = self._own if self._whole else self._state.values
        if key not in values and self._whole:
            values[key] = compute()
        elif key not in values:
            with self._state.store.lock(key):
                if key not in values:
                    values[key] = compute()
        value: T = values[key]
        return value

    def keep_while(self, key: Hashable, terms: Hashable, compute: Callable[[], T]) -> T:
        """Kept for as long as its terms stay the same."""
        store, basis = self._state.store, {0: terms}
        with store.lock(key):
            kept = store.kept.get(key)
            value: T = kept.value if kept and kept.basis == basis else compute()
            return self._keep(key, basis, value)

    @cached_property
    def policy(self) -> Policy:
        return self._whole.policy if self._whole else load_policy(self.session)

    @property
    def register(self) -> Register:
        if self._ship_ids is None:
            return self.once("register", lambda: kept_register(self.session))
        ids = self._ship_ids
        return self.once("register", lambda: self.whole.register.of_ships(ids))

    def basis(self, *more: Hashable) -> Basis:
        """The register, the settings and whatever `more` all ships have in common."""
        digests = self.whole.once("digests", self.whole._digests)
        common = (*vars(self.policy).values(), *more)
        return {ship_id: (digest, common) for ship_id, digest in digests.items()}

    def _digests(self) -> dict[int, int]:
        audited = self.mark[changes.AUDIT]
        if is_ship_copy(self.session):
            # A package from a restored office changes intervals with no row in their history.
            return dict.fromkeys(self.register.ships.index.tolist(), audited)
        return self.keep_while("digests", audited, lambda: changes.ship_digests(self.register))

    def news_since(self, then: Mark) -> set[int]:
        return self.whole.once(then, lambda: changes.ships_with_news(self.session, then, self.mark))

    @property
    def fleet(self) -> Fleet:
        """The laws of a narrowed one are not the fleet's: `figures` has those."""
        return self.once("fleet", self._read_fleet if self._whole else self._whole_fleet)

    def _read_fleet(self) -> Fleet:
        return fleet_of(self.session, self.register, self.today, manoeuvres=True)

    def _whole_fleet(self) -> Fleet:
        basis, kept = self.basis(), self._state.store.kept.get("fleet")
        stale = self._stale(kept, basis, CachedFleet.news_since)
        if kept is None or len(stale) > max(_FEW_SHIPS, len(basis) / 2):
            return self._keep("fleet", basis, self._read_fleet())
        old: Fleet = kept.value
        log, events = old.log, old.events
        if stale:
            fresh, engines = self.of_ships(stale).fleet, old.register.engines
            gone = ints(engines.index[engines["ship_id"].isin(stale)])
            log, events = (
                splice_log(log, fresh.log, gone),
                splice_events(events, fresh.events, gone),
            )
        fleet = fleet_with(self.session, self.register, self.today, log).given(events=events)
        return self._keep("fleet", basis, fleet)

    def rows(self, view: CachedView) -> pd.DataFrame:
        """In the order of the ships' ids."""
        return self.once(view, lambda: self._own_rows(view) if self._whole else self._all(view))

    def _own_rows(self, view: CachedView) -> pd.DataFrame:
        """Without the figure's lock, so that one ship's page need not wait for all ships' rows."""
        kept, ids = self._state.store.kept.get(view), self._ship_ids or frozenset()
        if kept and ids.isdisjoint(self._stale(kept, view.basis(self.whole), view.news)):
            return rows_of(kept.value, ids)
        return in_ship_order(view.compute(self))

    def _all(self, view: CachedView) -> pd.DataFrame:
        basis, kept = view.basis(self), self._state.store.kept.get(view)
        stale = self._stale(kept, basis, view.news)
        if kept is None or (some := self.covering(stale)) is self:
            return self._keep(view, basis, in_ship_order(view.compute(self)))
        rows = splice_ships(kept.value, some.rows(view), stale) if stale else kept.value
        return self._keep(view, basis, rows)

    def _stale(
        self, kept: _Kept[Any] | None, basis: Basis, news: Callable[["CachedFleet", Mark], set[int]]
    ) -> set[int]:
        """What is newer than this snapshot will do, unless its register or day is another."""
        if kept is None:
            return set(basis)
        stale = {ship for ship in {*basis, *kept.basis} if basis.get(ship) != kept.basis.get(ship)}
        return stale | news(self.whole, kept.mark) if kept.mark != self.mark else stale

    def _keep(self, key: Hashable, basis: Basis, value: T) -> T:
        """The caller has the key's lock."""
        state = self._state
        kept = state.store.kept.get(key)
        if state.turn >= (kept.turn if kept else 0):
            state.store.kept[key] = _Kept(state.turn, state.mark, basis, value)
        return value
