"""A fleet office at its command line, and the small tables that tests start from."""

import json
import textwrap
from contextlib import nullcontext
from datetime import date, timedelta
from functools import cache, wraps
from unittest.mock import patch

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

from pmsapp.cli.main import pms
from pmsapp.core.bulk import all_of
from pmsapp.core.db import Base

TODAY = date(2026, 6, 1)
DAY_ZERO = date(2015, 1, 1)

_DEFAULTS = {
    "ships": {"ship": "Aurora"},
    "engines": {"ship": "Aurora", "engine": "Main", "model": "M"},
    "parts": {"model": "M", "part": "Valve"},
    "components": {"ship": "Aurora", "engine": "Main", "part": "Valve", "position": 1},
    "jobs": {"model": "M", "part": "Valve", "job": "Overhaul"},
    "schedules": {"ship": "Aurora", "engine": "Main", "job": "Overhaul"},
    "hours": {"ship": "Aurora", "engine": "Main"},
    "failures": {"ship": "Aurora", "engine": "Main", "part": "Valve"},
    "work": {"ship": "Aurora", "engine": "Main", "job": "Overhaul"},
    "measurements": {"ship": "Aurora", "engine": "Main", "part": "Valve", "position": 1},
    "postponements": {"ship": "Aurora", "engine": "Main", "job": "Overhaul", "position": 1},
    "stock": {"ship": "Aurora", "model": "M", "part": "Valve"},
}
OVERHAUL = {"interval_h": 6000, "renews": "yes"}
RATES = {"hourly_revenue": 1000, "daily_cost": 4800, "labour_rate": 50}
# For a test that is about SQLite's files.
sqlite_only = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)


def at(hours, **more):
    """An entry on an engine that has run 20 h every day since DAY_ZERO."""
    return {"date": DAY_ZERO + timedelta(days=hours // 20), "hours": hours, **more}


def on(day, hours="", **more):
    return {"date": day, "hours": hours, **more}


def ago(days, hours="", **more):
    return on(TODAY - timedelta(days=days), hours, **more)


def as_csv(table, content):
    """Text stands as it is. Rows, as one dict or a list, get the names that they leave out."""
    if isinstance(content, str):
        return textwrap.dedent(content).lstrip("\n")
    rows = [_DEFAULTS[table] | row for row in ([content] if isinstance(content, dict) else content)]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [
        columns,
        *([str(row.get(name, "")).replace('"', '""') for name in columns] for row in rows),
    ]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


class Office:
    def __init__(self, location, database, folder, stay_connected=False):
        """`stay_connected` spares each command the time to connect and compile its queries."""
        self._stay_connected = stay_connected
        self.location, self.database, self.folder = location, database, folder
        self.today = TODAY
        self._folders = 0

    def invoke(self, *arguments):
        connected = patch("pmsapp.cli.context.Context.connect", lambda *_: self.database)
        with (
            patch("pmsapp.cli.main.local_today", lambda: self.today),
            connected if self._stay_connected else nullcontext(),
        ):
            command = ["--db", self.location, *map(str, arguments)]
            return CliRunner().invoke(pms, command, catch_exceptions=False)

    def run(self, *arguments):
        result = self.invoke(*arguments)
        assert result.exit_code == 0, result.output
        return result

    def refused(self, *arguments):
        """The message of a command that must fail and write nothing."""
        before = self.contents()
        result = self.invoke(*arguments)
        assert result.exit_code != 0, result.output
        assert result.stdout == ""
        assert self.contents() == before
        return result.stderr

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def files(self, **tables):
        self._folders += 1
        folder = self.folder / f"files{self._folders}"
        folder.mkdir()
        for table, content in tables.items():
            (folder / f"{table}.csv").write_text(as_csv(table, content), encoding="utf-8")
        return folder

    def load(self, **tables):
        """Import; the result has `counts` by table, without the zeros."""
        result = self.run("import", self.files(**tables), "--json")
        result.counts = {
            row["table"]: {k: v for k, v in row.items() if v and k not in ("table", "file")}
            for row in json.loads(result.stdout)
        }
        return result

    def start(self, **tables):
        """Import these along with one ship, one engine and one part, unless they say otherwise."""
        return self.load(**{"ships": {}, "engines": {}, "parts": {}} | tables)

    def reject(self, **tables):
        return self.refused("import", self.files(**tables))

    def fit(self, part="Valve"):
        return one(self.json("fit"), part=part)

    def due(self, *arguments, **where):
        return one(self.json("due", "--all", *arguments), **where)

    def rows(self, table):
        with self.database.read() as session:
            return _rows(session, Base.metadata.tables[table])

    def contents(self):
        with self.database.read() as session:
            return {name: _rows(session, table) for name, table in Base.metadata.tables.items()}

    def restore(self, contents):
        """Fill empty tables with these rows, ids and all."""
        with self.database.write() as session:
            for table in Base.metadata.sorted_tables:
                if rows := contents.get(table.name):
                    session.execute(table.insert(), [row._asdict() for row in rows])
                    counter = table.autoincrement_column
                    if counter is not None and not self.database.path:
                        sequence = sa.func.pg_get_serial_sequence(table.name, counter.name)
                        session.execute(sa.select(sa.func.setval(sequence, sa.func.max(counter))))


# Building a query takes longer than reading a test's few rows with it.
_all_of = cache(all_of)


def _rows(session, table):
    return session.connection().execute(_all_of(table)).all()


def filled_once(fill):
    """A fixture of the office as `fill` leaves it. Later tests get a copy of its rows."""
    kept = {}

    @pytest.fixture
    @wraps(fill)
    def filled(office):
        if office.location in kept:
            office.restore(kept[office.location])
        else:
            fill(office)
            # The cookie key is made by the site, which may have come first.
            kept[office.location] = office.contents() | {"secret": []}
        return office

    return filled


def one(results, **where):
    (found,) = [row for row in results if where.items() <= row.items()]
    return found
