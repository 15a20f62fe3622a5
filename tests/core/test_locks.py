"""Whether a server is running, as an upgrade or a restore asks."""

from contextlib import ExitStack

import pytest

from pmsapp.core import messages
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.core.locks import as_a_server, require_no_server


def test_a_second_server_on_one_file_still_shows_when_the_first_has_stopped(tmp_path):
    database = Database(tmp_path / "fleet.sqlite3")
    with ExitStack() as first:
        first.enter_context(as_a_server(database))
        with as_a_server(database):
            first.close()
            with pytest.raises(PmsError) as refusal:
                require_no_server(database)
    assert refusal.value.message.has(messages.SERVER_RUNNING)
    require_no_server(database)
