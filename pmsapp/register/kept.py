"""The register, read once and kept until it changes. At 500 ships, reading it takes far longer
than storing an entry.
"""

import threading

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.register.queries import Register, load_register

# Every change to the register is audited. The time tells apart two entries that had one id, as
# after a rollback or a restore.
_LAST_CHANGE = (
    sa.select(AuditEntry.id, AuditEntry.recorded_at).order_by(AuditEntry.id.desc()).limit(1)
)
_kept: dict[object, Register] = {}
_reading = threading.Lock()


def kept_register(session: Session) -> Register:
    """As `load_register`, but not in the middle of a change to it. Never alter a frame of it."""
    connection = session.connection()
    mark = connection.engine.url, connection.execute(_LAST_CHANGE).first()
    with _reading:
        if mark not in _kept:
            _kept.clear()
            _kept[mark] = load_register(session)
        return _kept[mark]
