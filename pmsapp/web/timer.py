"""What a server does by itself, every so often."""

import logging
import threading
from collections.abc import Callable
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler

from pmsapp.core.errors import PmsError

_log = logging.getLogger(__name__)


class Timer:
    def __init__(self) -> None:
        # It would report each tick, and each that it leaves out because the last is still at work.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        late_ticks = {"coalesce": True, "max_instances": 1, "misfire_grace_time": None}
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults=late_ticks)
        self.stopping = threading.Event()

    def every(self, seconds: float, name: str, job: Callable[[], object]) -> None:
        """From the timer's start on, each job in a thread of its own."""
        last_fault = None

        def tick() -> None:
            nonlocal last_fault
            try:
                job()
            except Exception as error:
                # Once, since a database may be down for days.
                if str(error) != last_fault:
                    own = not isinstance(error, PmsError)
                    _log.error("%s failed. %s", name, error, exc_info=own)
                last_fault = str(error)
            else:
                if last_fault is not None:
                    _log.info("%s works again.", name)
                last_fault = None

        self._scheduler.add_job(tick, "interval", seconds=seconds, next_run_time=datetime.now(UTC))

    def start(self) -> None:
        self._scheduler.start()

    def stop(self) -> None:
        """Waits for the jobs at work."""
        self.stopping.set()
        self._scheduler.shutdown()
