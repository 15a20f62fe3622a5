"""Every test that takes `office` or `location` runs on SQLite, and on PostgreSQL if one is named."""

import os
import shutil
import uuid
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from pmsapp import schema
from pmsapp.db import Database
from tests.office import Office

POSTGRES_URL = os.environ.get("PMS_TEST_POSTGRES_URL")
BACKENDS = ["sqlite", "postgresql"] if POSTGRES_URL else ["sqlite"]


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_report_header():
    return f"databases: {', '.join(BACKENDS)}" + (
        "" if POSTGRES_URL else " (no PMS_TEST_POSTGRES_URL)"
    )


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nA test was skipped, which --no-skips counts as a failure.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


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
            url = server.engine.url.update_query_dict({"options": f"-csearch_path={name}"})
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


@pytest.fixture(scope="session")
def migrated_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("migrated") / "fleet.sqlite3"
    with Database(path) as database:
        schema.migrate(database)
    return path


@pytest.fixture
def office(backend, location, migrated_file, tmp_path):
    """An empty database, built by the real migrations."""
    with Database(location) as database:
        if backend == "sqlite":
            shutil.copy(migrated_file, location)
        else:
            schema.migrate(database)
        yield Office(location, database, tmp_path)


@pytest.fixture(scope="session")
def demo(backend, tmp_path_factory):
    """The analysed demo fleet. Tests share it, so they only read."""
    folder = tmp_path_factory.mktemp("demo")
    with empty_location(backend, folder) as found, Database(found) as database:
        office = Office(found, database, folder)
        office.run("demo", "--no-serve")
        yield office
