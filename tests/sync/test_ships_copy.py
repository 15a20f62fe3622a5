"""A copy holds one ship's data, and follows the office in all that the office owns."""

from pmsapp.accounts import users
from pmsapp.due import messages as due_messages
from pmsapp.logbook.failure_reviews import review_failure
from pmsapp.logbook.submission import Intent
from pmsapp.register.messages import OFFICE_ONLY
from pmsapp.register.policy import Policy, load_policy, store_policy
from tests.office import OVERHAUL, ago, one
from tests.sync.sides import AURORA, CLERK, exchange, run
from tests.wording import says


def test_the_start_file_and_the_copy_hold_no_other_ship_and_no_login(stage, ashore):
    with ashore.database.write() as session:
        users.add_user(
            session, CLERK, "superintendent", users.Role.OFFICE, None, "tide-tables-4711"
        )
    ashore.run("token", "add", "--ship", "Aurora", "--name", "Alarm system")
    start = ashore.enrol(replace=True)
    stage.blank.unpack(start)
    others = [
        "Borealis",
        "Thruster",
        "Bowmaster",
        "Impeller",
        "Narvik",
        ashore.rows("sync_link")[1].key,
    ]
    secret = [*others, "superintendent", "Alarm system"]
    assert [word for word in secret if word in str(ashore.contents())] == secret
    for held in ashore.opened(start).model_dump_json(), str(stage.blank.contents()):
        assert "Valve" in held
        assert [word for word in secret if word in held] == []
    assert stage.blank.rows("account") == stage.blank.rows("api_token") == []


def test_the_copy_changes_neither_the_register_nor_the_schedules(aboard):
    for message in (
        aboard.reject(parts={"quantity": 4}, hours=run(1)),
        aboard.reject(ships={"ship": "Castor"}),
        aboard.reject(schedules={"interval_h": 5000}),
        aboard.refused("optimise"),
        aboard.refused("approve", "--ship", "Aurora"),
        aboard.refused("sync", "enrol", "--ship", "Aurora", "--replace"),
    ):
        assert says(message, OFFICE_ONLY)


def test_on_board_even_a_file_postpones_by_the_ships_rules(aboard):
    too_late = aboard.reject(postponements=ago(0, reason="Spares", until_h=7501))
    assert says(too_late, due_messages.BEYOND_LATEST_HOURS, latest_h=7500)
    critical = aboard.reject(postponements=ago(0, reason="Spares", until_h=6600, job="Gauge"))
    assert says(critical, due_messages.OFFICE_ONLY)
    aboard.load(postponements=ago(0, reason="Spares", until_h=7500))


def test_an_interval_a_setting_and_a_review_reach_the_ship(ashore, aboard):
    aboard.save("failures", run(1, position=2))
    ashore.unpack(aboard.pack())
    ashore.save("schedules", {"interval_h": 5000}, intent=Intent.MERGE)
    with ashore.database.write() as session:
        store_policy(session, Policy(due_days=7), CLERK)
        review_failure(session, ashore.rows("failure")[-1].uuid, "Seen", "clerk", closed=True)
    assert aboard.unpack(ashore.pack(AURORA)).register_changed
    assert one(aboard.due_list(), engine="Main", job="Overhaul", position=1)["due_h"] == 5000
    assert aboard.standing("failures", "closed") == [True]
    with aboard.database.read() as session:
        assert load_policy(session).due_days == 7


def test_new_machinery_reaches_the_ship_with_its_entries(ashore, aboard):
    pump = {"model": "P", "part": "Seal"}
    ashore.load(
        engines={"engine": "Pump", "model": "P"},
        parts=[pump | {"parent": "Casing"}, pump | {"part": "Casing"}],
        jobs=[pump | OVERHAUL | {"includes": "Look"}, pump | {"job": "Look", "interval_months": 3}],
        work=run(5, engine="Pump"),
    )
    aboard.unpack(ashore.pack(AURORA))
    assert aboard.standing("work", "engine") == ["Pump"]
    assert aboard.rows("part_type")[-2:] == ashore.rows("part_type")[-2:]
    assert aboard.due_list() == ashore.due_list()


def test_one_entry_made_on_both_sides_leaves_a_tie_the_same_on_both(ashore, aboard):
    first, second = (ago(0, reason="Spares", until_h=h, id=h) for h in (6500, 7000))
    aboard.save("postponements", first)
    aboard.save("postponements", second)
    ashore.save("postponements", first)
    exchange(ashore, aboard, rounds=2)
    assert aboard.due_list() == ashore.due_list()
    assert ashore.standing("postponements", "until_h") == [6500, 7000]
    assert ashore.cases() == []


def test_one_file_imported_on_both_sides_is_stored_once(ashore, aboard):
    for side in ashore, aboard:
        side.load(stock=[run(0, on_hand=2, id=1), run(0, on_hand=3, id=2)])
    exchange(ashore, aboard, rounds=2)
    assert len(ashore.rows("stock_count")) == len(aboard.rows("stock_count")) == 2
