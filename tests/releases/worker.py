"""Runs an old release's commands, one for each line of JSON that it reads. See `old_release.py`.

It is a script, and imports only the release in the folder that it is given.
"""

import json
import sys
from datetime import date
from pathlib import Path
from unittest.mock import patch

from click.testing import CliRunner


def command(today, arguments):
    from pmsapp.cli.main import pms

    with patch("pmsapp.cli.main.local_today", lambda: date.fromisoformat(today)):
        result = CliRunner().invoke(pms, arguments, catch_exceptions=False)
    return {name: getattr(result, name) for name in ("exit_code", "stdout", "stderr", "output")}


def add_photo(location, origin, path):
    from pmsapp.db import Database
    from pmsapp.logbook.photos import attach_photo, photo_uuid

    jpeg = Path(path).read_bytes()
    with Database(location) as database, database.write() as session:
        return attach_photo(session, origin, photo_uuid(origin, jpeg), jpeg, "crew")


def loaded_files():
    return [module.__file__ for name, module in sys.modules.items() if name.startswith("pmsapp")]


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    for line in sys.stdin:
        name, arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments)), flush=True)
