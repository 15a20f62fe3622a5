"""Reading files without a database, which takes milliseconds."""

from dataclasses import dataclass

import pytest

from pmsapp.core import schema
from pmsapp.core.batch import Remarks
from pmsapp.core.db import Database
from pmsapp.core.errors import Remark
from pmsapp.core.frames import records
from pmsapp.imports.choices import Choices
from pmsapp.imports.files import find_files, read_files
from pmsapp.imports.known import Known
from pmsapp.register.queries import load_register


@dataclass
class Read:
    readings: list
    errors: list
    warnings: list
    notes: list

    def rows(self, table=None):
        """The given columns of a table's rows. Fails if anything was refused."""
        assert not self.errors
        found = []
        for batch in (batch for reading in self.readings for batch in reading.batches):
            if table in (None, batch.table.name):
                given = [spec.name for spec in batch.table.fields if spec.name in batch.given]
                found += records(batch.rows[given])
        return found

    def column(self, name, table=None):
        return [row[name] for row in self.rows(table)]


def read_paths(paths, register, **choices):
    remarks, chosen = Remarks(), Choices(**choices)
    files = find_files(paths, remarks)
    readings = read_files(
        files, lambda *_: chosen, Known(lambda: register), remarks, lambda *_: None
    )
    notes = [Remark(each.source, None, None, note) for each in readings for note in each.notes]
    for remark in (*remarks.errors, *remarks.warnings, *notes):
        # A message that lacks a value fails only when it is worded.
        assert str(remark)
    return Read(readings, remarks.errors, remarks.warnings, notes)


@pytest.fixture(scope="session")
def empty_register(tmp_path_factory):
    with Database(str(tmp_path_factory.mktemp("empty") / "fleet.sqlite3")) as database:
        schema.migrate(database)
        with database.read() as session:
            return load_register(session)


@pytest.fixture
def read(tmp_path, empty_register):
    """`read({"hours.csv": text or bytes}, decimal="comma")`. The options are those of Choices."""

    def read(files, **choices):
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / name).write_bytes(data)
        return read_paths([tmp_path / name for name in files], empty_register, **choices)

    return read
