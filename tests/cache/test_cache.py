"""What a server keeps equals what the commands compute from the whole database."""

from datetime import timedelta
from itertools import pairwise

import pandas as pd
import pytest
import sqlalchemy as sa

from pmsapp.accounts.audit import Actor
from pmsapp.advice.review import review_advice
from pmsapp.cache import fleet_views, warming
from pmsapp.cache.pooled import life_laws
from pmsapp.cache.store import Cache, CachedView
from pmsapp.due.hindsight import overdue_shares_on
from pmsapp.due.items import due_work
from pmsapp.fits.life_study import summarise_laws
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.logbook.disagreements.rulings import settle
from pmsapp.logbook.failure_reviews import review_failure
from pmsapp.register.policy import Policy, store_policy
from tests.office import OVERHAUL, RATES, TODAY, ago, filled_once, sqlite_only

SHIPS = "Aurora", "Borealis", "Corona"
A, B, C = ({"ship": ship} for ship in SHIPS)
VALVE = {"quantity": 2, "wear_limit": 1.7, "part_cost": 100, "stop_hours": 2}
VALVE |= {"shape": 2.5, "scale_h": 3000}
OFFICE = Actor("office", "form")
PAST = TODAY - timedelta(days=60)
CHANGES = [
    {"hours": B | ago(0, 4200, id="b", cold_starts=30)},
    {"work": A | ago(1, 3990, position=1, serial="S1"), "failures": C | ago(2, position=2)},
    # Only Aurora's valves were measured, but this moves the forecasts of all.
    {"measurements": A | ago(5, position=2, value=1.65)},
    {"hours": B | ago(0, 4100, id="b")},
    {
        "stock": C | {"date": TODAY, "on_hand": 0},
        "postponements": C | ago(0, reason="At sea", until_h=5000),
    },
    {"schedules": B | {"interval_h": 500}},
    {"parts": {"quantity": 3}},
    {"engines": C | {"retired": TODAY}},
    {
        "ships": {"ship": "Delta"},
        "engines": {"ship": "Delta"},
        "hours": {"ship": "Delta"} | ago(3, 9),
    },
]


@filled_once
def three(office):
    office.start(
        ships=[RATES | ship for ship in (A, B, C)],
        engines=[A, B, C],
        parts=VALVE,
        jobs=[
            OVERHAUL | {"interval_h": 4100},
            {"job": "Gauge", "interval_h": 900, "measures": "yes"},
        ],
        hours=[
            s | reading
            for s in (A, B, C)
            for reading in (ago(400, 0), ago(100, 3000), ago(20, 3800))
        ],
        measurements=[
            ago(days, position=position, value=(400 - days) / 250 * rate)
            for position, rate in ((1, 1), (2, 1.3))
            for days in (300, 200, 100)
        ]
        + [B | ago(100, value=1.1)],
    )


def looking(office, cache, today=TODAY):
    return cache.read(office.database, today)


def assert_same(kept, fresh, *order):
    kept, fresh = (f.sort_values(list(order), ignore_index=True) for f in (kept, fresh))
    pd.testing.assert_frame_equal(kept, fresh, check_dtype=len(fresh) > 0, check_like=True)


def assert_rebuilt(cached):
    """One ship's first, since the whole fleet's would bring hers up to date."""
    fleet = load_fleet(cached.session, cached.today)
    due, place = due_work(fleet), ("component_id", "job_id")
    assert_same(cached.of_ship(2).rows(fleet_views.DUE), due[due["ship_id"] == 2], *place)
    laws = life_laws(cached.of_ship(2), [1])
    assert_same(laws, summarise_laws(fleet)[laws.columns], "part")
    for view in fleet_views.daily(cached.today):
        cached.rows(view)
    pd.testing.assert_frame_equal(fleet_views.due_list(cached), due)
    past = overdue_shares_on(fleet, PAST).reset_index()
    assert_same(cached.rows(fleet_views.overdue_on(PAST)), past, "ship_id")
    advice = review_advice(cached.session, fleet).jobs
    assert_same(cached.rows(fleet_views.ADVICE), advice, "engine_id", "job_id")
    assert fleet_views.disagreements(cached) == find_disagreements(
        cached.session, fleet.register, cached.today
    )
    # The fleet in memory is spliced too, and every study starts from it.
    pd.testing.assert_frame_equal(due_work(cached.fleet), due)
    assert_same(cached.fleet.laws, fleet.laws, "part")
    return due


