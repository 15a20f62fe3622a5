"""The results that a server keeps between requests, and when they must be computed again.

They are kept in memory only. A request gets a cached result only after the change log in its own
snapshot has shown that the result is up to date. So any number of servers agree with the database
and with each other.
"""

import threading
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Generic
from weakref import WeakValueDictionary

from sqlalchemy.orm import Session
from typing_extensions import TypeVar

from pmsapp.cache.changes import changed_ships
from pmsapp.cache.digests import ship_digests
from pmsapp.cache.splicing import (
    in_ship_order,
    rows_of,
    splice_events,
    splice_log,
    splice_ships,
)
from pmsapp.core.changes import Change, Mark, Subject, changes_since, has_reached, read_mark
from pmsapp.core.db import Database
from pmsapp.core.frames import ints
from pmsapp.core.rows import Frame
from pmsapp.fleet.snapshot import Fleet, Known, fleet_of, fleet_with
from pmsapp.register.kept import kept_register
from pmsapp.register.policy import Policy, load_policy
from pmsapp.register.queries import Register

T = TypeVar("T")
RowT = TypeVar("RowT", default=Any)
Basis = dict[int, Hashable]
"""For each ship, what her rows depend on besides her entries, intervals and decisions."""
ChangedShips = Callable[["CachedFleet", Mark], set[int]]

_FEW_SHIPS = 8
# Beyond this share of the ships, the fleet in memory is quicker than reading theirs again.
_MOST_READ_AGAIN = 0.1
_OVERTAKEN = -1
"""The generation of a snapshot that is older than the store. Its results are not kept."""


@dataclass(frozen=True, eq=False)
class CachedView(Generic[RowT]):
    """Rows with a `ship_id`, of which each ship's can be computed without the others'.

    A ship's rows are computed again if her `basis` differs, or if she is among the
    `changed_ships` since the mark at which they were computed.
    """

    compute: Callable[["CachedFleet"], Frame[RowT]]
    basis: Callable[["CachedFleet"], Basis] = lambda cached: cached.basis(cached.today)
    changed_ships: ChangedShips = lambda cached, then: cached.ships_changed_since(then)


@dataclass(frozen=True)
class _Kept(Generic[T]):
    generation: int
    mark: Mark
    basis: Basis
    value: T


class _Store:
    """The latest value of each result. A restored database gets a new store."""

    def __init__(self) -> None:
        self.kept: dict[Hashable, _Kept[Any]] = {}
        self._locks: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()
        self._making = threading.Lock()

    def lock(self, key: Hashable) -> threading.RLock:
        """Return the lock that keeps two requests from computing the same result.

        No result depends on itself, so these locks cannot deadlock.
        """
        with self._making:
            return self._locks.setdefault(key, threading.RLock())


@dataclass(frozen=True)
class _State:
    """One state of the database on one day. A later one has a higher `generation`."""

    today: date
    mark: Mark
    generation: int
    store: _Store
    values: dict[Hashable, Any] = field(default_factory=dict)


class Cache:
    def __init__(self) -> None:
        self._latest: _State | None = None
        self._lock = threading.Lock()

    def current(self, session: Session, today: date) -> "CachedFleet":
        mark = read_mark(session)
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
        if latest and has_reached(session, latest.mark):
            explained = mark[Subject.ANYTHING] == latest.mark[Subject.ANYTHING]
            store = latest.store if explained else _Store()
            self._latest = _State(today, mark, latest.generation + 1, store)
            return self._latest
        with Session(session.get_bind()) as now:
            if latest and has_reached(now, latest.mark):
                # This snapshot was taken just before a write that another request has seen.
                return _State(today, mark, _OVERTAKEN, latest.store)
        self._latest = _State(today, mark, 0, _Store())
        return self._latest


