import sys

import pytest

# These need Linux's limits on a running process.
collect_ignore = [] if sys.platform == "linux" else ["test_commands.py", "test_servers.py"]


@pytest.fixture(scope="session")
def cluster():
    from tests.operations.processes import throwaway_cluster

    with throwaway_cluster() as started:
        yield started
