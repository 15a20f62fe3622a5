"""One analysis at a time, whatever happens to the processes that run them."""

import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import pytest
import sqlalchemy as sa

from pmsapp.analysis import messages
from pmsapp.analysis.background import start_analysis, stop_analysis
from pmsapp.analysis.lock import analysis_lock
from pmsapp.analysis.turn import last_progress, take_turn
from pmsapp.cli.planning import WAITING
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.core.schema import require_current
from tests.analyses import FLEET, PATIENCE_S, eventually, paused, wait_for_analysis
from tests.browser.server import Server
from tests.conftest import empty_location
from tests.office import TODAY, at, filled_once
from tests.wording import says

_RESULTS = ("analysis_run", "fit", "recommendation", "schedule")


@filled_once
def advised(office):
    office.start(**FLEET)
    office.run("optimise")


def results(office):
    return [office.rows(table) for table in _RESULTS]


def progress(office):
    with office.database.read() as session:
        return last_progress(session)


def analysing_child(parent_id):
    for listed in Path(f"/proc/{parent_id}/task").glob("*/children"):
        with suppress(OSError):
            for child in listed.read_text().split():
                if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes():
                    return int(child)
    return None


def has_ended(process_id):
    with suppress(OSError):
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(") ")[2][0] == "Z"
    return True


@pytest.mark.skipif(sys.platform != "linux", reason="It finds the server's child in /proc.")
def test_a_command_waits_for_a_servers_analysis_and_goes_on_when_the_server_is_killed(office):
    office.start(**FLEET)
    command = [sys.executable, "-m", "pmsapp", "--db", office.location, "serve", "--port", "0"]
    said_so = threading.Event()
    with (
        ThreadPoolExecutor() as pool,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        patch("pmsapp.cli.planning.tell", lambda *text: WAITING() in text and said_so.set()),
    ):
        server = Server(None, process)
        try:
            server.announced(r"^(\d{4}-\d\d-\d\dT[\d:]{8}Z) INFO An analysis is started by the t")
            # The child has yet to load its libraries, and now cannot save.
            with office.database.write():
                child = eventually(lambda: analysing_child(process.pid))
                lower = min(os.getpriority(os.PRIO_PROCESS, process.pid) + 10, 19)
                eventually(lambda: os.getpriority(os.PRIO_PROCESS, child) == lower)
                assert office.location not in Path(f"/proc/{child}/cmdline").read_text()
                assert progress(office).running
                waiter = pool.submit(office.json, "optimise")
                assert said_so.wait(PATIENCE_S)
                assert len(office.rows("analysis_task")) == 1
                process.kill()
                eventually(lambda: has_ended(child))
        finally:
            process.kill()
            server.check_last_words()
        assert [job["recommended_h"] for job in waiter.result(PATIENCE_S)] == [500]
    tasks = office.rows("analysis_task")
    assert [(task.automatic, task.run_id) for task in tasks] == [(True, None), (False, 1)]


def test_a_killed_child_leaves_the_results_whole_and_the_next_child_saves(advised, caplog):
    before = results(advised)
    assert start_analysis(advised.database, "office", TODAY)
    (child,) = eventually(multiprocessing.active_children)
    child.kill()
    wait_for_analysis()
    assert says(progress(advised).error, messages.PROCESS_KILLED, exit_code=child.exitcode)
    assert str(progress(advised).error) in caplog.text
    assert results(advised) == before

    assert start_analysis(advised.database, "office", TODAY)
    wait_for_analysis()
    assert (progress(advised).error, progress(advised).task.step) == (None, 3)
    assert [(row.recommended_h, row.run_id) for row in advised.rows("schedule")] == [(500, 2)]
    assert multiprocessing.active_children() == []


def test_a_server_that_stops_takes_its_child_with_it(advised):
    before = results(advised)
    assert start_analysis(advised.database, "office", TODAY)
    stop_analysis()
    assert multiprocessing.active_children() == []
    assert progress(advised).error == messages.SERVER_STOPPED()
    assert results(advised) == before


def test_a_refusal_in_the_child_reaches_the_page_as_a_message(advised):
    with advised.database.write() as session:
        session.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(PmsError) as refusal:
        require_current(advised.database)
    assert start_analysis(advised.database, "office", TODAY)
    wait_for_analysis()
    assert str(progress(advised).error) == str(refusal.value)
    assert progress(advised).error.code == refusal.value.message.code


def lose_the_lock(database):
    if database.path:
        Path(f"{database.path}-analysis.lock").unlink()
        return
    holder = sa.text(
        "SELECT pg_terminate_backend(pid, 60000) FROM pg_locks "
        "WHERE locktype = 'advisory' AND objid = 'alembic_version'::regclass::oid"
    )
    with database.read() as session:
        assert session.scalars(holder).all() == [True]


def test_a_run_that_has_lost_its_lock_does_not_save_over_a_newer_one(advised, caplog):
    # Without notes of its steps, only the check in the saving transaction can stop it.
    with patch("pmsapp.analysis.turn.Turn.begin_step"), paused() as half_way:
        assert start_analysis(advised.database, "slow", TODAY)
        half_way()
        assert not start_analysis(advised.database, "second", TODAY)
        lose_the_lock(advised.database)
        assert progress(advised).error == messages.STOPPED()
        advised.load(hours=at(200))
        advised.run("optimise")
        newer = results(advised)
    assert results(advised) == newer
    assert says(caplog.text, messages.LOST_TURN)
    assert (progress(advised).task.run_id, progress(advised).error) == (2, None)


def test_a_run_that_ends_while_a_page_is_read_is_not_taken_for_stopped(advised):
    with advised.database.read() as page:
        with paused() as half_way:
            start_analysis(advised.database, "office", TODAY)
            half_way()
            assert last_progress(page).running
        assert last_progress(page).running
    assert progress(advised).task.run_id == 2


def test_fleets_take_their_turns_apart(advised, backend, tmp_path):
    with empty_location(backend, tmp_path) as location, Database(location) as other:
        with other.write() as session:
            session.execute(sa.text("CREATE TABLE alembic_version (id INTEGER)"))
        with take_turn(advised.database, "one"), analysis_lock(other, lambda _: False) as taken:
            assert taken
