import numpy as np
import pandas as pd
import pytest

from pmsapp.core.frames import look_up, text

KEY = ["position", "name"]
TABLE = pd.DataFrame(
    {
        "position": [1, 1, 2, np.nan, 9, 9],
        "name": text(["a", None, "a", "b", "twice", "twice"]),
        "id": range(6),
        "flag": True,
    }
)


@pytest.mark.parametrize("stored", [0, len(TABLE)])
@pytest.mark.parametrize(
    ("positions", "names"),
    [([2, 1, 2], ["a", None, "a"]), ([np.nan, 2, np.nan], ["b", None, "a"]), ([], [])],
)
def test_looking_up_gives_what_a_left_merge_gives(positions, names, stored):
    frame = pd.DataFrame({"position": positions, "name": text(names)})
    frame.index = [7] * len(frame)
    merged = frame.merge(TABLE[:stored], how="left").set_axis(frame.index)
    pd.testing.assert_frame_equal(look_up(frame, TABLE[:stored], KEY), merged)


def test_looking_up_a_key_that_stands_twice_fails():
    with pytest.raises(ValueError, match="two rows"):
        look_up(pd.DataFrame({"position": [9], "name": ["twice"]}), TABLE, KEY)
