"""One entry at a time: its status, and what makes it the same entry again."""

from collections import Counter
from unittest.mock import patch

import pytest

from pmsapp.api import messages
from pmsapp.core.batch import CELL_EMPTY, NUMBER_OUT_OF_RANGE
from pmsapp.core.fields import Field, Kind, Table
from pmsapp.logbook.messages import POSSIBLE_DUPLICATE
from pmsapp.logbook.service import AFTER_COMPONENT_RETIRED
from pmsapp.register.messages import UNKNOWN_ENGINE
from pmsapp.saving.sent import TABLES, Sender, Sent, content_id, read_entry
from tests.api.ship import FLEET, ON_BOREALIS, STORED_IN, Ship, day, entry, item, statuses
from tests.office import TODAY, ago
from tests.wording import says

UUID = "0d5c7a52-3f0e-4b8e-9c55-1f6a2b7e9d01"
each_table = pytest.mark.parametrize("table", STORED_IN)


def from_api(office, table):
    return [row for row in office.rows(STORED_IN[table]) if row.channel == "api"]


@each_table
def test_an_id_is_stored_once_and_never_with_other_content(office, aurora, table):
    sent = entry(table, UUID, hours=9000)
    assert aurora.post(table, sent) == {
        "status": 201,
        "id": UUID,
        "warnings": [],
        "warning_codes": [],
    }
    assert aurora.post(table, sent | {"ship": " aurora"})["status"] == 200
    other = aurora.post(table, sent | {"hours": 9001})
    assert (other["status"], other["id"], list(other["fields"])) == (409, UUID, ["id"])
    (stored,) = from_api(office, table)
    assert (stored.uuid, stored.hours, stored.author) == (UUID, 9000, "API: token 1")


@each_table
def test_a_refusal_names_each_field_at_fault(office, aurora, table):
    refusal = aurora.post(table, entry(table, "1", date=None, hours=-1))
    assert (refusal["status"], set(refusal["fields"])) == (422, {"date", "hours"})
    assert says(refusal["fields"]["date"], messages.MISSING, name="date")
    assert refusal["field_codes"] == {"date": CELL_EMPTY.code, "hours": NUMBER_OUT_OF_RANGE.code}
    assert refusal["code"] == CELL_EMPTY.code
    assert from_api(office, table) == []


def test_only_the_ships_own_token_logs_for_her(office, api, borealis):
    for table in STORED_IN:
        sent = entry(table, "1", ship="Aurora")
        assert Ship(api, "pms_unknown").post(table, sent)["status"] == 401
        assert borealis.post(table, sent)["status"] == 403
        assert from_api(office, table) == []
    refusal = borealis.post("failures", entry("failures"))
    assert refusal["field_codes"] == {"engine": UNKNOWN_ENGINE.code}
    assert says(refusal["error"], messages.ASK_THE_OFFICE)


def test_a_replay_undoes_neither_a_correction_nor_a_withdrawal(office, aurora):
    sent = [item("failures", id_, description="Burnt") for id_ in ("corrected", UUID)]
    aurora.batch(*sent)
    office.load(
        failures=[
            ago(50, position=2, description="Cracked", id="corrected"),
            ago(50, position=1, description="Burnt", id=UUID, withdrawn="yes"),
        ]
    )
    before = office.rows("failure")
    assert statuses(aurora.batch(*sent)) == [200, 200]
    assert office.rows("failure") == before
    standing = [(report["id"], report["description"]) for report in aurora.get("failures")["items"]]
    assert standing == [("corrected", "Cracked")]


def test_a_short_id_is_the_ships_own_and_a_uuid_is_not(office, aurora, borealis):
    aurora.batch(item("failures", 17), item("failures", UUID))
    results = borealis.batch(*(item("failures", id_, **ON_BOREALIS) for id_ in ("17", UUID)))
    assert statuses(results) == [201, 409]
    assert len(office.rows("failure")) == 3


