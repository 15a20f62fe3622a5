import numpy as np
import pandas as pd
import pytest

from pmsapp.core.frames import last_matching, last_of_each, look_up, text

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


EVENTS = {"key": np.array([1, 2, 1, 1]), "day": np.array([5, 3, 9, 9]), "n": np.arange(4)}


def test_the_last_matching_row_is_taken_after_sorting_and_is_missing_where_none_matches():
    wanted = {"key": np.array([2, 7, 1])}
    newest_first = {name: cells[::-1] for name, cells in EVENTS.items()}
    np.testing.assert_equal(last_matching(wanted, newest_first, ["key"])["n"], [1, np.nan, 0])
    np.testing.assert_equal(last_matching(wanted, EVENTS, ["key"], by=["day"])["n"], [1, np.nan, 3])
    nothing = {name: cells[:0] for name, cells in EVENTS.items()}
    assert np.isnan(last_matching(wanted, nothing, ["key"], by=["day"])["n"]).all()


def test_only_the_last_row_of_each_key_is_kept():
    assert last_of_each(EVENTS, ["key"])["n"].tolist() == [1, 3]
