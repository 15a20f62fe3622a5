"""What a ship reads."""

from pmsapp.api.description import PREFIX
from tests.api.ship import ON_BOREALIS, Ship
from tests.office import ago

LISTS = ("due", "failures", "schedule", "register")


def test_the_due_list_is_the_commands(office, aurora):
    everything = office.json("due", "--ship", "Aurora", "--all")
    assert [job["status"] for job in everything] == ["overdue"] * 4 + ["ok"] * 4
    assert aurora.get("due")["items"] == everything[:4]
    page = aurora.get("due", all="true", per_page=3, page=2)
    assert (page["items"], page["total"]) == (everything[3:6], 8)
    assert page["next"] == f"{PREFIX}/due?all=true&per_page=3&page=3"


def test_following_next_gives_every_item_once(office, aurora):
    def walk(address):
        while address:
            page = aurora.send("GET", address.removeprefix(PREFIX)).json
            yield page["items"]
            address = page["next"]

    office.load(failures=[ago(days, id=n) for n, days in enumerate([9, 7, 8, 8])])
    assert [[r["id"] for r in page] for page in walk("/failures?per_page=2")] == [
        ["1", "3"],
        ["2", "0"],
    ]
    beyond = aurora.get("failures", page=10**6, per_page=1000)
    assert (beyond["items"], beyond["total"], beyond["next"]) == ([], 4, None)


def test_a_ship_reads_nothing_of_another_and_reading_writes_nothing(office, aurora, borealis):
    office.load(failures=[ago(9), ago(9, ship="Borealis", **ON_BOREALIS)])
    before = office.contents()
    for name in LISTS:
        page = borealis.get(name)
        assert [row["ship"] for row in page["items"]] == ["Borealis"]
        assert page["total"] == 1
        assert "Valve" not in str(page)
        assert aurora.get(name, ship="Borealis")["status"] == 403
    assert office.contents() == before


def test_a_ship_without_engines_has_empty_lists(api, tokens):
    cirrus = Ship(api, tokens["Cirrus"])
    assert [cirrus.get(name)["items"] for name in LISTS] == [[]] * 4


def test_the_schedule_and_the_register_show_what_is_current(office, aurora):
    office.load(schedules={"interval_h": 5000}, components={"retired": "2026-01-01"})
    intervals = [(r["job"], r["interval_h"], r["maker_h"]) for r in aurora.get("schedule")["items"]]
    assert intervals == [("Overhaul", 5000, 6000), ("Inspect", 20_000, 20_000)]
    (engine,) = aurora.get("register")["items"]
    valve = {"part": "Valve", "positions": [2, 3, 4], "jobs": ["Overhaul", "Inspect"]}
    valve |= {"wear_limit": None, "wear_unit": None}
    assert engine == {
        "ship": "Aurora",
        "engine": "Main",
        "model": "M",
        "metered": True,
        "parts": [valve],
    }


def test_a_wrong_query_is_refused_by_name(aurora):
    for name, value in [("page", 0), ("page", 10**30), ("per_page", 1001), ("all", 2), ("q", 1)]:
        refusal = aurora.get("due", **{name: value})
        assert (refusal["status"], *refusal["fields"]) == (422, name)
