"""What the changes in the change log mean for the cache, whichever process made them."""

from collections.abc import Collection, Iterable

from pmsapp.core.changes import Change, Subject
from pmsapp.logbook.kinds import KINDS

# A cached view has these in its basis, or does not depend on them.
_NOT_BY_SHIP = {Subject.REGISTER, Subject.SETTINGS, Subject.LINKS, Subject.RUNS, Subject.PHOTOS}
_BEYOND_ALL_ROWS = 2**31 - 1


def changed_ships(changes: Iterable[Change], all_ships: Collection[int]) -> set[int]:
    """Return the ships that have new entries, intervals, decisions, rulings or reviews."""
    named = {change.ship_id for change in changes if change.subject not in _NOT_BY_SHIP}
    return set(all_ships) if None in named else {id_ for id_ in named if id_ is not None}


def last_seqs_before(changes: Collection[Change]) -> dict[str, int]:
    """Return for each kind of entry a seq up to which these changes added no rows."""
    return {
        kind.name: min(
            ((c.first_row or 1) - 1 for c in changes if c.subject == kind.model.__tablename__),
            default=_BEYOND_ALL_ROWS,
        )
        for kind in KINDS
    }
