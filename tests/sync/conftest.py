import pytest

from tests.sync.sides import built_stage


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    with built_stage(tmp_path_factory.mktemp("stage")) as stage:
        yield stage


@pytest.fixture
def stage(built, tmp_path):
    """Aurora and Borealis have just started their copies."""
    return built.reset(tmp_path)


@pytest.fixture
def ashore(stage):
    return stage.office


@pytest.fixture
def aboard(stage):
    return stage.aurora
