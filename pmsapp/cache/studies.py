"""Results that pool the whole fleet, and so cannot be computed again ship by ship."""

import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from pmsapp.cache.store import CachedFleet
from pmsapp.core.changes import Subject
from pmsapp.core.db import utc_now
from pmsapp.fleet.snapshot import Fleet

T = TypeVar("T")
# From here on a study takes seconds, and entries come too often to start again after each.
_MANY_COMPONENTS = 10_000
_KEPT_FOR = timedelta(minutes=10)


class Studies:
    """The studies of the fleet as it was at one moment, each computed when first asked for."""

    def __init__(self, cached: CachedFleet) -> None:
        self.mark, self.taken_at = cached.mark, utc_now()
        self.fleet = cached.fleet
        self._results: dict[object, Any] = {}
        self._locks: dict[object, threading.Lock] = defaultdict(threading.Lock)

    def of(self, compute: Callable[[Fleet], T]) -> T:
        with self._locks[compute]:
            if compute not in self._results:
                self._results[compute] = compute(self.fleet)
        result: T = self._results[compute]
        return result


@dataclass
class _Held:
    studies: Studies | None = None


def studies_now(cached: CachedFleet) -> Studies:
    return cached.whole.once(Studies, lambda: Studies(cached.whole))


def recent_studies(cached: CachedFleet, unless_taken_at: str | None = None) -> Studies:
    """For a large fleet they may lack the last minutes' entries, which the page must then say."""
    if len(cached.whole.register.components) < _MANY_COMPONENTS:
        return studies_now(cached)
    version = cached.version_of(Subject.REGISTER, Subject.SETTINGS, Subject.INTERVALS, Subject.RUNS)
    held = cached.keep_while(_Held, (cached.today, version), _Held)
    if (
        held.studies is None
        or abs(utc_now() - held.studies.taken_at) > _KEPT_FOR
        or held.studies.taken_at.isoformat() == unless_taken_at
    ):
        held.studies = studies_now(cached)
    return held.studies
