from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandera.errors import SchemaError

from pmsapp.core.rows import Row
from tests.declared_frames import checking_frames


class Done(Row, index="job_id"):
    job_id: int
    job: str
    position: int | None
    day: date | None


def done(**changes):
    columns = {
        "working": [0, 0],
        "day": np.array(["2026-03-04", "NaT"], dtype="datetime64[s]"),
        "job": ["Overhaul", "Check"],
        "position": [2, np.nan],
    }
    return pd.DataFrame(columns | changes, index=[7, 8])


def test_a_frame_keeps_its_declared_columns_and_gives_typed_rows():
    with checking_frames() as seen:
        frame = Done.frame(done())
    assert seen == {Done}
    assert frame.columns.tolist() == ["job", "position", "day"]
    first, second = Done.rows(frame)
    assert vars(first) == {"job_id": 7, "job": "Overhaul", "position": 2, "day": date(2026, 3, 4)}
    assert type(first.position) is int
    assert (second.position, second.day) == (None, None)


@pytest.mark.parametrize(
    "wrong", [{"job": ["Overhaul", None]}, {"job": [1, 2]}, {"position": [1.5, 2]}, {"day": [1, 2]}]
)
def test_a_frame_that_breaks_its_declaration_fails(wrong):
    with checking_frames(), pytest.raises(SchemaError):
        Done.frame(done(**wrong))
