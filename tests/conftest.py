"""Every test that takes a database runs on SQLite, and on PostgreSQL if one is named."""

import gc
import os
import uuid
from contextlib import ExitStack, contextmanager
from functools import cache

import pytest
import sqlalchemy as sa
from filelock import FileLock

import pmsapp.admin.every_table  # noqa: F401
from pmsapp.core import schema
from pmsapp.core.db import Base, Database, copy_file
from tests.declared_frames import checking_frames
from tests.office import Office
from tests.shortcuts import take_shortcuts
from tests.wording import reword

POSTGRES_URL = os.environ.get("PMS_TEST_POSTGRES_URL")
BACKENDS = ["sqlite", "postgresql"] if POSTGRES_URL else ["sqlite"]


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_configure():
    # Nearly all that imports make stays, and what pandas makes is freed at once, so frequent
    # collections find little.
    gc.set_threshold(50_000)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if not _is_on_the_wrong_database(item)]
    # An idle worker takes tests from the end of another's list. There the browser's long tests
    # would hold up the finish, and each worker would start its own Chromium and demo server.
    items.sort(key=lambda item: item.path.parent.name != "browser")


def _is_on_the_wrong_database(item):
    """Such a test is left out, not skipped, like the PostgreSQL half of every other test."""
    only_there = item.get_closest_marker("postgresql_only")
    return only_there and item.callspec.params["backend"] != "postgresql"


def pytest_report_header():
    return f"databases: {', '.join(BACKENDS)}" + (
        "" if POSTGRES_URL else " (no PMS_TEST_POSTGRES_URL)"
    )


def pytest_collection_finish():
    # Otherwise each collection of garbage walks through every imported module again.
    gc.freeze()


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nA test was skipped, which --no-skips counts as a failure.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session", autouse=True)
def shortcuts():
    with pytest.MonkeyPatch.context() as patch:
        take_shortcuts(patch)
        reword(patch)
        yield


@pytest.fixture(autouse=True)
def away_from_real_data(tmp_path, monkeypatch):
    monkeypatch.delenv("PMS_DATABASE_URL", raising=False)
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")


@contextmanager
def empty_location(backend, folder):
    if backend == "sqlite":
        yield str(folder / "fleet.sqlite3")
        return
    name = f"pms_test_{uuid.uuid4().hex}"
    with Database(POSTGRES_URL) as server:
        with server.engine.begin() as connection:
            connection.execute(sa.schema.CreateSchema(name))
        try:
            url = server.engine.url.update_query_dict(
                {"options": f"-csearch_path={name} -csynchronous_commit=off"}
            )
            yield url.render_as_string(hide_password=False)
        finally:
            with server.engine.begin() as connection:
                connection.execute(sa.schema.DropSchema(name, cascade=True))


@pytest.fixture(scope="session", params=BACKENDS)
def backend(request):
    return request.param


@pytest.fixture
def location(backend, tmp_path):
    """Where there is no database yet."""
    with empty_location(backend, tmp_path) as found:
        yield found


@pytest.fixture
def bare(location, tmp_path):
    """An office with no database yet, whose every command opens its own connection."""
    with Database(location) as database:
        yield Office(location, database, tmp_path)


@pytest.fixture(scope="session")
def migrated(backend, tmp_path_factory):
    """Built by the real migrations, once: that takes as long as a test."""
    folder = tmp_path_factory.mktemp("migrated")
    with empty_location(backend, folder) as found, Database(found) as database:
        schema.migrate(database)
        database.engine.dispose()
        yield found, database, database.path and database.path.read_bytes()


@pytest.fixture
def office(migrated, tmp_path):
    """An empty database. A test that alters its tables takes `bare` instead."""
    found, database, empty_file = migrated
    yield Office(found, database, tmp_path, stay_connected=True)
    if database.path:
        database.engine.dispose()
        database.path.write_bytes(empty_file)
    else:
        with database.write() as session:
            session.execute(sa.text(_emptying()))


@cache
def _emptying():
    """For PostgreSQL. TRUNCATE makes new files, which for a few rows is slower than DELETE."""
    steps = [
        f"IF EXISTS (SELECT FROM {name} OFFSET 1000) THEN TRUNCATE {name} CASCADE; "
        f"ELSIF EXISTS (SELECT FROM {name}) THEN ALTER TABLE {name} DISABLE TRIGGER USER; "
        f"DELETE FROM {name}; ALTER TABLE {name} ENABLE TRIGGER USER; END IF;"
        for name in (table.name for table in reversed(Base.metadata.sorted_tables))
    ]
    counters = (
        "PERFORM setval(oid, 1, false) FROM pg_class "
        "WHERE relkind = 'S' AND relnamespace = current_schema()::regnamespace;"
    )
    version = f"UPDATE alembic_version SET version_num = '{schema.known_versions()[-1]}';"
    return f"DO $$ BEGIN {' '.join(steps)} {counters} {version} END $$"


@pytest.fixture(scope="session")
def demo_on(tmp_path_factory):
    """Gives the analysed demo fleet on a kind of database. Tests share it, so they only read."""
    with ExitStack() as stack:

        @cache
        def load(backend):
            folder = tmp_path_factory.mktemp("demo")
            found = stack.enter_context(empty_location(backend, folder))
            office = Office(found, stack.enter_context(Database(found)), folder)
            if office.database.path and "PYTEST_XDIST_WORKER" in os.environ:
                _load_demo_once(office, tmp_path_factory.getbasetemp().parent / "demo.sqlite3")
            else:
                office.run("demo", "--no-serve")
            return office

        yield load


def _load_demo_once(office, shared):
    """The first of a run's workers loads it, and the others copy the file."""
    with FileLock(shared.with_suffix(".lock")):
        if shared.exists():
            copy_file(shared, office.database.path)
        else:
            office.run("demo", "--no-serve")
            copy_file(office.database.path, shared)


@pytest.fixture
def demo(backend, demo_on):
    return demo_on(backend)


@pytest.fixture(scope="session", autouse=True)
def declared_frames():
    """Every frame that any test makes is held to its declaration."""
    with checking_frames() as seen:
        yield seen
