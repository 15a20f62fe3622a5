"""An analysis in the background, as the office sees it."""

import threading
from itertools import count

from pmsapp.analysis import messages
from pmsapp.analysis.background import start_analysis
from pmsapp.analysis.turn import STEP, STEPS
from pmsapp.core.db import utc_now
from pmsapp.core.errors import PmsError
from pmsapp.fleet.models import AnalysisTask
from pmsapp.i18n.message import verbatim
from pmsapp.web.timer import Timer
from tests.analyses import FLEET, PATIENCE_S, failing, in_this_process, paused
from tests.office import TODAY, at, filled_once
from tests.web.reading import saved, stored, table
from tests.wording import says

DECIDE = "decision"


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
        page.submit("analyse")
        half_way()
        second = page.submit("analyse")
        assert says(second.text, messages.RUNNING_ALREADY)
        assert says(second.find("analysis-progress").text, STEP, number=3, total=4, name=STEPS[2])
        polled = user.get("/schedules/analysis").response.json
        assert polled["running"]
        assert says(polled["step"], STEP, number=3)
    assert user.get("/schedules/analysis").response.json == {"running": False}
    assert stored(office, "analysis_task", "author", "run_id", "error") == [("office", 1, None)]
    assert stored(office, "schedule", "recommended_h") == [(500,)]
    assert [row[2] for row in table(user.get("/schedules"), "groups")] == ["waiting"]


def test_a_failed_analysis_shows_its_error_and_leaves_the_advice(advised, site):
    user = site.user()
    for error, shown in [
        (PmsError(verbatim("The disk is full.")), "The disk is full."),
        (ZeroDivisionError("an inner detail"), str(messages.UNEXPECTED())),
    ]:
        with failing(error), in_this_process():
            start_by_itself(advised)
        page = user.get("/schedules")
        assert shown in page.find("analysis-failed").text
        assert "inner detail" not in page.text
        assert len(table(page, "groups")) == len(advised.rows("analysis_run")) == 1


def test_a_killed_analysis_shows_as_stopped_at_once_and_does_not_block_the_next(office, site):
    office.start(**FLEET)
    with office.database.write() as session:
        session.add(AnalysisTask(author="office", started_at=utc_now(), alive_at=utc_now(), step=1))
    user = site.user()
    page = user.get("/schedules")
    assert says(page.find("analysis-failed").text, messages.STOPPED)
    with in_this_process():
        page.submit("analyse")
    assert stored(office, "analysis_task", "run_id") == [(None,), (1,)]
    assert not user.get("/schedules").has("analysis-failed")


def test_an_automatic_run_spoils_no_open_decision_and_undoes_no_rejection(advised, site):
    user = site.user()
    open_page = user.get("/schedules/1")
    assert not any(map(open_page.has, ("analysis-held", "analysis-automatic")))
    site.app.config["AUTO_ANALYSIS"] = True
    assert user.get("/schedules/1").has("analysis-held")
    advised.load(hours=at(200))
    with paused() as half_way:
        start_by_itself(advised)
        half_way()
        meanwhile = user.get("/schedules/1")
        assert meanwhile.has("analysis-in-background")
        assert "data-progress" not in meanwhile.html
    rejected = saved(open_page.submit(DECIDE, choice="reject", reason="Not before the docking"))
    assert rejected.has("analysis-automatic")

    with in_this_process():
        start_by_itself(advised)
    assert table(user.get("/schedules"), "groups") == []
    assert stored(advised, "schedule", "in_force_h", "run_id") == [(None, 3)]
    saved(rejected.submit(DECIDE, choice="approve"))
    assert stored(advised, "schedule_change", "after_h", "run_id") == [(500, 3)]


def test_the_timer_outlives_a_failing_job_and_logs_each_fault_once(caplog):
    caplog.set_level("INFO", "pmsapp")
    ticks, done = count(), threading.Event()

    def job():
        if (tick := next(ticks)) < 3:
            raise PmsError(verbatim("The database is down."))
        if tick > 3:
            done.set()

    timer = Timer()
    timer.every(0.01, "The job", job)
    timer.start()
    assert done.wait(PATIENCE_S)
    timer.stop()
    assert caplog.messages == ["The job failed. The database is down.", "The job works again."]
