"""The real server in a process of its own, as its user starts it."""

import queue
import re
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager

from tests.source import ROOT

_START_S = 180


class Server:
    def __init__(self, path, process):
        self.path, self.process = path, process
        self._said, self._lines = [], queue.SimpleQueue()
        # Left unread, the pipe would fill and stop the server.
        self._reader = threading.Thread(target=self._drain, args=[process.stderr], daemon=True)
        self._reader.start()

    def _drain(self, stream):
        for line in stream:
            self._lines.put(line)
        self._lines.put("")

    def announced(self, pattern):
        """The pattern's group in what the server prints as it starts, waiting for it if need be."""
        while not (found := re.search(pattern, "".join(self._said), re.MULTILINE)):
            self._said.append(self._lines.get(timeout=_START_S))
            assert self._said[-1], f"The server stopped:\n{''.join(self._said)}"
        return found[1]

    @property
    def url(self):
        """The log, whose lines begin with a date, names it too, but before the server is ready."""
        return self.announced(r"^(?!\d{4}-).*?(http://127\.0\.0\.1:\d+/)")

    @property
    def setup_link(self):
        return self.announced(r"(http://\S+/setup/\S+)")

    def password(self, name):
        return self.announced(rf"^  {name} +(\S+)")

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.path, timeout=60)) as connection, connection:
            return connection.execute(statement, values).fetchall()

    def check_log(self):
        """Each line is judged once, so that one test's traceback does not fail the next."""
        news = []
        while not self._lines.empty():
            news.append(self._lines.get())
        self._said += news
        assert "Traceback" not in "".join(news), "".join(news)
        return "".join(news)

    def check_last_words(self):
        self._reader.join()
        return self.check_log()


@contextmanager
def running(command, folder, *options, module="tests.browser.reworded"):
    path = folder / "fleet.sqlite3"
    arguments = [sys.executable, "-m", module, "--db", path, command, "--port", "0", *options]
    # It would change the advice under a test, at a moment that depends on the machine's speed.
    arguments.append("--no-auto-analysis")
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, cwd=ROOT) as process:
        server = Server(path, process)
        try:
            assert server.url
            yield server
            server.check_log()
        finally:
            process.terminate()
            last_words = server.check_last_words()
        assert process.wait() == 0
        assert " INFO " in last_words, "The server did not log that it has stopped."
