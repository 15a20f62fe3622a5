"""The register, read once and kept until it changes.

At 500 ships, reading it takes far longer than storing an entry.
"""

import threading

from sqlalchemy.orm import Session

from pmsapp.core.changes import Subject, read_register_version
from pmsapp.core.recording import recorder_of
from pmsapp.register.queries import Register, load_register

_kept: dict[object, Register] = {}
_reading = threading.Lock()


def kept_register(session: Session) -> Register:
    """Return what `load_register` would. The frames are shared, so never alter one."""
    if recorder := recorder_of(session):
        session.flush()
        # The change log will not show this transaction's own changes until it commits.
        if recorder.has_changed(Subject.REGISTER):
            return load_register(session)
    version = session.connection().engine.url, read_register_version(session)
    with _reading:
        if version not in _kept:
            _kept.clear()
            _kept[version] = load_register(session)
        return _kept[version]