class CachedFleet:
    """One request's access to the whole fleet, or to some ships. It checks no user's rights.

    The frames are shared, so never alter one in place.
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
        """Return the whole fleet or these ships alone, whichever is quicker to compute."""
        most = max(_FEW_SHIPS, _MOST_READ_AGAIN * len(self.whole.register.ships))
        return self.whole if len(ship_ids) > most else self.of_ships(ship_ids)

    def close(self) -> None:
        """Drop the narrowed fleets. They refer back to this one, and so would stay in memory."""
        self._own.clear()

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Keep a result until anything changes; for a narrowed fleet, until the request ends."""
        values = self._own if self._whole else self._state.values
        if key not in values and self._whole:
            values[key] = compute()
        elif key not in values:
            with self._state.store.lock(key):
                if key not in values:
                    values[key] = compute()
        value: T = values[key]
        return value

    def keep_while(self, key: Hashable, version: Hashable, compute: Callable[[], T]) -> T:
        """Keep a result for as long as it is asked for with the same `version`."""
        store, basis = self._state.store, {0: version}
        with store.lock(key):
            kept = store.kept.get(key)
            value: T = kept.value if kept and kept.basis == basis else compute()
            return self._keep(key, basis, value)

    def version_of(self, *subjects: Subject) -> Hashable:
        """Return a value that differs after any change to these subjects."""
        return tuple(self.mark[subject] for subject in (*subjects, Subject.ANYTHING))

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
        """Return for each ship her part of the register, the settings and `more`."""
        whole, version = self.whole, self.version_of(Subject.REGISTER)
        digests = whole.once(
            "digests",
            lambda: whole.keep_while("digests", version, lambda: ship_digests(whole.register)),
        )
        common = (*vars(self.policy).values(), *more)
        return {ship_id: (digest, common) for ship_id, digest in digests.items()}

    def changes_since(self, then: Mark) -> list[Change]:
        return self.whole.once((changes_since, then), lambda: changes_since(self.session, then))

    def ships_changed_since(self, then: Mark) -> set[int]:
        def find() -> set[int]:
            return changed_ships(self.changes_since(then), self.whole.register.ships.index.tolist())

        return self.whole.once((changed_ships, then), find)

    @property
    def fleet(self) -> Fleet:
        """A narrowed fleet fits distributions to its own ships alone. `pooled` has the fleet's."""
        return self.once("fleet", self._read_fleet if self._whole else self._whole_fleet)

    def _read_fleet(self) -> Fleet:
        return fleet_of(self.session, self.register, self.today, manoeuvres=True)

    def _whole_fleet(self) -> Fleet:
        basis, kept = self.basis(), self._state.store.kept.get("fleet")
        outdated = self._outdated(kept, basis, CachedFleet.ships_changed_since)
        if kept is None or len(outdated) > max(_FEW_SHIPS, len(basis) / 2):
            return self._keep("fleet", basis, self._read_fleet())
        old: Fleet = kept.value
        log, events = old.log, old.events
        if outdated:
            fresh, engines = self.of_ships(outdated).fleet, old.register.engines
            gone = ints(engines.index[engines["ship_id"].isin(outdated)])
            log = splice_log(log, fresh.log, gone)
            events = splice_events(events, fresh.events, gone)
        fleet = fleet_with(self.session, self.register, self.today, log, Known(events=events))
        return self._keep("fleet", basis, fleet)

    def rows(self, view: CachedView[RowT]) -> Frame[RowT]:
        """Return the view's rows in the order of the ships' ids."""
        return self.once(view, lambda: self._own_rows(view) if self._whole else self._all(view))

    def _own_rows(self, view: CachedView[RowT]) -> Frame[RowT]:
        """It does not take the view's lock, so one ship's page need not wait for all ships."""
        kept, ids = self._state.store.kept.get(view), self._ship_ids or frozenset()
        if kept and ids.isdisjoint(
            self._outdated(kept, view.basis(self.whole), view.changed_ships)
        ):
            return rows_of(kept.value, ids)
        return in_ship_order(view.compute(self))

    def _all(self, view: CachedView[RowT]) -> Frame[RowT]:
        basis, kept = view.basis(self), self._state.store.kept.get(view)
        outdated = self._outdated(kept, basis, view.changed_ships)
        if kept is None or (some := self.covering(outdated)) is self:
            return self._keep(view, basis, in_ship_order(view.compute(self)))
        rows = splice_ships(kept.value, some.rows(view), outdated) if outdated else kept.value
        return self._keep(view, basis, rows)

    def _outdated(self, kept: _Kept[Any] | None, basis: Basis, changed: ChangedShips) -> set[int]:
        """Return the ships to compute again. Rows newer than this snapshot are good enough."""
        if kept is None:
            return set(basis)
        ships = {ship for ship in {*basis, *kept.basis} if basis.get(ship) != kept.basis.get(ship)}
        return ships | changed(self.whole, kept.mark) if kept.mark != self.mark else ships

    def _keep(self, key: Hashable, basis: Basis, value: T) -> T:
        """Store the value, unless a newer one is there. The caller holds the key's lock."""
        state = self._state
        kept = state.store.kept.get(key)
        if state.generation >= (kept.generation if kept else 0):
            state.store.kept[key] = _Kept(state.generation, state.mark, basis, value)
        return value
