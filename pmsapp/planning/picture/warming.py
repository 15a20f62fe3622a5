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


class Warming:
    def __init__(self, database: Database, today: Callable[[], date], pictures: Pictures) -> None:
        self._database, self._today, self._pictures = database, today, pictures
        self._done: tuple[date, Mark] | None = None
        self._rest_until = 0.0

    def catch_up(self, stopping: Callable[[], bool] = lambda: False) -> None:
        """No answer depends on this: a page works out for itself whatever is missing."""
        began = time.monotonic()
        if began < self._rest_until:
            return
        with self._pictures.read(self._database, self._today()) as picture:
            if self._done == (picture.today, picture.mark):
                return
            self._done = picture.today, picture.mark
            for figure in figures.daily(picture.today):
                if not stopping():
                    picture.rows(figure)
        ended = time.monotonic()
        self._rest_until = ended + min(_REST_PER_SECOND_OF_WORK * (ended - began), _LONGEST_REST_S)