def test_a_retry_is_known_however_it_is_spelt_but_not_with_a_value_left_out(aurora):
    first = entry("failures", UUID, hours=9000, cause="Scale")
    aurora.post("failures", first)
    respelt = {"id": UUID.upper(), "part": "VALVE ", "hours": "9000.0", "at_sea": "yes"}
    assert aurora.post("failures", first | respelt)["status"] == 200
    assert aurora.post("failures", entry("failures", UUID, hours=9000))["status"] == 409


def test_without_an_id_an_entry_is_known_by_what_it_says(office, aurora):
    same = item("failures", stop_hours=2)
    first = aurora.batch(same, same)
    again = aurora.batch(same | {"stop_hours": 2.0, "cause": None}, same, same | {"cause": "Soot"})
    assert statuses(first + again) == [201, 201, 200, 200, 201]
    assert [result["id"] for result in again[:2]] == [result["id"] for result in first]
    assert says(again[2]["warnings"][0], POSSIBLE_DUPLICATE)
    assert len(office.rows("failure")) == 3


def test_the_id_made_from_an_entry_is_that_of_62f6e24_whatever_fields_are_added(monkeypatch):
    added = Field("later", Kind.TEXT), Field("ticked", Kind.YES_NO, default=True)
    monkeypatch.setitem(TABLES, "work", Table("work", (*added, *TABLES["work"].fields)))
    values = {"engine": "Main", "job": "Overhaul", "date": "2026-01-01", "labour_h": 2.5}
    sent = Sent("work", values | {"found_failed": False}, "chief")
    sender, seen = Sender(1, "Aurora", "api", TODAY), Counter()
    assert [content_id(sent, read_entry(sent, sender), sender, seen) for _ in range(2)] == [
        "880107b9-d568-5c56-be84-e2a9773813cb",
        "972fceeb-7b5c-5011-9aa4-270e99851ddc",
    ]


def test_entries_move_the_due_list_as_the_same_rows_imported_do(office, aurora):
    sent = {
        "hours": {"date": day(20), "hours": 9400.5},
        "failures": {"date": day(60), "position": 2},
        "work": {"date": day(40), "position": 3, "hours": 9100},
    }
    aurora.batch(*(item(table, **row) for table, row in sent.items()))
    sister = {"ship": "Sister"}
    office.load(
        ships=sister,
        engines=sister,
        hours=[row | sister for row in [*FLEET["hours"][:2], sent["hours"]]],
        failures=sent["failures"] | sister,
        work=sent["work"] | sister,
    )
    due = office.json("due", "--all")
    by_api, by_file = (
        [row | {"ship": ""} for row in due if row["ship"] == ship] for ship in ("Aurora", "Sister")
    )
    assert by_api == by_file
    overhauls = {row["position"]: row["due_h"] for row in by_api if row["job"] == "Overhaul"}
    assert overhauls == {1: 6000, 2: pytest.approx(14_733.33), 3: 15_100, 4: 6000}


def test_the_ship_is_heard_from_even_when_her_entry_is_refused(office, aurora):
    assert aurora.post("hours", {})["status"] == 422
    (contact,) = office.rows("contact")
    assert (contact.ship_id, contact.channel) == (office.rows("api_token")[0].ship_id, "api")
    aurora.post("hours", {})
    assert office.rows("contact")[0].heard_at > contact.heard_at


def test_an_entry_meets_the_register_as_it_is_now_without_reading_it_each_time(office, aurora):
    def post(id_, **more):
        return aurora.post("failures", entry("failures", id_, **more))

    assert post("a")["warnings"] == []
    with patch("pmsapp.register.kept.load_register", side_effect=AssertionError):
        assert post("b", position=2)["status"] == 201
    office.load(components={"position": 3, "retired": day(60)}, engines={"engine": "Spare"})
    assert post("c", position=3)["warning_codes"] == [AFTER_COMPONENT_RETIRED.code]
    assert post("d", engine="Spare")["status"] == 201
    assert [engine["engine"] for engine in aurora.get("register")["items"]] == ["Main", "Spare"]
