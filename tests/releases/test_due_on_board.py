"""A postponement must not hide from the office that a ship on 62f6e24 would show a job too late."""

from datetime import timedelta

from tests.office import TODAY, ago, one
from tests.releases.old_release import exchange
from tests.sync.sides import run

GREASE = {"job": "Grease", "position": 1}
POSTPONED = GREASE | {"date": TODAY, "reason": "Weather"}


def statuses_in_a_month(*sides, **where):
    for side in sides:
        side.today += timedelta(days=30)
    return [side.due("--ship", "Aurora", **GREASE, **where)["status"] for side in sides]


def test_she_lacks_the_date_that_counts_again_after_a_postponement(new_office, old_ship):
    office, ship = new_office, old_ship
    office.load(
        jobs={"job": "Grease", "interval_h": 900, "interval_days": 7},
        work=run(9, **GREASE),
        postponements=POSTPONED | {"until_date": TODAY + timedelta(days=3)},
    )
    exchange(office, ship)
    later = one(office.status()["due_later"], engine="Main", **GREASE)
    assert (later["due_date"], later["ship_due_date"]) == ("2026-06-04", None)
    assert statuses_in_a_month(office, ship, engine="Main") == ["overdue", "ok"]


def test_she_keeps_a_postponement_in_hours_on_a_machine_without_a_meter(new_office, old_ship):
    office, ship = new_office, old_ship
    boat, hook = {"engine": "Boat"}, {"model": "B", "part": "Hook"}
    monthly = hook | {"job": "Grease", "interval_months": 1}
    office.load(
        engines=boat | {"model": "B"},
        parts=hook,
        jobs=monthly | {"interval_h": 400},
        work=ago(40, **boat, **GREASE),
        postponements=POSTPONED | boat | {"until_h": 500},
    )
    office.load(engines=boat | {"model": "B", "metered": "no"}, jobs=monthly | {"interval_h": ""})
    exchange(office, ship)
    later = one(office.status()["due_later"], **boat)
    assert (later["due_date"], later["ship_due_date"]) == ("2026-05-22", None)
    assert statuses_in_a_month(office, ship, **boat) == ["overdue", "postponed"]
