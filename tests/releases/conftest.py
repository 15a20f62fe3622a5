"""Sides that run the real old release. A test upgrades those that it wants on today's."""

from contextlib import ExitStack

import pytest

from pmsapp.core.db import Database
from tests.releases.old_release import Installation, installed
from tests.sync.sides import FLEET


@pytest.fixture(scope="session")
def old_release(tmp_path_factory):
    with installed(tmp_path_factory.mktemp("old_release")) as release:
        yield release


@pytest.fixture
def install(tmp_path):
    """Make a side with no database yet: `install("ship")`, or `install("ship", old_release)`."""
    with ExitStack() as stack:

        def make(name, release=None):
            (tmp_path / name).mkdir()
            database = stack.enter_context(Database(tmp_path / name / "pms.sqlite3"))
            return Installation(tmp_path / name, database, release)

        yield make


@pytest.fixture(scope="session")
def _begun(old_release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("begun")
    with Database(folder / "office.db") as ashore, Database(folder / "ship.db") as aboard:
        office, ship = (Installation(folder, each, old_release) for each in (ashore, aboard))
        office.load(**FLEET)
        ship.unpack(office.enrol())
        old = office.backup()
        office.upgrade()
        return {"old office": old, "new office": office.backup(), "old ship": ship.backup()}


@pytest.fixture
def old_ship(install, _begun):
    """Aurora of `FLEET`, who has just started her copy."""
    side = install("old ship")
    side.restore(_begun["old ship"])
    return side


@pytest.fixture
def old_office(install, _begun):
    """The office that enrolled `old_ship`."""
    side = install("old office")
    side.restore(_begun["old office"])
    return side


@pytest.fixture
def new_office(install, _begun):
    """The office that enrolled `old_ship`, and has been upgraded since."""
    side = install("new office")
    side.restore(_begun["new office"])
    return side
