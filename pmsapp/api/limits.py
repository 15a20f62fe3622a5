"""How much, and how often, a sender may send."""

import math
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Hashable

from flask import abort

from pmsapp.api import messages

LARGEST_BODY = 2**20
REQUESTS_PER_MINUTE = 600
_WINDOW_S = 60


class RateLimit:
    """Counted in this process alone, so that a refusal waits for no database."""

    def __init__(
        self, most: int = REQUESTS_PER_MINUTE, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._most, self._clock = most, clock
        self._recent: dict[Hashable, deque[float]] = defaultdict(deque)
        self._lock = threading.Lock()

    def admit(self, sender: Hashable) -> None:
        with self._lock:
            now, recent = self._clock(), self._recent[sender]
            while recent and recent[0] <= now - _WINDOW_S:
                recent.popleft()
            if len(recent) >= self._most:
                wait = math.ceil(recent[0] + _WINDOW_S - now)
                abort(429, messages.TOO_OFTEN(count=self._most, seconds=wait), retry_after=wait)
            recent.append(now)
