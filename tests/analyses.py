"""A small fleet with known advice, and a server's analyses as a test can follow them."""

import threading
import time
from contextlib import contextmanager
from unittest.mock import patch

from pmsapp.analysis import run as analysis
from tests.office import OVERHAUL, RATES, at

PATIENCE_S = 120
# Cp = 100 + 2 x 50 = 200 and Cf = 100 + 0.9 x 1000 = 1000, so the advice is 500 h.
PART = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
JOB = OVERHAUL | {"interval_h": 1000, "labour_h": 2}
FLEET = {"ships": RATES, "parts": PART, "jobs": JOB, "hours": [at(0), at(100)]}


def wait_for_analysis():
    for thread in threading.enumerate():
        if thread.name == "analysis":
            thread.join(PATIENCE_S)
            assert not thread.is_alive()


@contextmanager
def in_this_process():
    """A child takes longer to start than a test to run. What the block starts ends with it."""
    with patch("pmsapp.analysis.background.analyse_apart", analysis.analyse):
        try:
            yield
        finally:
            wait_for_analysis()


@contextmanager
def paused():
    """Gives a function that waits for the next analysis of this process to stop half way."""
    reached, go_on, advise = threading.Event(), threading.Event(), analysis.advise

    def held(*arguments, **more):
        if not reached.is_set():
            reached.set()
            go_on.wait(PATIENCE_S)
        return advise(*arguments, **more)

    def half_way():
        assert reached.wait(PATIENCE_S)

    with in_this_process(), patch.object(analysis, "advise", held):
        try:
            yield half_way
        finally:
            go_on.set()


def failing(error):
    return patch.object(analysis, "advise", side_effect=error)


def eventually(found):
    ends = time.monotonic() + PATIENCE_S
    while not (value := found()):
        assert time.monotonic() < ends
        time.sleep(0.01)
    return value
