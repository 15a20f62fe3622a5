"""Ships upgrade late, so format 1 must stay as it is. A change needs a new format number.

The files in `format_1` hold invented data and a throwaway key. They are never made anew.
"""

import json
from pathlib import Path

from pmsapp.db import Base
from pmsapp.exchange.sync import envelope
from pmsapp.exchange.sync.photo_rows import PHOTOS
from pmsapp.exchange.sync.state import take_state
from pmsapp.exchange.sync.streams import STREAMS
from tests.exchange.sync.sides import AURORA

FILES = Path(__file__).with_name("format_1")


def carried(side):
    """By table, each column's name and type, with a '?' if it may be empty."""
    with side.database.read() as session:
        names = {
            table: list(columns) for table, columns in take_state(session, AURORA).tables.items()
        }
    names |= {s.name: [column.name for column in s.columns] for s in (*STREAMS, PHOTOS)}
    return {
        table: " ".join(
            f"{column.name}:{column.type.python_type.__name__}{'?' * column.nullable}"
            for column in (Base.metadata.tables[table].c[name] for name in sorted(columns))
        )
        for table, columns in names.items()
    } | {
        part.__name__: " ".join(sorted(part.model_fields))
        for part in (envelope.Header, envelope.Body, envelope.State)
    }


def test_files_of_format_1_open_and_give_their_due_list(stage):
    ship = stage.blank
    told = ship.run("sync", "unpack", FILES / "start.pms", FILES / "to-ship.pms").stderr
    assert told.endswith("Package 2 from the office: 8 new entries.\n"), (
        "and the fingerprints agree"
    )
    due = [item for item in ship.due_list() if item["job"] == "Overhaul"]
    assert sorted((item["position"], item["due_h"], item["status"]) for item in due) == [
        (1, 5000 + 5500, "ok"),
        (2, 5600 + 5500, "ok"),
        (3, 5500, "postponed"),
    ]


def test_packages_carry_the_columns_of_format_1(ashore):
    assert envelope.FORMAT == 1
    assert carried(ashore) == json.loads((FILES / "columns.json").read_text())
