"""Finding things in the register by any words of their names."""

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


def _matching(
    frame: pd.DataFrame, own: list[str], around: list[str], wanted: list[str]
) -> pd.DataFrame:
    def joined(columns: list[str]) -> list[str]:
        return [words.name_key(" ".join(row)) for row in frame[columns].fillna("").to_numpy()]

    found = [
        any(word in names for word in wanted) and all(word in everything for word in wanted)
        for names, everything in zip(joined(own), joined([*own, *around]), strict=True)
    ]
    return frame.loc[pd.Series(found, index=frame.index, dtype=bool)]
