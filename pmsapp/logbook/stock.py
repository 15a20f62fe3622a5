"""The counts of spares on board."""

from collections.abc import Collection
from datetime import date

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import day_number, day_numbers, same_values, take
from pmsapp.core.rows import Frame, Row
from pmsapp.logbook.kinds import StockCount
from pmsapp.logbook.queries import is_superseded, read_at_least

_STORED = StockCount.__table__
_STANDING = (
    sa.select(*(_STORED.c[name] for name in ("ship_id", "part_id", "date", "on_hand")))
    .where(~_STORED.c.withdrawn, ~is_superseded(_STORED))
    .order_by(_STORED.c.date, _STORED.c.recorded_at, _STORED.c.seq)
)


class LatestCount(Row):
    """The last count of one part on one ship."""

    ship_id: int
    part_id: int
    counted: int
    count_day: float
    """A day number."""


def latest_counts(
    session: Session, ship_ids: Collection[int], until: date | None = None
) -> Frame[LatestCount]:
    """A part that was never counted has no row. Of two counts on one day, the later one holds."""
    stored = read_at_least(session, _STANDING, _STORED.c.ship_id, ship_ids)
    counts = {name: stored[name] for name in ("ship_id", "part_id")}
    counts |= {"counted": stored["on_hand"], "count_day": day_numbers(stored["date"])}
    if until:
        counts = take(counts, counts["count_day"] <= day_number(until))
    stores, _ = same_values(counts, counts, ["ship_id", "part_id"])
    return LatestCount.frame(take(counts, ~pd.Index(stores).duplicated(keep="last")))
