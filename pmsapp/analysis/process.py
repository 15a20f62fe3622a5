"""An analysis in a child process, which gives way to the server and takes its memory with it.

The child imports this module before its priority is lowered, so the heavy imports come later.
"""

import ctypes
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from datetime import date
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from pmsapp.analysis import messages
from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import Message

if TYPE_CHECKING:
    from pmsapp.analysis.turn import Turn
    from pmsapp.core.db import Database

_NAME = "analysis"
_NICENESS = 10
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


class ChildFaultError(Exception):
    """An error in the program itself. Its text is the child's traceback."""


def analyse_apart(
    database: "Database", turn: "Turn", today: date, report: Callable[[int], None]
) -> int:
    """As `run.analyse`, with the fleet's own criterion and estimate."""
    # Not forked, which would copy the server's threads' locks and its connections. The arguments
    # go down a pipe, so the database's password is on no command line.
    context = multiprocessing.get_context("spawn")
    news, childs_end = context.Pipe(duplex=False)
    location = str(database.path or database.engine.url.render_as_string(hide_password=False))
    arguments = childs_end, location, pickle.dumps(turn), today
    child = context.Process(target=_child, args=arguments, name=_NAME, daemon=True)
    with news:
        with childs_end:
            child.start()
        try:
            while True:
                match news.recv():
                    case "step", int(step):
                        report(step)
                    case "saved", int(run_id):
                        return run_id
                    case "refused", str(stored):
                        raise PmsError(messages.load_error(stored))
                    case "failed", Exception() as error:
                        raise error
        except EOFError:
            child.join()
            raise PmsError(_cause_of_death(child.exitcode)) from None
        finally:
            child.kill()
            child.join()


def end_children() -> None:
    """The results are one transaction, so a child may end at any moment."""
    for child in multiprocessing.active_children():
        if child.name == _NAME:
            child.terminate()


def _cause_of_death(exit_code: int | None) -> Message:
    if exit_code == -signal.SIGTERM:
        return messages.SERVER_STOPPED()
    return messages.PROCESS_KILLED(exit_code=exit_code)


def _child(news: Connection, location: str, turn: bytes, today: date) -> None:
    # Ctrl+C reaches every process of the terminal. The server will end this one.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _give_way()
    # Importing pandas and reading rows make many objects and little garbage.
    gc.set_threshold(50_000)
    try:
        news.send(("saved", _analyse(news, location, turn, today)))
    except PmsError as error:
        news.send(("refused", messages.dump_error(error)))
    except MemoryError:
        news.send(("failed", MemoryError()))
    except Exception:
        news.send(("failed", ChildFaultError(traceback.format_exc())))


def _analyse(news: Connection, location: str, turn: bytes, today: date) -> int:
    from pmsapp.analysis.run import analyse
    from pmsapp.core import schema
    from pmsapp.core.db import Database

    with Database(location) as database:
        # A newer program may have been installed under the running server.
        schema.require_current(database)
        return analyse(database, pickle.loads(turn), today, lambda n: news.send(("step", n)))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _give_way() -> None:
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(_NICENESS)
