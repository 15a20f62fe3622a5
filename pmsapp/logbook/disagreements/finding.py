"""Where the logbook disagrees with itself or with the register.

They are computed from the entries and never stored, so every copy finds the same ones, and one
that a correction has fixed is gone.
"""

from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.disagreements.conflicting_edits import conflicting_edits
from pmsapp.logbook.disagreements.duplicates import duplicate_failures, duplicate_work
from pmsapp.logbook.disagreements.hours import contradictions, lower_readings
from pmsapp.logbook.disagreements.misplaced import misplaced, ships_future_entries
from pmsapp.logbook.models import Ruling
from pmsapp.register.copies import linked_ships
from pmsapp.register.queries import Register


def find_disagreements(session: Session, register: Register, today: date) -> list[Disagreement]:
    """Return the disagreements of the register's ships that the office has not settled."""
    # By ship, since a package may bring rulings, and speaks for its own ship alone.
    rulings = session.execute(sa.select(Ruling.ship_id, Ruling.disagreement))
    settled = {(ship_id, key) for ship_id, key in rulings}
    # Most kinds arise only in a merge. In a single logbook the second entry is refused.
    linked = [id_ for id_ in linked_ships(session) if id_ in register.ships.index]
    merged = register.engines[register.engines["ship_id"].isin(linked)]
    found = [
        *duplicate_failures(session, register, settled),
        *misplaced(session, register, merged, today),
        *(conflicting_edits(session, linked) if linked else ()),
        *(duplicate_work(session, merged, settled) if linked else ()),
        *(lower_readings(session, merged) if linked else ()),
        *(ships_future_entries(session, register, today) if linked else ()),
    ]
    unsettled = [each for each in found if (each.ship_id, each.key) not in settled]
    # No ruling makes a wrong reading right.
    unsettled += contradictions(session, merged) if linked else ()
    return sorted(unsettled, key=lambda each: each.order)
