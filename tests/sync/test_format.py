"""Ships upgrade late, so format 1 must stay as it is. A change needs a new format number.

The files in `format_1` hold invented data and a throwaway key. They are never made anew.
"""

import json
from pathlib import Path

from pmsapp.core.db import Base
from pmsapp.register.policy import Policy, store_policy
from pmsapp.sync import envelope
from pmsapp.sync.photo_rows import PHOTOS
from pmsapp.sync.state import take_state
from pmsapp.sync.streams import STREAMS
from tests.sync.sides import AURORA, CLERK, exchange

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


def test_packages_carry_no_setting_that_an_older_program_on_board_would_fail_on(ashore, aboard):
    with ashore.database.write() as session:
        store_policy(session, Policy(due_days=45), CLERK)
    exchange(ashore, aboard)
    sent = json.loads(
        next(row.value for row in aboard.rows("fleet_setting") if row.name == "policy")
    )
    assert sent["due_days"] == 45
    assert " ".join(sorted(sent)) == (
        "cold_start_h criterion currency due_days due_percent postpone_days postpone_percent "
        "recent_use_days reversal_h spares_percent stale_days warm_start_h weibull_min_failures"
    )
