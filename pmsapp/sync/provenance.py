"""Which side of the exchange an entry was written on."""

from functools import cache

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.disagreements.rulings import Namer
from pmsapp.logbook.disagreements.verdicts import SideName
from pmsapp.logbook.models import MADE_BY_MERGING
from pmsapp.register.copies import is_ship_copy
from pmsapp.sync.models import SyncPackage
from pmsapp.sync.streams import ENTRIES


def side_namer(session: Session) -> Namer:
    """It names the sides only if one came in a package and the other was written here."""
    sides = SideName.SHIP, SideName.OFFICE
    here, there = sides if is_ship_copy(session) else sides[::-1]

    @cache
    def received(ship_id: int) -> list[dict[str, list[int]]]:
        query = sa.select(SyncPackage.marks).filter_by(ship_id=ship_id, outgoing=False)
        return list(session.scalars(query.where(SyncPackage.entries > 0)))

    def name(ship_id: int, table: str, seq: int) -> SideName | None:
        stream = ENTRIES[table]
        uuid = session.scalar(sa.select(stream.table.c.uuid).where(stream.counter == int(seq)))
        if str(uuid).startswith(MADE_BY_MERGING):
            return None
        spans = (marks[stream.name] for marks in received(ship_id) if stream.name in marks)
        return there if any(before < seq <= last for before, last in spans) else here

    def names(case: Disagreement) -> tuple[SideName, SideName] | None:
        first, second = (name(case.ship_id, *case.sides[n]) for n in (0, -1))
        return (first, second) if first and second and first != second else None

    return names
