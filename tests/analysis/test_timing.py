"""When the analysis runs by itself, and what it leaves behind. The clock is the test's."""

from dataclasses import asdict
from datetime import UTC, datetime, time, timedelta, timezone
from unittest.mock import patch

import pytest
import sqlalchemy as sa

from pmsapp.analysis import run as analysis
from pmsapp.analysis.background import start_analysis
from pmsapp.analysis.timing import AnalysisTimer
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.fleet.models import Decision
from pmsapp.i18n.message import verbatim
from pmsapp.register import messages as register_messages
from pmsapp.register.policy import Policy
from tests.analyses import FLEET, JOB, PART, in_this_process
from tests.office import TODAY, at, filled_once
from tests.wording import says


class Clock:
    def __init__(self):
        self.now = datetime.combine(TODAY, time(9), UTC)

    def utc(self):
        return self.now.replace(tzinfo=None)

    def timer(self, database, zone=UTC):
        return AnalysisTimer(database, lambda: self.now.astimezone(zone))

    def runs(self, timer, **later):
        """Whether the timer starts an analysis when it looks this much later."""
        self.now += timedelta(**later)
        with in_this_process():
            return timer.look()


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in ("run", "turn"):
        monkeypatch.setattr(f"pmsapp.analysis.{module}.utc_now", clock.utc)
    return clock


@filled_once
def fleet(office):
    office.start(**FLEET)


@pytest.fixture
def timer(fleet, clock):
    """It has made the first analysis, and rested."""
    timer = clock.timer(fleet.database)
    assert clock.runs(timer)
    assert not clock.runs(timer, hours=1)
    return timer


def causes(office):
    return [run.author.removeprefix("the timer ") for run in office.rows("analysis_run")]


def test_there_is_nothing_to_do_without_jobs_or_on_a_ships_copy(office, clock, tmp_path):
    timer = clock.timer(office.database)
    assert not clock.runs(timer)
    office.start(hours=at(0))
    assert not clock.runs(timer, days=1)
    office.load(**FLEET)
    office.run("sync", "enrol", "--ship", "Aurora", "-o", tmp_path)
    with Database(tmp_path / "ship.sqlite3") as copy:
        ship = type(office)(str(copy.path), copy, tmp_path)
        ship.run("sync", "unpack", *tmp_path.glob("*.pms"))
        assert not clock.runs(clock.timer(copy), days=1)
        assert says(ship.refused("optimise"), register_messages.OFFICE_ONLY)
    assert office.rows("analysis_task") == []
    assert clock.runs(timer)


def test_it_runs_each_night_and_makes_up_for_missed_nights_once(fleet, clock, timer):
    assert not clock.runs(timer, hours=15, minutes=59)
    assert clock.runs(timer, minutes=1)
    assert clock.now.time() == time(2)
    assert not clock.runs(timer, hours=23)
    switched_on = clock.timer(fleet.database)
    assert clock.runs(switched_on, days=3, hours=7)
    assert not clock.runs(switched_on, hours=1)
    assert causes(fleet) == ["(no advice yet)", "(nightly)", "(nightly)"]


def test_two_servers_share_one_night(fleet, clock, timer):
    east = clock.timer(fleet.database, timezone(timedelta(hours=3)))

    def overtaken(*arguments, **more):
        """The other server's whole run falls between this one's look and its turn."""
        with patch("pmsapp.analysis.timing.start_analysis", start_analysis):
            assert clock.runs(clock.timer(fleet.database, timezone(timedelta(hours=3))))
        return start_analysis(*arguments, **more)

    with patch("pmsapp.analysis.timing.start_analysis", overtaken):
        assert not clock.runs(east, hours=13)
    assert not clock.runs(timer, hours=3)
    assert causes(fleet) == ["(no advice yet)", "(nightly)"]


def test_it_runs_a_minute_after_any_change_that_bears_on_the_advice(fleet, clock, timer):
    def follows():
        assert not clock.runs(timer, minutes=5)
        assert not clock.runs(timer, seconds=59)
        return clock.runs(timer, seconds=1)

    settings = asdict(Policy(currency="EUR", criterion="long-run"))
    fleet.run("token", "add", "--ship", "Aurora")
    assert not follows()
    for change in (
        {"hours": at(200)},
        {"parts": PART | {"part_cost": 120}},
        {"settings": f"{','.join(settings)}\n{','.join(map(str, settings.values()))}\n"},
        {"schedules": {"interval_h": 750}},
    ):
        fleet.load(**change)
        assert follows(), change
    assert not follows()
    assert causes(fleet)[1:] == ["(new entries)", *["(changes in the office)"] * 3]
    assert fleet.rows("analysis_run")[-1].settings["criterion"] == "long-run"
    assert [row.in_force_h for row in fleet.rows("schedule")] == [750]
    assert len(fleet.rows("schedule_change")) == 1
    with patch("pmsapp.analysis.timing.__version__", "a later one"):
        assert clock.runs(timer)


