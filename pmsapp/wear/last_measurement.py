"""What a new measurement is compared with: the last one in its position."""

from sqlalchemy.orm import Session

from pmsapp.core.frames import Record, day_number
from pmsapp.fleet.events import Cause
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.browsing import last_measurements

Place = tuple[int, int, int]
"""The machine's id, the part's id and the position."""


def last_wear(session: Session, fleet: Fleet) -> dict[Place, Record]:
    """Each with its `value` and `date`, and whether the part was `renewed` that day or later."""
    found = last_measurements(session, fleet.register.engines.index.tolist())
    if not found:
        return {}
    renewals = fleet.events.renewals
    days = renewals[renewals["cause"] != Cause.START].groupby("component_id")["day"].max()
    places = fleet.register.components.join(days, how="inner")
    renewed = places.set_index(["engine_id", "part_id", "position"])["day"].to_dict()
    return {
        place: {
            "value": last["value"],
            "date": last["date"],
            "renewed": place in renewed and bool(renewed[place] >= day_number(last["date"])),
        }
        for place, last in found.items()
    }
