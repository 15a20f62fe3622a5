"""Results that pool the whole fleet, and so cannot be worked out again ship by ship."""

import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from pmsapp.db import utc_now
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.picture.changes import AUDIT, INTERVALS, RUNS
from pmsapp.planning.picture.keeping import Picture

T = TypeVar("T")
# From here on a study takes seconds, and entries come too often to start again after each.
_MANY_COMPONENTS = 10_000
_KEPT_FOR = timedelta(minutes=10)


class Studies:
    """Of the fleet as it stood at one moment."""

    def __init__(self, picture: Picture) -> None:
        self.mark, self.taken_at = picture.mark, utc_now()
        self.fleet = picture.fleet
        self._results: dict[object, Any] = {}
        self._locks: dict[object, threading.Lock] = defaultdict(threading.Lock)

    def of(self, work_out: Callable[[Fleet], T]) -> T:
        with self._locks[work_out]:
            if work_out not in self._results:
                self._results[work_out] = work_out(self.fleet)
        result: T = self._results[work_out]
        return result


@dataclass
class _Held:
    studies: Studies | None = None


def studies_now(picture: Picture) -> Studies:
    return picture.whole.once(Studies, lambda: Studies(picture.whole))


def recent_studies(picture: Picture, unless_taken_at: str | None = None) -> Studies:
    """A large fleet's may lack the last minutes' entries, as their `mark` shows. Say so."""
    if len(picture.whole.register.components) < _MANY_COMPONENTS:
        return studies_now(picture)
    terms = picture.today, *(picture.mark[name] for name in (AUDIT, INTERVALS, RUNS))
    held = picture.lasting(_Held, terms, _Held)
    if (
        held.studies is None
        or abs(utc_now() - held.studies.taken_at) > _KEPT_FOR
        or held.studies.taken_at.isoformat() == unless_taken_at
    ):
        held.studies = studies_now(picture)
    return held.studies
