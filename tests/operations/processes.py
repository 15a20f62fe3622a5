"""Real processes for the tests to kill and starve: commands, servers and a PostgreSQL cluster.

A full disk is a limit on the size of a process's files, which needs no privilege and can be
lifted while it runs. Writes then fail with EFBIG, where a real one gives ENOSPC.
"""

import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
from werkzeug import Client, Request, Response

from pmsapp.core.db import Database
from tests.analyses import PATIENCE_S
from tests.browser.server import Server
from tests.office import Office
from tests.operations import inside

ALL_WRITTEN = ("INSERT INTO change_log", "COMMIT")
"""Holds a transaction that has written all its rows, just before it commits."""

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.operations.preloaded"])


def limit_files(process_id, size):
    _, most = resource.prlimit(process_id, resource.RLIMIT_FSIZE)
    resource.prlimit(process_id, resource.RLIMIT_FSIZE, (most if size is None else size, most))


class Pms:
    """`pms` in a process of its own. `hold_at` is as for `hold`, from its start."""

    def __init__(self, location, *arguments, hold_at=()):
        self._control, theirs = _FORKS.Pipe()
        reading, writing = _FORKS.Pipe(duplex=False)
        command = ["--db", location, *map(str, arguments)]
        self._process = _FORKS.Process(target=inside.run, args=(command, writing, theirs, hold_at))
        with theirs, reading, writing:
            self._process.start()
            self.stderr = os.fdopen(os.dup(reading.fileno()))
        self.pid = self._process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._control.close()
        self.stderr.close()

    def hold(self, *patterns):
        """Stop the thread that sends statements like these, just before the last."""
        self._control.send(patterns)
        self._hear("armed")

    def wait_until_held(self):
        self._hear("held")

    def release(self):
        self._control.send(())

    def _hear(self, word):
        assert self._control.poll(PATIENCE_S)
        assert self._control.recv() == word

    def kill(self):
        self._process.kill()
        self._process.join()

    def ending(self):
        """Its exit code and all that it said."""
        said = self.stderr.read()
        self._process.join()
        return self._process.exitcode, said


@contextmanager
def serving(location, count):
    with ExitStack() as stack:
        command = location, "serve", "--port", "0", "--no-auto-analysis"
        processes = [stack.enter_context(Pms(*command)) for _ in range(count)]
        servers = [Server(None, process) for process in processes]
        for server in servers:
            stack.callback(server.check_last_words)
            stack.callback(server.process.kill)
        assert all(server.url for server in servers)
        yield servers


class Proxy:
    """Passes each request on to the server that is its `target`, in the place of an application."""

    def __init__(self, target):
        self.target = target

    def test_client(self):
        return Client(self)

    @Request.application
    def __call__(self, request):
        address = urlsplit(self.target.url).netloc
        with closing(HTTPConnection(address, timeout=PATIENCE_S)) as connection:
            connection.request(
                request.method, request.full_path, request.get_data(), dict(request.headers)
            )
            answer = connection.getresponse()
            return Response(answer.read(), answer.status, answer.getheaders())


class Cluster:
    """A PostgreSQL server in a folder of its own, which listens only on a socket there."""

    def __init__(self, folder):
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = shutil.which("initdb") or (installed and installed[-1])
        if not initdb:
            pytest.skip("PostgreSQL's initdb is not installed.")
        self.folder, self._programs, self._process = folder, Path(initdb).resolve().parent, None
        self._how = {"cwd": folder, "env": {"LC_ALL": "C"}, "text": True}
        if os.geteuid() == 0:
            # PostgreSQL will not run as root.
            shutil.chown(folder, "nobody")
            self._how["user"] = "nobody"
        options = (
            "--no-sync",
            "--auth=trust",
            "--username=pms",
            "--encoding=UTF8",
            "--wal-segsize=1",
        )
        subprocess.run([initdb, *options, "data"], check=True, capture_output=True, **self._how)

    def url(self, name):
        return f"postgresql://pms@/{name}?host={self.folder}"

    def start(self):
        """Unless it is running."""
        if self._process:
            return
        # A process can die here, but not the machine, so nothing need reach the disk.
        options = "-F", "-k", self.folder, "-h", "", "-B", "8MB", "-c", "autovacuum=off"
        command = [self._programs / "postgres", "-D", "data", *options]
        self._process = subprocess.Popen(command, stderr=subprocess.PIPE, **self._how)
        self._log = Server(None, self._process)
        self._log.announced("(ready) to accept connections")

    def crash(self):
        """No checkpoint and no word to the clients: the next start recovers from the log."""
        if self._process:
            with self._process:
                self._process.send_signal(signal.SIGQUIT)
                self._log.check_last_words()
            self._process = None

    @contextmanager
    def full_disk(self):
        """As on a real one, a write to its log stops the server. It is started again afterwards."""
        leader = self._process.pid
        children = Path(f"/proc/{leader}/task/{leader}/children")
        # As the cluster's own user, whose processes they are. A child may have ended meanwhile.
        limit = partial(subprocess.run, capture_output=True, **self._how)
        limit([shutil.which("prlimit"), "--fsize=0", f"--pid={leader}"], check=True)
        for child in children.read_text().split():
            limit([shutil.which("prlimit"), "--fsize=0", f"--pid={child}"])
        try:
            yield
            self._log.announced("PANIC: +could not (write) .*: File too large")
        finally:
            self.crash()
            self.start()


@contextmanager
def throwaway_cluster():
    # Not under pytest's folder, which only its own user may enter.
    with tempfile.TemporaryDirectory(prefix="pms-") as folder:
        cluster = Cluster(Path(folder))
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.crash()


@contextmanager
def new_office(request, kind, folder):
    """With no tables yet, in a file or on the throwaway cluster; and that cluster, if so."""
    cluster, location = None, str(folder / "fleet.sqlite3")
    if kind == "postgresql":
        cluster, name = request.getfixturevalue("cluster"), f"fleet_{uuid.uuid4().hex}"
        cluster.start()
        with psycopg.connect(cluster.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE SCHEMA {name}")
        location = f"{cluster.url('postgres')}&options=-csearch_path%3D{name}"
    with Database(location) as database:
        yield Office(location, database, folder, stay_connected=True), cluster
