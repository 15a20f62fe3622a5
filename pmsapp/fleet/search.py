"""Finding things in the register by any words of their names."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.frames import Mask
from pmsapp.core.names import name_key
from pmsapp.core.rows import Frame
from pmsapp.fleet.serials import Fitting
from pmsapp.register.queries import Register
from pmsapp.register.rows import EngineRow, JobRow, PartRow, ShipRow


class FoundJob(JobRow):
    model: str
    part: str


@dataclass(frozen=True)
class Found:
    ships: Frame[ShipRow]
    engines: Frame[EngineRow]
    parts: Frame[PartRow]
    jobs: Frame[FoundJob]
    serials: Frame[Fitting]
    """The latest fitting of each serial number."""


def search_register(visible: Register, serials: Frame[Fitting], typed: str) -> Found:
    """Return the rows that have every word, and at least one of them in their own names."""
    engines, parts = visible.engines, visible.parts
    jobs = FoundJob.frame(visible.jobs.join(parts[["model", "part"]], on="part_id"))
    serials = serials[serials["engine_id"].isin(engines.index)]
    wanted = name_key(typed).split()
    return Found(
        ships=_matching(visible.ships, ["ship", "imo", "series"], [], wanted),
        engines=_matching(engines, ["engine", "kind", "model"], ["ship"], wanted),
        parts=_matching(parts, ["part", "code"], ["model"], wanted),
        jobs=_matching(jobs, ["job"], ["model", "part"], wanted),
        serials=_matching(serials, ["serial"], ["part", "ship"], wanted).drop_duplicates(
            ["part_id", "serial"], keep="last"
        ),
    )


def containing(frame: pd.DataFrame, columns: list[str], typed: str) -> pd.DataFrame:  # any columns
    """Return the rows that have each typed word in one of these columns."""
    wanted = name_key(typed).split()
    return frame[_has(frame, columns, wanted, np.all)] if wanted else frame


def _matching(
    frame: pd.DataFrame, own: list[str], context: list[str], wanted: list[str]
) -> pd.DataFrame:
    return frame[_has(frame, own, wanted, np.any) & _has(frame, [*own, *context], wanted, np.all)]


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
