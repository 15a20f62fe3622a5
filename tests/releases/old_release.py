"""Release 62f6e24 itself, taken from git history, as one side of an exchange."""

import io
import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.office import Office

COMMIT = "62f6e24"
_HERE = Path(__file__).parent
_PROGRAM = ("pmsapp", "migrations", "templates", "static", "seeds")


class OldRelease:
    """One process for all tests, since starting it takes longer than most of them."""

    def __init__(self, folder, process):
        self.folder, self._process = folder, process

    def call(self, function, *arguments):
        """Call a function of `worker.py`."""
        print(json.dumps([function, arguments], default=str), file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        assert answer, f"Release {COMMIT} crashed:\n{(self.folder / 'errors.log').read_text()}"
        return json.loads(answer)


@contextmanager
def installed(folder):
    """It is pure Python and runs from its source, with this interpreter and these libraries."""
    git = ["git", "-C", _HERE.parents[1]]
    try:
        subprocess.run([*git, "cat-file", "-e", COMMIT], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"The git history lacks {COMMIT}. In a shallow clone: git fetch --unshallow")
    archive = subprocess.check_output([*git, "archive", "--format=zip", COMMIT, *_PROGRAM])
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    # With -I, neither PYTHONPATH nor the working folder can lead to today's code.
    start = [sys.executable, "-I", _HERE / "worker.py", folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with (
        (folder / "errors.log").open("w") as errors,
        subprocess.Popen(start, stderr=errors, **pipes) as process,
    ):
        yield OldRelease(folder, process)


class Installation(Office):
    """An office or a ship on SQLite. It runs the old release until it is upgraded."""

    def __init__(self, folder, database, release=None):
        super().__init__(str(database.path), database, folder)
        self.release = release

    def invoke(self, *arguments):
        if self.release is None:
            return super().invoke(*arguments)
        command = ["--db", self.location, *map(str, arguments)]
        return SimpleNamespace(**self.release.call("command", self.today, command))

    def upgrade(self):
        self.release = None
        self.run("upgrade")

    def enrol(self, *options):
        return self._written("enrol", "--ship", "Aurora", *options)

    def pack(self):
        return self._written("pack")

    def _written(self, *arguments):
        self._folders += 1
        path = self.folder / f"package{self._folders}.pms"
        self.run("sync", *arguments, "-o", path)
        return path

    def unpack(self, path):
        return self.run("sync", "unpack", path).stderr

    def status(self):
        (status,) = self.json("sync", "status")
        return status

    def query(self, sql):
        """Read the tables as they are, whichever release made them."""
        with closing(sqlite3.connect(self.location)) as connection:
            return connection.execute(sql).fetchall()

    def standing(self, table, columns):
        """Return these columns of each entry that stands, sorted."""
        return self.query(
            f"SELECT {columns} FROM {table} e WHERE NOT withdrawn AND NOT EXISTS "
            f"(SELECT 1 FROM {table} later WHERE later.origin = e.origin "
            f"AND (later.revision, later.uuid) > (e.revision, e.uuid)) ORDER BY {columns}"
        )

    def backup(self):
        self.database.engine.dispose()
        return self.release, self.database.path.read_bytes()

    def restore(self, backup):
        """Put back the database, and the release that ran it."""
        self.database.engine.dispose()
        self.release, contents = backup
        self.database.path.write_bytes(contents)


def exchange(office, ship, rounds=1):
    """The ship sends first. Return whether either side found the logbooks to differ."""
    differed = False
    for _ in range(rounds):
        for sender, receiver in (ship, office), (office, ship):
            receiver.unpack(sender.pack())
            differed |= receiver.query("SELECT resend_all FROM sync_link") != [(0,)]
    return differed


def assert_at_rest(office, ship):
    """Neither side finds a difference, and the packages are empty."""
    assert not exchange(office, ship)
    for side in office, ship:
        assert (
            side.query("SELECT entries, whole FROM sync_package ORDER BY id")[-2:] == [(0, 0)] * 2
        )