def test_after_every_kind_of_change_the_cached_views_equal_a_rebuild(three, monkeypatch):
    monkeypatch.setattr(fleet_views, "_PAST_MONTHS", 1)
    cache, lists = Cache(), []
    for tables in [{}, *CHANGES]:
        if tables:
            three.load(**tables)
        with looking(three, cache) as cached:
            lists.append(assert_rebuilt(cached))
    assert not any(one.equals(next_) for one, next_ in pairwise(lists))
    sisters = [due.loc[due["ship_id"] > 1, "wear_day"].tolist() for due in lists[2:4]]
    assert str(sisters[0]) != str(sisters[1])
    three.run("optimise")
    with looking(three, cache, TODAY + timedelta(days=45)) as cached:
        assert_rebuilt(cached)


def test_after_each_decision_of_the_office_the_cached_views_equal_a_rebuild(three, monkeypatch):
    def rule(session):
        (case,) = find_disagreements(session, load_fleet(session, TODAY).register, TODAY)
        settle(session, case, "first", "", OFFICE)

    def review(session):
        review_failure(session, three.rows("failure")[-1].uuid, "", "office", closed=True)

    def write(action):
        with three.database.write() as session:
            action(session)

    monkeypatch.setattr(fleet_views, "_PAST_MONTHS", 1)
    cache, seen = Cache(), []
    three.load(jobs={"labour_h": 2}, failures=C | ago(3, position=2))
    for change in (
        lambda: three.load(failures=C | ago(2, position=2, cause="Soot")),
        lambda: write(rule),
        lambda: write(review),
        lambda: write(lambda session: store_policy(session, Policy(stale_days=5), OFFICE)),
        lambda: three.run("optimise"),
        lambda: three.run("approve", "--ship", "Borealis"),
    ):
        change()
        with looking(three, cache) as cached, looking(three, Cache()) as fresh:
            assert_rebuilt(cached)
            views = fleet_views.OPEN_REPORTS, fleet_views.ENGINES, fleet_views.LADDERS
            for view in views:
                pd.testing.assert_frame_equal(
                    cached.rows(view), fresh.rows(view), check_dtype=False
                )
            seen.append([cached.rows(view).to_csv() for view in views])
    assert not any(one == next_ for one, next_ in pairwise(seen))


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE job SET interval_h = 3000 WHERE interval_h = 4100",
        "INSERT INTO schedule (engine_id, job_id, in_force_h) VALUES (2, 1, 3000)",
        "WITH one AS (SELECT 1) INSERT INTO schedule (engine_id, job_id, in_force_h) "
        "VALUES (2, 1, 3000)",
    ],
)
def test_a_writer_that_leaves_no_history_and_says_nothing_is_noticed(three, monkeypatch, statement):
    monkeypatch.setattr(fleet_views, "_PAST_MONTHS", 1)
    cache = Cache()
    with looking(three, cache) as cached:
        cached.rows(fleet_views.overdue_on(PAST))
        before = fleet_views.due_list(cached)
    with three.database.write() as session:
        session.execute(sa.text(statement))
    with looking(three, cache) as cached:
        assert not assert_rebuilt(cached).equals(before)


def test_only_the_changed_ships_are_computed_again(three):
    cache, asked = Cache(), []

    def note(cached):
        asked.append(set(cached.register.ships["ship"]))
        return cached.register.ships.reset_index(names="ship_id")

    def computed():
        asked.clear()
        with looking(three, cache) as cached:
            assert list(cached.rows(view)["ship"]) == list(SHIPS)
        return asked

    view = CachedView(note)
    assert computed() == [set(SHIPS)]
    assert computed() == []
    for tables, ships in (
        ({"failures": B | ago(0)}, {"Borealis"}),
        (
            {"ships": C | {"daily_cost": 1}, "stock": A | {"date": TODAY, "on_hand": 1}},
            {"Aurora", "Corona"},
        ),
        ({"jobs": {"labour_h": 3}}, set(SHIPS)),
    ):
        three.load(**tables)
        assert computed() == [ships]
    with three.database.write() as session:
        review_failure(session, three.rows("failure")[0].uuid, "", "office", closed=True)
    assert computed() == [{"Borealis"}]
    three.run("token", "add", "--ship", "Aurora")
    three.run("optimise")
    assert computed() == []


