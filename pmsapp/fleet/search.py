"""Finding things in the register by any words of their names."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pmsapp.core.frames import Mask
from pmsapp.core.names import name_key
from pmsapp.register.queries import Register


def search_register(
    visible: Register, serials: pd.DataFrame, typed: str
) -> dict[str, pd.DataFrame]:
    """By subject, the rows with every word; at least one word must be in the row's own names."""
    engines, parts = visible.engines, visible.parts
    jobs = visible.jobs.join(parts[["model", "part"]], on="part_id")
    serials = serials[serials["engine_id"].isin(engines.index)]
    wanted = name_key(typed).split()
    return {
        "ship": _matching(visible.ships, ["ship", "imo", "series"], [], wanted),
        "engine": _matching(engines, ["engine", "kind", "model"], ["ship"], wanted),
        "part": _matching(parts, ["part", "code"], ["model"], wanted),
        "job": _matching(jobs, ["job"], ["model", "part"], wanted),
        "serial": _matching(serials, ["serial"], ["part", "ship"], wanted).drop_duplicates(
            ["part_id", "serial"], keep="last"
        ),
    }


def containing(frame: pd.DataFrame, columns: list[str], typed: str) -> pd.DataFrame:
    """The rows that have each typed word in one of these columns."""
    wanted = name_key(typed).split()
    return frame[_has(frame, columns, wanted, np.all)] if wanted else frame


def _matching(
    frame: pd.DataFrame, own: list[str], around: list[str], wanted: list[str]
) -> pd.DataFrame:
    return frame[_has(frame, own, wanted, np.any) & _has(frame, [*own, *around], wanted, np.all)]


def _has(
    frame: pd.DataFrame,
    columns: list[str],
    wanted: list[str],
    how: Callable[..., Mask],
) -> "pd.Series[bool]":
    found = np.zeros((len(wanted), len(frame)), dtype=bool)
    for column in columns:
        codes, names = pd.factorize(frame[column])
        keys = [*map(name_key, names), ""]
        for word, has_it in zip(wanted, found, strict=True):
            has_it |= np.array([word in key for key in keys])[codes]
    return pd.Series(how(found, axis=0), index=frame.index, dtype=bool)
