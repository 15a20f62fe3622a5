import pytest

from tests.api.ship import FLEET, Ship, mounted


@pytest.fixture(scope="session")
def _prepared():
    """A SQLite file with the fleet in it, and its tokens: copying is quicker than importing."""
    return {}


@pytest.fixture
def tokens(office, _prepared):
    """By ship. It also puts the fleet into the office's database."""
    path = office.database.path
    if path and _prepared:
        office.database.engine.dispose()
        path.write_bytes(_prepared["file"])
        return _prepared["tokens"]
    office.load(**FLEET)
    made = {
        ship: office.run("token", "add", "--ship", ship).stdout.strip()
        for ship in ("Aurora", "Borealis", "Cirrus")
    }
    if path:
        office.database.engine.dispose()
        _prepared.update(file=path.read_bytes(), tokens=made)
    return made


@pytest.fixture
def api(office):
    return mounted(office.database)


@pytest.fixture
def aurora(api, tokens):
    return Ship(api, tokens["Aurora"])


@pytest.fixture
def borealis(api, tokens):
    return Ship(api, tokens["Borealis"])