def test_a_server_computes_the_daily_views_before_anyone_asks(three, monkeypatch):
    monkeypatch.setattr(warming, "_REST_PER_SECOND_OF_WORK", 0)
    cache, asked, days = Cache(), [], [TODAY]

    def note(cached):
        asked.append(set(cached.register.ships["ship"]))
        return cached.register.ships.reset_index(names="ship_id")

    view = CachedView(note)
    monkeypatch.setattr(fleet_views, "daily", lambda today: [view])
    warm = warming.Warming(three.database, lambda: days[-1], cache)

    def computed(stopping=False, busy=False):
        asked.clear()
        warm.catch_up(lambda: stopping, lambda: busy)
        return asked

    assert computed() == [set(SHIPS)]
    assert computed() == []
    three.load(failures=B | ago(0))
    assert computed(stopping=True) == []
    assert computed(busy=True) == []
    monkeypatch.setattr(warming, "_PATIENCE_S", 0)
    assert computed() == [{"Borealis"}]
    days.append(TODAY + timedelta(days=1))
    assert computed(busy=True) == [set(SHIPS)]
    with looking(three, cache, days[-1]) as cached:
        cached.rows(view)
    assert len(asked) == 1


def test_a_request_that_began_before_a_write_spoils_nothing_that_is_kept(three):
    cache = Cache()

    def hours(cached):
        return cached.rows(fleet_views.ENGINES)["now_h"].tolist()

    with looking(three, cache) as early, three.database.read() as late:
        late.connection().exec_driver_sql("SELECT count(*) FROM ship")
        three.load(hours=A | ago(0, 3900))
        with looking(three, cache) as cached:
            kept = cached.rows(fleet_views.ENGINES)
        assert hours(early) == hours(cache.current(late, TODAY)) == [3900, 3800, 3800]
        early.rows(fleet_views.DUE)
    with looking(three, cache) as cached:
        assert cached.rows(fleet_views.ENGINES) is kept
        assert cached.rows(fleet_views.DUE)["now_h"].max() == 3900


@sqlite_only
@pytest.mark.parametrize("again", [[], [3950], [3950, 3960]])
def test_a_database_restored_under_the_server_is_read_anew(three, again):
    """Also when as many entries, or more, have been added since."""
    cache, path = Cache(), three.database.path
    three.database.engine.dispose()
    before = path.read_bytes()
    three.load(hours=A | ago(0, 3900))
    with looking(three, cache) as cached:
        cached.rows(fleet_views.ENGINES)
    three.database.engine.dispose()
    path.write_bytes(before)
    if again:
        three.load(hours=[B | ago(1 - n, hours) for n, hours in enumerate(again)])
    with looking(three, cache) as cached:
        assert cached.rows(fleet_views.ENGINES)["now_h"].tolist() == [
            3800,
            max([3800, *again]),
            3800,
        ]


def test_past_months_are_kept_only_while_working_them_out_again_would_give_the_same(office):
    office.start(
        jobs=[OVERHAUL | {"interval_h": 1000}, {"job": "Test", "interval_months": 2}],
        hours=[ago(200, 0), ago(130, 1100, id="a"), ago(20, 2000)],
    )
    days, cache = [TODAY - timedelta(days=n) for n in (120, 60, 10)], Cache()

    def shares(source):
        with looking(office, source) as cached:
            return [cached.rows(fleet_views.overdue_on(day)) for day in days]

    before = shares(cache)
    for change, kept in (
        ({"work": ago(0, 2100)}, [True, True, False]),
        ({"work": ago(125, 1150, job="Test")}, [False] * 3),
        ({"hours": ago(130, 900, id="a")}, [False] * 3),
        ({"jobs": OVERHAUL | {"interval_h": 800}}, [False] * 3),
    ):
        office.load(**change)
        after = shares(cache)
        assert [new is old for new, old in zip(after, before, strict=True)] == kept
        assert all(map(pd.DataFrame.equals, after, shares(Cache())))
        before = after
