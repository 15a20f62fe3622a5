"""Computing the cached views before anyone asks: at the start, at midnight and after a change."""

import time
from collections.abc import Callable
from datetime import date

from pmsapp.cache import fleet_views
from pmsapp.cache.store import Cache
from pmsapp.core.changes import Mark
from pmsapp.core.db import Database

# While entries keep coming, this leaves most of the server's time to them.
_REST_PER_SECOND_OF_WORK = 3
_LONGEST_REST_S = 10
_PATIENCE_S = 10


class Warming:
    """No result depends on this, since a request computes whatever is missing."""

    def __init__(self, database: Database, today: Callable[[], date], cache: Cache) -> None:
        self._database, self._today, self._cache = database, today, cache
        self._done: tuple[date, Mark] | None = None
        self._rest_until = self._gives_way_until = 0.0

    def catch_up(self, stopping: Callable[[], bool], busy: Callable[[], bool]) -> None:
        """Python runs one thread at a time, so a `busy` server goes first."""
        began = time.monotonic()
        if began < self._rest_until:
            return
        try:
            finished = self._work(lambda: stopping() or (began < self._gives_way_until and busy()))
        except Exception:
            self._rest_until = time.monotonic() + _LONGEST_REST_S
            raise
        if finished:
            ended = time.monotonic()
            rest_s = min(_REST_PER_SECOND_OF_WORK * (ended - began), _LONGEST_REST_S)
            self._rest_until, self._gives_way_until = ended + rest_s, ended + _PATIENCE_S

    def _work(self, interrupted: Callable[[], bool]) -> bool:
        with self._cache.read(self._database, self._today()) as cached:
            if self._done != (cached.today, cached.mark):
                for view in fleet_views.daily(cached.today):
                    if interrupted():
                        return False
                    cached.rows(view)
                self._done = cached.today, cached.mark
        return True
