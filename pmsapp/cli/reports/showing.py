"""A study's frame as a table or as JSON."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pmsapp.i18n import words

if TYPE_CHECKING:
    import pandas as pd


def show_frame(
    frame: "pd.DataFrame",
    columns: Mapping[str, str],
    more_keys: Sequence[str],
    empty: str,
    as_json: bool,
) -> None:
    """The table has `columns`, and the JSON has `more_keys` too."""
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records

    results = records(frame[[*columns, *more_keys]])
    if not as_json:
        results = [{key: _readable(key, result[key]) for key in columns} for result in results]
    show(results, columns, as_json=as_json, empty=empty)


def _readable(key: str, value: object) -> object:
    """The table's two decimals would hide the difference between chances."""
    if isinstance(value, list):
        return words.ranges(value)
    if not isinstance(value, float):
        return value
    if key == "availability":
        return _percent(value, 3)
    return _percent(value, 2) if key.startswith("p_") else value


def _percent(share: float, decimals: int) -> str:
    """Rounding makes nothing certain or impossible."""
    least = 10 ** -(decimals + 2)
    sign = "<" if 0 < share < least else ">" if share > 1 - least else ""
    shown = min(max(share, least), 1 - least) if sign else share
    return f"{sign}{shown:.{decimals}%}".rjust(decimals + 5)
