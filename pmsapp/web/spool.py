"""A large request's body, which waitress keeps in a temporary file until it is whole."""

import io
from contextlib import suppress
from typing import Any

from waitress.buffers import OverflowableBuffer

from pmsapp.core.errors import DiskFullError


class Spool(OverflowableBuffer):
    """On a full disk waitress would drop the connection. With this the application answers."""

    _fault: OSError | None = None

    def append(self, s: bytes) -> None:
        if self._fault is None:
            try:
                super().append(s)
            except OSError as error:
                self._fault = error

    def getfile(self) -> Any:
        return _Lost(self._fault) if self._fault else super().getfile()

    def close(self) -> None:
        # Closing tries once more to write what did not fit.
        with suppress(OSError):
            super().close()


class _Lost(io.RawIOBase):
    """It raises once and is then empty, since the error page too looks for what was typed."""

    def __init__(self, fault: OSError) -> None:
        self._faults = [fault]

    def readinto(self, _: Any) -> int:
        if self._faults:
            raise DiskFullError(self._faults.pop())
        return 0
