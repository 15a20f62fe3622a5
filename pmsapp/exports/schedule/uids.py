"""A line's UID in a calendar, which stays the same when its date or its names change."""

import uuid

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.rows import Frame
from pmsapp.logbook.kinds import Reading
from pmsapp.register.rows import EngineRow
from pmsapp.sync.models import SyncLink
from pmsapp.sync.state import office_births

_NAMESPACE = uuid.UUID("6f1d0c0e-52b7-4a55-9a0b-7d3c1e8f4b26")


class Uids:
    """Every database has a machine 1; the moment at which it was entered tells them apart.

    A ship's copy has the office's ids and moments, and so gives the office's UIDs.
    """

    def __init__(self, session: Session) -> None:
        aboard = session.scalar(sa.select(SyncLink.births).where(SyncLink.on_board))
        self._births = office_births(session) if aboard is None else aboard
        # For machines that are older than the audit trail.
        self._otherwise = session.scalar(sa.select(Reading.uuid).order_by(Reading.seq).limit(1))

    def of(self, engine_id: int, job_id: int, position: int, round_: int) -> str:
        """`round_` counts the times done too, so that a sign-off keeps the later UIDs."""
        born = self._births.get(f"engine {engine_id}", self._otherwise)
        return str(uuid.uuid5(_NAMESPACE, f"{born} {engine_id} {job_id} {position} {round_}"))

    def of_undated(self, engines: Frame[EngineRow]) -> dict[str, str]:
        """By ship, for the list of her jobs without a date. Her first machine stands for her."""
        firsts = engines["ship"].sort_index().drop_duplicates()
        return {ship: self.of(id_, 0, 0, 0) for id_, ship in zip(firsts.index, firsts, strict=True)}
