"""What does not fit together after a merge is kept, listed on both sides, and settled ashore."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

import pytest

from pmsapp.cache import fleet_views
from pmsapp.cache.store import Cache
from pmsapp.cli import sync
from pmsapp.core.errors import PmsError
from pmsapp.logbook import messages as logbook_messages
from pmsapp.logbook import photos
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Kind, key_of
from pmsapp.logbook.submission import Intent
from pmsapp.register.messages import JOB_MAY_BE_SIGNED_OFF, OFFICE_ONLY
from tests.office import TODAY, ago, one
from tests.sync.sides import AURORA, BOREALIS, exchange, run
from tests.web.small_fleet import picture
from tests.wording import says


def merged(ashore, aboard):
    """The disagreements, once both sides have everything."""
    exchange(ashore, aboard)
    cases = ashore.cases()
    assert aboard.cases() == cases
    return cases


def outcomes(ashore, aboard, table, column):
    """What stands, on both sides, after each verdict on the one disagreement."""
    (case,) = merged(ashore, aboard)
    backups, found = {side: side.backup() for side in (ashore, aboard)}, {}
    for choice in case.choices:
        for side, backup in backups.items():
            side.restore(backup)
        ashore.settle(case, choice)
        aboard.unpack(ashore.pack(AURORA))
        assert aboard.cases() == []
        found[choice] = ashore.standing(table, column)
        assert aboard.standing(table, column) == found[choice]
    return case, found


@contextmanager
def refused(text, **values):
    with pytest.raises(PmsError) as refusal:
        yield
    assert says(refusal.value.message, text, **values)


def change(ashore, table, **row):
    ashore.save(table, row, intent=Intent.MERGE)


class TestHours:
    def test_either_of_two_contradicting_readings_may_be_withdrawn(self, ashore, aboard):
        ashore.save("hours", ago(3, 5900))
        aboard.save("hours", ago(2, 5899))
        case, found = outcomes(ashore, aboard, "hours", "hours")
        assert (case.kind, case.says("hours")) == (Kind.HOURS, [5899, 5900])
        assert found == {"withdraw-first": [0, 4000, 5900], "withdraw-second": [0, 4000, 5899]}

    def test_readings_may_stand_still_or_rise_by_a_day_more_than_the_dates(self, ashore, aboard):
        ashore.save("hours", ago(5, 5800), ago(3, 5848), ago(0, 5944))
        aboard.save("hours", ago(4, 5800), ago(1, 5895.5))
        assert [case.says("hours") for case in merged(ashore, aboard)] == [[5944, 5895.5]]

    def test_a_report_with_contradicting_hours_is_corrected_not_withdrawn(self, ashore, aboard):
        ashore.save("hours", ago(3, 5900))
        aboard.save("failures", ago(2, 5000, position=1, id=1))
        (case,) = merged(ashore, aboard)
        assert case.choices == ["withdraw-second"]
        with refused(messages.NO_SUCH_VERDICT):
            ashore.settle(case, "withdraw-first")
        ashore.correct("failures", ago(2, 5910, position=1, id=1))
        assert merged(ashore, aboard) == []

    def test_logging_goes_on_by_the_higher_hours_and_check_fails(self, ashore, aboard):
        ashore.save("hours", ago(5, 5900))
        aboard.save("hours", ago(4, 5000))
        exchange(ashore, aboard)
        aboard.save("hours", ago(3, 5020))
        aboard.save("work", ago(2, 5040, position=1))
        with refused(logbook_messages.BELOW_PREVIOUS):
            aboard.save("hours", ago(1, 4500))
        due = one(aboard.due_list(), engine="Main", job="Overhaul", position=2)
        assert due["remaining_h"] == 100
        assert aboard.invoke("check").exit_code == 1

    @pytest.mark.parametrize(("wrong", "next_one"), [("hours", "work"), ("work", "hours")])
    def test_hours_in_dispute_refuse_no_later_entry(self, ashore, aboard, wrong, next_one):
        ashore.save(wrong, ago(5, 5900))
        aboard.save("hours", ago(4 if wrong == "hours" else 6, 5000))
        exchange(ashore, aboard)
        aboard.save(next_one, ago(3, 5020))
        assert 5020 in aboard.standing(next_one, "hours")
        # What is not in dispute still guards against a typing error.
        with refused(logbook_messages.TOO_FAR_FROM_PREVIOUS):
            aboard.save(next_one, ago(2, 50_400))


class TestFuture:
    def test_an_entry_from_beyond_tomorrow_is_kept_or_withdrawn(self, ashore, aboard):
        aboard.today += timedelta(days=5)
        aboard.save("work", ago(-1, note="tomorrow"), ago(-2, note="beyond"))
        aboard.today = TODAY
        case, found = outcomes(ashore, aboard, "work", "note")
        assert case.kind == Kind.FUTURE
        assert found == {"keep": ["beyond", "tomorrow"], "withdraw": ["tomorrow"]}

    def test_so_is_a_stock_count_which_would_outlast_every_true_one(self, ashore, aboard):
        aboard.today += timedelta(days=5)
        aboard.save("stock", ago(-1, on_hand=1), ago(-2, on_hand=2))
        aboard.today = TODAY
        case, found = outcomes(ashore, aboard, "stock", "on_hand")
        assert (case.kind, found) == (Kind.FUTURE, {"keep": [1, 2], "withdraw": [1]})


class TestTwoVersions:
    @pytest.fixture(autouse=True)
    def on_both_sides(self, ashore, aboard):
        aboard.save("stock", ago(1, on_hand=1, id="a"))
        exchange(ashore, aboard)

    def test_either_of_two_corrections_may_be_kept(self, ashore, aboard):
        ashore.correct("stock", ago(1, on_hand=2, id="a"))
        aboard.correct("stock", ago(1, on_hand=3, id="a"))
        case, found = outcomes(ashore, aboard, "stock", "on_hand")
        first, second = case.says("on_hand")
        assert (case.kind, {first, second}) == (Kind.CONFLICTING_EDITS, {2, 3})
        assert found == {"first": [first], "second": [second]}

    def test_a_withdrawal_that_lost_to_corrections_may_still_be_chosen(self, ashore, aboard):
        ashore.correct("stock", ago(1, on_hand=1, id="a", withdrawn="yes"))
        for on_hand in 2, 3:
            aboard.correct("stock", ago(2, on_hand=on_hand, id="a"))
        assert outcomes(ashore, aboard, "stock", "on_hand")[1] == {"first": [3], "second": []}

    def test_the_same_correction_on_both_sides_is_no_disagreement(self, ashore, aboard):
        for side in ashore, aboard:
            side.correct("stock", ago(1, on_hand=2, id="a"))
        assert merged(ashore, aboard) == []

    def test_one_id_given_to_different_entries_may_become_two(self, ashore, aboard):
        ashore.save("stock", ago(3, on_hand=2, id="b"))
        aboard.save("stock", ago(4, on_hand=3, id="b"))
        case, found = outcomes(ashore, aboard, "stock", "on_hand")
        first, second = case.says("on_hand")
        assert found == {"first": [1, first], "second": [1, second], "both": [1, 2, 3]}


class TestDuplicates:
    def test_either_report_or_both_may_be_kept(self, ashore, aboard):
        aboard.save("failures", ago(2, position=1, description="ship"))
        ashore.save("failures", ago(1, description="office"))
        case, found = outcomes(ashore, aboard, "failures", "description")
        assert case.kind == Kind.DUPLICATE_FAILURE
        assert found == {"first": ["ship"], "second": ["office"], "both": ["office", "ship"]}

    def test_reports_apart_in_days_position_part_or_engine_are_not_questioned(self, ashore):
        same = ago(5, position=1)
        others = ago(3), {"position": 2}, {"part": "Liner"}, {"engine": "Aux"}
        ashore.save("failures", same, *(same | other for other in others))
        assert ashore.cases() == []

    def test_two_rows_of_one_file_are_two_failures_but_not_two_of_a_batch(self, built, ashore):
        ashore.restore(built.unenrolled)
        ashore.load(failures=[ago(9, position=1), ago(8, position=1)])
        ashore.save("failures", ago(2, position=1), ago(1, position=1))
        (case,) = ashore.cases()
        assert sorted(case.says("date")) == [ago(2)["date"], ago(1)["date"]]

    def test_three_reports_are_two_questions_and_only_the_office_answers(self, ashore, aboard):
        aboard.save("failures", *[ago(1, position=1, id=id_) for id_ in range(3)])
        cases = aboard.cases()
        assert len(cases) == 2
        with refused(OFFICE_ONLY):
            aboard.settle(cases[0], "both")

    def test_an_id_used_on_both_sides_leaves_the_reports_in_one_order(self, ashore, aboard):
        aboard.save("failures", ago(1, position=1, id="a", description="ship"))
        aboard.save("failures", ago(1, position=1, id="b"))
        ashore.save("failures", ago(1, position=1, id="a", description="office"))
        assert [case.kind for case in merged(ashore, aboard)] == [
            Kind.CONFLICTING_EDITS,
            Kind.DUPLICATE_FAILURE,
        ]

    def test_a_ruling_settles_nothing_on_another_ship(self, ashore):
        ashore.save("failures", run(150, ship="Borealis", position=1, id=1))
        (case,) = ashore.cases(BOREALIS)
        case.found = replace(case.found, ship_id=AURORA)
        ashore.settle(case, "both")
        assert ashore.cases(BOREALIS) == [case]


class TestRetired:
    def test_work_on_a_component_retired_meanwhile_is_kept_or_withdrawn(self, ashore, aboard):
        change(ashore, "components", retired=ago(3)["date"])
        aboard.save(
            "work",
            ago(4, position=1, note="before"),
            ago(3, position=1, note="on the day"),
            ago(2, note="all"),
        )
        case, found = outcomes(ashore, aboard, "work", "note")
        assert (case.kind, case.says("note")) == (Kind.RETIRED, ["on the day"])
        assert found == {"keep": ["all", "before", "on the day"], "withdraw": ["all", "before"]}

    def test_readings_and_imports_may_be_of_the_day_of_retirement(self, ashore, aboard):
        change(ashore, "engines", retired=ago(3)["date"])
        aboard.save("hours", run(3), run(2))
        aboard.load(work=[run(3), run(1)])
        cases = merged(ashore, aboard)
        assert sorted(case.says("hours") for case in cases) == [[5960], [5980]]
        assert all(says(case.text, messages.ENGINE_RETIRED, date=ago(3)["date"]) for case in cases)

    def test_putting_the_register_right_ends_the_disagreement(self, ashore, aboard):
        change(ashore, "jobs", retired=ago(3)["date"])
        aboard.save("work", run(2))
        (case,) = merged(ashore, aboard)
        assert case.text.has(messages.JOB_RETIRED)
        change(ashore, "jobs", retired="")
        assert merged(ashore, aboard) == []


def test_the_analyses_run_on_a_logbook_with_every_kind_of_disagreement(ashore, aboard):
    change(ashore, "parts", quantity=2)
    change(ashore, "engines", engine="Aux", model="N")
    change(ashore, "components", position=2, retired=ago(9)["date"])
    ashore.save("hours", ago(5, 5900), run(50))
    ashore.save("failures", ago(3, position=1, id="a"))
    ashore.save("work", ago(60, position=1))
    aboard.save("work", ago(60, position=1))
    aboard.save("hours", ago(50, 4990))
    places = [{"position": 3}, {"position": 2}, {"position": 1, "engine": "Aux"}]
    aboard.save("hours", ago(4, 5000), ago(300, 0, engine="Aux"), ago(4, 5000, engine="Aux"))
    aboard.save(
        "postponements", *(ago(3, reason="Spares", until_h=7000) | place for place in places)
    )
    aboard.today += timedelta(days=40_000)
    aboard.save(
        "failures",
        *(ago(2) | place for place in places[:2]),
        ago(3, position=1),
        ago(4, position=1, id="a"),
    )
    aboard.save(
        "work", *(ago(2, found_failed="yes", serial="S1") | place for place in places), ago(-40_000)
    )
    aboard.save("measurements", *(ago(2, value=1) | place for place in places))
    aboard.today = TODAY
    cases = merged(ashore, aboard)
    assert {case.kind for case in cases} == set(Kind)
    assert sum(case.text.has(messages.POSITION_GONE) for case in cases) == 7
    told = ashore.run("sync", "unpack", aboard.file(aboard.pack())).stderr
    assert says(told, sync.DISAGREEMENTS, ship="Aurora", count=len(cases))
    for command in "fit", "optimise", "due", "losses --years 1", "serials":
        ashore.run(*command.split())
    for command in "fit", "due", "losses --years 1":
        aboard.run(*command.split())


def test_fit_passes_over_a_failure_of_a_part_that_the_engine_no_longer_has(ashore, aboard):
    change(ashore, "engines", engine="Aux", model="N")
    aboard.save("failures", ago(2, engine="Aux", position=1))
    before = [law["failures"] for law in ashore.json("fit")]
    ashore.unpack(aboard.pack())
    assert [law["failures"] for law in ashore.json("fit")] == before


def test_a_days_later_but_lower_reading_is_questioned(ashore, aboard):
    ashore.save("hours", ago(2, 5950), ago(1, 5960))
    aboard.save("hours", ago(2, 5940), ago(1, 5970))
    case, found = outcomes(ashore, aboard, "hours", "hours")
    assert (case.kind, case.says("hours")) == (Kind.READINGS, [5950, 5940])
    assert {choice: hours[2:-2] for choice, hours in found.items()} == {
        "first": [5950],
        "second": [5940],
        "both": [5940, 5950],
    }


@pytest.mark.parametrize(("table", "said"), [("failures", {}), ("work", {"found_failed": "yes"})])
def test_a_part_found_failed_is_questioned_just_when_it_would_count_as_a_second_failure(
    ashore, aboard, table, said
):
    before = ashore.fit()["failures"]
    ashore.save(table, ago(2, 5900, position=1, **said), ago(2, 5900, position=2, **said))
    finds = [ago(2, 5905, position=1), ago(2, 5900, position=2)]
    aboard.save("work", *(find | {"found_failed": "yes"} for find in finds))

    def doubled():
        return [case for case in merged(ashore, aboard) if case.kind == Kind.DUPLICATE_FAILURE]

    (case,) = doubled()
    assert case.says("position") == [1, 1]
    assert ashore.fit()["failures"] == before + 3
    jobs = ashore.standing("work", "hours")
    ashore.settle(case, "one")
    assert (ashore.fit()["failures"], doubled()) == (before + 2, [])
    assert ashore.standing("work", "hours") == jobs


def test_a_reading_from_a_wrong_clock_refuses_no_true_one(aboard):
    aboard.today += timedelta(days=30)
    aboard.save("hours", ago(-30, 5900))
    aboard.today = TODAY
    aboard.save("hours", ago(0, 6000))
    assert {case.kind for case in aboard.cases()} == {Kind.HOURS, Kind.FUTURE}


def test_a_job_that_a_ship_may_have_signed_off_stays_on_its_part(ashore):
    with refused(JOB_MAY_BE_SIGNED_OFF, job="Overhaul"):
        change(ashore, "jobs", part="Liner", interval_h=6000)


def test_old_failures_imported_on_board_are_open_in_the_office(ashore, aboard):
    aboard.load(failures=run(35))
    exchange(ashore, aboard)
    assert ashore.standing("failures", "closed") == [False]


def test_the_pages_list_is_kept_by_ship_and_equals_a_fresh_one(ashore):
    cache = Cache()

    def listed(source):
        with ashore.database.read() as session:
            return fleet_views.disagreements(source.current(session, TODAY))

    def twice(**more):
        for id_ in "ab":
            ashore.save("failures", run(2, position=1, id=id_, **more))

    assert listed(cache) == []
    twice()
    (first,) = listed(cache)
    twice(ship="Borealis")
    assert listed(cache) == listed(Cache())
    assert [case is first for case in listed(cache)] == [True, False]
    ashore.settle(ashore.cases()[0], "both")
    assert [case.ship_id for case in listed(cache)] == [BOREALIS]
    change(ashore, "components", ship="Borealis", retired=ago(9)["date"])
    assert len(listed(cache)) == 3


def test_the_report_that_is_kept_gets_what_only_the_other_had(ashore, aboard):
    ashore.save("failures", ago(2, description="By phone", cause="Wear"))
    aboard.save("failures", run(2, position=2, stop_hours=3, description="Burnt"))
    (origin,) = aboard.standing("failures", "origin")
    with aboard.database.write() as session:
        photos.attach_photo(session, origin, photos.photo_uuid(origin, b""), picture(), "crew")
    (case,) = merged(ashore, aboard)
    ashore.settle(case, "first")
    assert merged(ashore, aboard) == []
    columns = ("description", "cause", "position", "stop_hours", "hours")
    kept = [aboard.standing("failures", column) for column in columns]
    assert kept == [["By phone"], ["Wear"], [2], [3], [5960]]
    (heir,) = ashore.standing("failures", "origin")
    assert [photo.failure_uuid for photo in ashore.rows("photo")] == [origin, heir]


def test_corrections_of_different_fields_may_both_be_taken(ashore, aboard):
    report = run(2, id="a", position=1)
    aboard.save("failures", report | {"stop_hours": 3})
    exchange(ashore, aboard)
    ashore.correct("failures", report | {"cause": "Wear"})
    for stop_hours in (4, 5):
        aboard.correct("failures", report | {"stop_hours": stop_hours})
    (case,) = merged(ashore, aboard)
    ashore.settle(case, "merge")
    assert merged(ashore, aboard) == []
    assert [aboard.standing("failures", name) for name in ("cause", "stop_hours")] == [
        ["Wear"],
        [5],
    ]


def test_a_job_signed_off_on_both_sides_is_questioned(ashore, aboard):
    ashore.save("work", run(2, position=1, note="a"), run(2, position=2, note="b"))
    aboard.save("work", run(2, position=1, note="c"), run(1, position=2, note="d"))
    case, found = outcomes(ashore, aboard, "work", "note")
    assert case.kind == Kind.DUPLICATE_WORK
    assert found == {"first": [*"abd"], "second": [*"bcd"], "both": [*"abcd"]}


def test_the_keys_are_those_that_released_rulings_name():
    assert [key_of(kind, "b", "a")[:8] for kind in Kind] == [
        "32d8f676",
        "b47aed3c",
        "736dcf34",
        "da591422",
        "fda82596",
        "9223a046",
        "10e6d8d5",
    ]


def test_a_ruling_is_stored_as_sentences_that_any_release_can_show(ashore):
    ashore.save("failures", run(2, position=1), run(1, position=1))
    ashore.settle(ashore.cases()[0], "both")
    (ruling,) = ashore.rows("ruling")
    assert ruling.verdict == str(messages.TWO_FAILURES())
    assert says(ruling.subject, messages.TITLE_DUPLICATE_FAILURE)
    assert says(ruling.subject, messages.RULED_ENTRY, place="Main Valve 1", date=run(1)["date"])
