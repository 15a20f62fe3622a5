"""Jobs in days, on a machine without a meter."""

from pmsapp.logbook import service
from tests.api.ship import day
from tests.office import one
from tests.wording import says


def test_a_weekly_job_on_a_lifeboat_is_listed_and_signed_off_without_hours(office, aurora):
    office.load(
        engines={"engine": "Boat", "model": "B", "metered": "no"},
        parts={"model": "B", "part": "Hook"},
        jobs={"model": "B", "part": "Hook", "job": "Grease", "interval_days": 7},
    )
    machines = {each["engine"]: each["metered"] for each in aurora.get("register")["items"]}
    assert machines == {"Main": True, "Boat": False}
    assert one(aurora.get("schedule")["items"], job="Grease")["interval_days"] == 7

    done = {"id": "w", "engine": "Boat", "job": "Grease", "date": day(2)}
    refused = aurora.post("work", done | {"hours": 5})
    assert says(refused["fields"]["hours"], service.HOURS_WITHOUT_METER)
    assert aurora.post("work", done)["status"] == 201
    item = one(aurora.get("due", all="true")["items"], job="Grease")
    assert (item["interval_days"], item["due_date"], item["stale"]) == (7, day(-5), False)
