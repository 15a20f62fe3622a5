"""An analysis in the background, as the office sees it."""

import threading
from itertools import count

from pmsapp.analysis.background import start_analysis
from pmsapp.core.db import utc_now
from pmsapp.core.errors import PmsError
from pmsapp.fleet.models import AnalysisTask
from pmsapp.web.timer import Timer
from tests.analyses import FLEET, PATIENCE_S, failing, in_this_process, paused
from tests.office import TODAY, at, filled_once, sqlite_only
from tests.web.reading import saved, stored, table

DECIDE = "Record the decision"


@filled_once
def advised(office):
    office.start(**FLEET)
    office.run("optimise")


def start_by_itself(office):
    last = office.rows("analysis_task")[-1].id
    assert start_analysis(office.database, "the timer", TODAY, automatic_after=last)


def test_an_analysis_runs_in_the_background_and_never_two_at_once(office, site):
    office.start(**FLEET)
    user = site.user()
    page = user.get("/schedules")
    with paused() as half_way:
        page.submit("Run analysis")
        half_way()
        second = page.submit("Run analysis")
        assert "running already" in second.text
        assert "Step 3 of 4: Finding the best intervals" in second.text
        assert user.get("/schedules/analysis").response.json["running"]
    assert user.get("/schedules/analysis").response.json == {"running": False}
    assert stored(office, "analysis_task", "author", "run_id", "error") == [("office", 1, None)]
    assert stored(office, "schedule", "recommended_h") == [(500,)]
    assert [row[2] for row in table(user.get("/schedules"), "Ladders")] == ["waiting"]


@sqlite_only
def test_a_failed_analysis_shows_its_error_and_leaves_the_advice(advised, site):
    user = site.user()
    for error, shown in [
        (PmsError("The disk is full."), "failed. The disk is full."),
        (ZeroDivisionError("an inner detail"), "failed. The program met a fault of its own."),
    ]:
        with failing(error), in_this_process():
            start_by_itself(advised)
        page = user.get("/schedules")
        assert shown in page.text
        assert "inner detail" not in page.text
        assert len(table(page, "Ladders")) == len(advised.rows("analysis_run")) == 1


@sqlite_only
def test_a_killed_analysis_shows_as_stopped_at_once_and_does_not_block_the_next(office, site):
    office.start(**FLEET)
    with office.database.write() as session:
        session.add(AnalysisTask(author="office", started_at=utc_now(), alive_at=utc_now(), step=1))
    user = site.user()
    page = user.get("/schedules")
    assert "stopped before it finished" in page.text
    with in_this_process():
        page.submit("Run analysis")
    assert stored(office, "analysis_task", "run_id") == [(None,), (1,)]
    assert "stopped before it finished" not in user.get("/schedules").text


@sqlite_only
def test_an_automatic_run_spoils_no_open_decision_and_undoes_no_rejection(advised, site):
    user = site.user()
    open_page = user.get("/schedules/1")
    assert "by itself" not in open_page.text
    site.app.config["AUTO_ANALYSIS"] = True
    assert "stands until" in user.get("/schedules/1").text
    advised.load(hours=at(200))
    with paused() as half_way:
        start_by_itself(advised)
        half_way()
        meanwhile = user.get("/schedules/1")
        assert "A new analysis is running" in meanwhile.text
        assert "data-progress" not in meanwhile.html
    rejected = saved(open_page.submit(DECIDE, choice="reject", reason="Not before the docking"))
    assert "The analysis runs by itself, each night" in rejected.text

    with in_this_process():
        start_by_itself(advised)
    assert table(user.get("/schedules"), "Ladders") == []
    assert stored(advised, "schedule", "in_force_h", "run_id") == [(None, 3)]
    saved(rejected.submit(DECIDE, choice="approve"))
    assert stored(advised, "schedule_change", "after_h", "run_id") == [(500, 3)]


def test_the_timer_outlives_a_failing_job_and_logs_each_fault_once(caplog):
    caplog.set_level("INFO", "pmsapp")
    ticks, done = count(), threading.Event()

    def job():
        if (tick := next(ticks)) < 3:
            raise PmsError("The database is down.")
        if tick > 3:
            done.set()

    timer = Timer()
    timer.every(0.01, "The job", job)
    timer.start()
    assert done.wait(PATIENCE_S)
    timer.stop()
    assert caplog.messages == ["The job failed. The database is down.", "The job works again."]
