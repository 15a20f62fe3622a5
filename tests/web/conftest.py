import pytest

from tests.web.visitor import Site


@pytest.fixture
def site(office):
    return Site(office)
