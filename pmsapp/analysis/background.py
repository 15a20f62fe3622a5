"""A server's analyses. A thread holds the turn and keeps the log, while a child computes."""

import logging
import threading
import time
from contextlib import ExitStack
from datetime import date
from functools import partial

from pmsapp.analysis.process import analyse_apart, end_children
from pmsapp.analysis.turn import NotMyTurnError, Turn, last_progress, take_turn
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError

__all__ = ["last_progress", "start_analysis", "stop_analysis"]

_THREAD = "analysis"
_STOPPING_S = 5
_log = logging.getLogger(__name__)


def start_analysis(
    database: Database, author: str, today: date, *, automatic_after: int | None = None
) -> bool:
    """False if it is another's turn. `automatic_after` is as for `take_turn`."""
    with ExitStack() as held:
        try:
            turn = held.enter_context(take_turn(database, author, automatic_after=automatic_after))
        except NotMyTurnError:
            return False
        arguments = held.pop_all(), database, turn, today
    threading.Thread(target=_run_to_the_end, args=arguments, name=_THREAD, daemon=True).start()
    return True


def stop_analysis() -> None:
    """End this process's analysis, if it has one, and give it a moment to note that."""
    patience_ends = time.monotonic() + _STOPPING_S
    for thread in (thread for thread in threading.enumerate() if thread.name == _THREAD):
        while thread.is_alive() and time.monotonic() < patience_ends:
            # Again and again, since the child may be only about to start.
            end_children()
            thread.join(0.1)


def _run_to_the_end(held: ExitStack, database: Database, turn: Turn, today: date) -> None:
    _log.info("An analysis is started by %s.", turn.author)
    began = time.monotonic()
    try:
        with held:
            run_id = analyse_apart(database, turn, today, partial(turn.begin_step, database))
    except PmsError as error:
        _log.error("The analysis failed. %s", error)
    except Exception:
        _log.exception("The analysis failed.")
    else:
        _log.info("Analysis %d is saved, after %.0f s.", run_id, time.monotonic() - began)
