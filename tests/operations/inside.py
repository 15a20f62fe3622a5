"""The inside of a test's `pms` process: the real command, which can be held at a statement."""

import os
import re
import sys
import threading
from collections import Counter
from types import SimpleNamespace

import sqlalchemy as sa

from pmsapp.cli.main import pms
from pmsapp.core import db
from tests.wording import reword


class _Hold:
    """Holds the first thread that sends such statements in turn, just before the last."""

    def __init__(self, control, patterns):
        self._control, self._released = control, threading.Event()
        self._arm(patterns)
        threading.Thread(target=self._obey, daemon=True).start()
        sa.event.listen(sa.Engine, "before_cursor_execute", lambda *given: self._see(given[2]))
        sa.event.listen(sa.Engine, "commit", lambda _: self._see("COMMIT"))
        sa.event.listen(sa.Engine, "rollback", lambda _: self._see("ROLLBACK"))

    def _arm(self, patterns):
        self._released.clear()
        self._seen, self._patterns = Counter(), patterns

    def _obey(self):
        try:
            while True:
                if patterns := self._control.recv():
                    self._arm(patterns)
                    self._control.send("armed")
                else:
                    self._released.set()
        except (EOFError, OSError):
            # The test has gone.
            os._exit(1)

    def _see(self, statement):
        thread, patterns = threading.get_ident(), self._patterns
        if patterns and re.search(patterns[self._seen[thread]], statement):
            self._seen[thread] += 1
            if self._seen[thread] == len(patterns):
                self._patterns = ()
                self._control.send("held")
                self._released.wait()


def run(arguments, output, control, hold_at):
    os.dup2(output.fileno(), 2)
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1)
    # So that a few rows reach SQLite's files before the commit, as those of a large import do.
    db._CACHE_KIB = 1
    reword(SimpleNamespace(setattr=setattr))
    _Hold(control, hold_at)
    pms(arguments, prog_name="pms")
