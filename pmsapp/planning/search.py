"""Finding things in the register by any words of their names."""

from collections.abc import Callable, Iterable

import pandas as pd

from pmsapp import words
from pmsapp.register.queries import Register


def search_register(
    visible: Register, serials: pd.DataFrame, typed: str
) -> dict[str, pd.DataFrame]:
    """By subject, the rows with every word; at least one word must be in the row's own names."""
    engines, parts = visible.engines, visible.parts
    jobs = visible.jobs.join(parts[["model", "part"]], on="part_id")
    serials = serials[serials["engine_id"].isin(engines.index)]
    wanted = words.name_key(typed).split()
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
    wanted = words.name_key(typed).split()
    return frame[_has(frame, columns, wanted, all)] if wanted else frame


def _matching(
    frame: pd.DataFrame, own: list[str], around: list[str], wanted: list[str]
) -> pd.DataFrame:
    return frame[_has(frame, own, wanted, any) & _has(frame, [*own, *around], wanted, all)]


def _has(
    frame: pd.DataFrame,
    columns: list[str],
    wanted: list[str],
    how: Callable[[Iterable[bool]], bool],
) -> "pd.Series[bool]":
    names = [" ".join(row) for row in frame[columns].fillna("").to_numpy()]
    found = {name: how(word in words.name_key(name) for word in wanted) for name in set(names)}
    return pd.Series([found[name] for name in names], index=frame.index, dtype=bool)
