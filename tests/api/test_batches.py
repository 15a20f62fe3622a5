"""Several entries at once, each with its own answer."""

import sqlalchemy as sa

from pmsapp.logbook.messages import POSSIBLE_DUPLICATE
from tests.api.ship import day, item, statuses


def test_each_entry_gets_its_own_answer_in_its_own_place(office, aurora):
    aurora.batch(item("work", "same"), item("work", "other", position=2))
    results = aurora.batch(
        item("work", "other", position=3),
        item("work", "new", position=4),
        item("failures", "theirs", ship="Borealis"),
        {"table": "ships", "id": "ships"},
        item("work", "same"),
        "no object",
        item("work", "typo", job="Overhall"),
        item("measurements", "new"),
    )
    assert [(r["id"], r["status"], *r.get("fields", ())) for r in results] == [
        ("other", 409, "id"),
        ("new", 201),
        ("theirs", 403, "ship"),
        ("ships", 422, "table"),
        ("same", 200),
        (None, 422, "table"),
        ("typo", 422, "job"),
        ("new", 201),
    ]
    stored = [(row.given_id, row.position) for row in office.rows("work")]
    assert stored == [("same", 1), ("other", 2), ("new", 4)]


def test_a_mistyped_reading_holds_up_none_of_its_neighbours(office, aurora):
    hours = [9000, 90_200, 9040, 9060]
    results = aurora.batch(*(item("hours", date=day(50 - n), hours=h) for n, h in enumerate(hours)))
    assert statuses(results) == [201, 422, 201, 201]
    assert [row.hours for row in office.rows("reading")[-3:]] == [9000, 9040, 9060]


def test_an_entry_on_a_new_meter_may_come_before_that_meters_reading(aurora):
    results = aurora.batch(
        item("work", date=day(49), hours=30),
        item("hours", date=day(50), hours=10, replaced_meter_h=8900),
    )
    assert [(result["status"], result["warnings"]) for result in results] == [(201, [])] * 2


def test_a_repeated_id_is_answered_as_if_sent_apart(office, aurora):
    wrong, good = item("work", "1", position=9), item("work", "1")
    results = aurora.batch(wrong, good, good, item("work", "1", position=2), wrong | {"note": "?"})
    assert statuses(results) == [422, 201, 200, 409, 409]
    assert [row.position for row in office.rows("work")] == [1]


def test_one_id_on_a_whole_batch_takes_few_turns_from_other_writers(office, aurora):
    turns = []

    def note(_):
        turns.append(1)

    sa.event.listen(office.database.engine, "begin", note)
    try:
        results = aurora.batch(*(item("work", "1", labour_h=n // 50 * n) for n in range(100)))
    finally:
        sa.event.remove(office.database.engine, "begin", note)
    assert statuses(results) == [201, *[200] * 49, *[409] * 50]
    assert len(turns) < 10


def test_a_batch_is_a_list_of_up_to_a_hundred(office, aurora):
    items = [item("measurements", n) for n in range(101)]
    assert aurora.post("batch", {"entries": items})["status"] == 413
    assert list(aurora.post("batch", {"entries": items[0]})["fields"]) == ["entries"]
    assert aurora.batch() == office.rows("measurement") == []
    assert statuses(aurora.batch(*items[:100])) == [201] * 100


def test_a_second_entry_of_a_day_is_warned_of_within_one_batch_too(aurora):
    readings = (item("hours", date=day(50), hours=hours) for hours in (9010, 9000))
    results = aurora.batch(*readings, item("failures", "a"), item("failures", "b"))
    assert statuses(results) == [201] * 4
    duplicates = [POSSIBLE_DUPLICATE.code in result["warning_codes"] for result in results]
    assert duplicates == [False, True, False, True]


def test_a_backlog_from_an_unstated_new_meter_is_refused_in_one_turn(office, aurora):
    aurora.batch(item("hours", date=day(60), hours=9000))
    turns = []
    sa.event.listen(office.database.engine, "rollback", note := lambda _: turns.append(1))
    try:
        backlog = (item("hours", date=day(59 - n), hours=10 * n) for n in range(40))
        assert statuses(aurora.batch(*backlog)) == [422] * 40
    finally:
        sa.event.remove(office.database.engine, "rollback", note)
    assert len(turns) < 6


def test_a_retry_that_can_no_longer_be_read_is_not_told_that_its_id_is_free(office, aurora):
    entry = item("failures", "sent")
    aurora.batch(entry)
    with office.database.write() as session:
        session.execute(sa.text("UPDATE engine SET name_key = name_key || ' 2'"))
    again, new = aurora.batch(entry, item("failures", "new"))
    assert (again["status"], list(again["fields"]), new["status"]) == (409, ["id", "engine"], 422)
