"""Working the figures out before anyone asks: at the start, at midnight and after each change."""

import time
from collections.abc import Callable
from datetime import date

from pmsapp.db import Database
from pmsapp.planning.picture import figures
from pmsapp.planning.picture.changes import Mark
from pmsapp.planning.picture.keeping import Pictures

# While entries keep coming, this leaves most of the server's time to them.
_REST_PER_SECOND_OF_WORK = 3
_LONGEST_REST_S = 10
_PATIENCE_S = 10


class Warming:
    """No answer depends on it: a request works out for itself whatever is missing."""

    def __init__(self, database: Database, today: Callable[[], date], pictures: Pictures) -> None:
        self._database, self._today, self._pictures = database, today, pictures
        self._done: tuple[date, Mark] | None = None
        self._rest_until = self._gives_way_until = 0.0

    def catch_up(self, stopping: Callable[[], bool], busy: Callable[[], bool]) -> None:
        """Python runs one thread at a time, so this gives way for a while to a `busy` server."""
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
        with self._pictures.read(self._database, self._today()) as picture:
            if self._done != (picture.today, picture.mark):
                for figure in figures.daily(picture.today):
                    if interrupted():
                        return False
                    picture.rows(figure)
                self._done = picture.today, picture.mark
        return True