@pytest.mark.parametrize(
    ("entry_each_s", "run_s", "gap_s"), [(30, 0, 630), (150, 0, 300), (30, 120, 120 + 9 * 120)]
)
def test_a_stream_of_entries_neither_starves_it_nor_keeps_it_running(
    fleet, clock, timer, entry_each_s, run_s, gap_s
):
    began, advise = clock.now, analysis.advise

    def mark(_):
        return {"hours": (clock.now - began).seconds // entry_each_s}

    def slowly(*arguments, **more):
        clock.now += timedelta(seconds=run_s)
        return advise(*arguments, **more)

    with (
        patch("pmsapp.analysis.timing.log_mark", mark),
        patch.multiple(analysis, log_mark=mark, advise=slowly),
    ):
        for _ in range(100):
            clock.runs(timer, seconds=30)
            if len(tasks := fleet.rows("analysis_task")) == 3:
                break
    assert (tasks[2].started_at - tasks[1].started_at).seconds == gap_s


def test_a_failing_analysis_is_tried_ever_less_often_until_it_works(fleet, clock, caplog):
    timer = clock.timer(fleet.database)
    with patch.object(analysis, "load_fleet", side_effect=PmsError(verbatim("The disk is full."))):
        assert clock.runs(timer)
        for minutes in (1, 5, 15, 60, 240, 240):
            assert not clock.runs(timer, minutes=minutes, seconds=-1)
            assert clock.runs(timer, seconds=1)
    assert caplog.text.count("The analysis failed. The disk is full.") == 7
    assert clock.runs(timer, hours=4)
    assert [task.run_id for task in fleet.rows("analysis_task")] == [*[None] * 7, 1]


def test_a_clock_that_was_a_year_ahead_does_not_stop_it(fleet, clock, timer):
    assert clock.runs(timer, days=365)
    fleet.load(hours=at(200))
    assert not clock.runs(timer, days=-365)
    assert clock.runs(timer, minutes=1)


@pytest.mark.parametrize(("options", "hours"), [((), 1), (("--criterion", "long-run"), 24)])
def test_what_the_command_showed_stands_long_enough_to_be_approved(fleet, clock, options, hours):
    fleet.run("optimise", *options)
    fleet.load(hours=at(200))
    timer = clock.timer(fleet.database)
    assert not clock.runs(timer)
    assert not clock.runs(timer, hours=hours, seconds=-1)
    assert clock.runs(timer, seconds=1)
    assert fleet.rows("analysis_run")[-1].settings["criterion"] == "failure-free"


def test_only_automatic_results_that_nothing_needs_give_way(fleet, clock, timer):
    def kept():
        fits, advice = ({row.run_id for row in fleet.rows(t)} for t in ("fit", "recommendation"))
        assert fits == advice
        return sorted(fits)

    def refused(run_id):
        for table in ("recommendation", "fit"):
            with (
                pytest.raises(sa.exc.IntegrityError, match=r"append-only|foreign key"),
                fleet.database.write() as session,
            ):
                session.execute(sa.text(f"DELETE FROM {table} WHERE run_id = {run_id}"))

    assert clock.runs(timer, days=1)
    assert kept() == [2]
    refused(2)
    fleet.run("approve", "--ship", "Aurora")
    assert clock.runs(timer, days=1)
    with fleet.database.write() as session:
        said = {"verdict": "rejected", "intervals": "", "author": "office"}
        session.add(Decision(engine_id=1, run_id=3, recorded_at=clock.utc(), **said))
    fleet.run("optimise")
    fleet.load(jobs=JOB | {"job": "Strip"})
    assert clock.runs(timer, days=1)
    fleet.load(jobs=JOB | {"job": "Strip", "retired": TODAY})
    assert clock.runs(timer, days=1)
    assert kept() == [2, 3, 4, 6]
    for run_id in (2, 3, 4):
        refused(run_id)
    assert [run.id for run in fleet.rows("analysis_run")] == [1, 2, 3, 4, 5, 6]
    assert [row.run_id for row in fleet.rows("schedule")] == [6, None]
    fleet.run("check")
