"""What JSON can hold, and what becomes of it."""

import json

from pmsapp.core.names import DID_YOU_MEAN
from tests.api.ship import day, entry, item, statuses
from tests.wording import says

TEXTS = [
    "<script>alert('&')</script>",
    "Прогар седла 排気弁 🔧",
    'a\n"b",\\;%s',
    "=1+1",
    "NA",
    "nan",
]
NUMBERS = [10.4, 264.266, 12.000, 0.1 + 0.2, 0, 5e-324, 999_999_999.999]
WRONG = [
    *(("stop_hours", value) for value in (float("nan"), float("inf"), 1e308, 10**400, -0.5)),
    *(("stop_hours", value) for value in (True, [1], {}, "many", "264.266")),
    *(("position", value) for value in (0, 1.5, 5, 2**63)),
    *(("date", value) for value in ("2026-02-30", "12/04/2026", "9999-12-31", day(-2), 20260412)),
    *(("description", value) for value in ("a\0b", "\ud83d", 7, "x" * 20_001)),
    *(("id", value) for value in ("a\0", "\udc00", 1.5, True, [], "x" * 201)),
    *(("part", value) for value in ("Pump", "", "\0", None)),
    ("at_sea", "perhaps"),
    ("action", "ignored"),
    ("withdrawn", True),
    ("\0", 1),
]


def test_text_and_numbers_come_back_as_they_were_sent(aurora):
    sent = [{"description": text, "serial": " ".join(text.split())} for text in TEXTS]
    sent += [{"stop_hours": number} for number in NUMBERS]
    items = [item("failures", f"№{n}", **values) for n, values in enumerate(sent)]
    assert set(statuses(aurora.batch(*items))) == {201}
    stored = {report["id"]: report for report in aurora.get("failures")["items"]}
    assert [{key: stored[f"№{n}"][key] for key in row} for n, row in enumerate(sent)] == sent
    assert set(statuses(aurora.batch(*items))) == {200}


def test_a_wrong_value_is_refused_by_its_fields_name(office, aurora):
    results = aurora.batch(*(item("failures", **{name: value}) for name, value in WRONG))
    named = [(result["status"], *result.get("fields", ())) for result in results]
    assert named == [(422, name.replace("\0", r"'\x00'")) for name, _ in WRONG]
    assert office.rows("failure") == []


def test_unknown_keys_are_named_with_a_suggestion_but_not_by_the_thousand(aurora):
    refusal = aurora.post("work", entry("work", postion=1) | {f"k{n}": 0 for n in range(5000)})
    assert says(refusal["fields"]["postion"], DID_YOU_MEAN, name="position")
    assert len(refusal["fields"]) == 20


def test_a_body_that_is_not_one_json_object_is_refused(aurora):
    bodies = {
        b"": 400,
        b'{"hours": 1,}': 400,
        b'{"note": "\xff"}': 400,
        b"[" * 100_000: 400,
        b'{"hours": %s}' % (b"9" * 5000): 400,
        b'{"hours": 1, "hours": 2}': 400,
        b"[]": 422,
        b"null": 422,
    }
    assert {b: aurora.send("POST", "/hours", data=b).status_code for b in bodies} == bodies


def test_json_is_read_whatever_type_it_is_sent_as(aurora):
    options = {"content_type": "application/x-www-form-urlencoded"}
    body = json.dumps(entry("hours", engine=[]))
    assert list(aurora.send("POST", "/hours", data=body, **options).json["fields"]) == ["engine"]
