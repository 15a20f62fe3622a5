"""Stock counts over the API."""

from tests.api.ship import COUNT


def test_a_count_is_stored_once_and_only_for_the_ships_own_models(office, aurora):
    sent = [COUNT, COUNT, COUNT | {"on_hand": 1}]
    assert [aurora.post("stock", count)["status"] for count in sent] == [201, 200, 409]
    for field, value in [("model", "N"), ("model", None), ("part", "Pump"), ("on_hand", 1.5)]:
        answer = aurora.post("stock", COUNT | {"id": "s-2", field: value})
        assert (answer["status"], *answer["fields"]) == (422, field)
    assert [(row.ship_id, row.on_hand) for row in office.rows("stock_count")] == [(1, 0)]


def test_the_due_list_names_the_spares_that_a_job_lacks(aurora):
    aurora.post("stock", COUNT | {"on_hand": 3})
    short = [item["spares_short"] for item in aurora.get("due")["items"]]
    assert short == [[], [], [], [{"part": "Valve", "quantity": 1, "on_hand": 3}]]
