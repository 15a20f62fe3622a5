"""How much of a machine the crew can restore, how long that takes, and what would help most."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, look_up, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.register.links import parts_under
from pmsapp.reliability import restoration
from pmsapp.risk.failure_flows import KEY, failure_flows
from pmsapp.risk.messages import NO_DISTRIBUTION, NO_STOP_HOURS
from pmsapp.studies import messages

_SUMS = ["flow", "on_board_flow", "down_per_h", "untimed"]
# By what is lacking: the note of the part, and that of its machine.
_NOTES = {
    "flow": (NO_DISTRIBUTION, messages.NO_FAILURE_RATE_OF),
    "shore_hours": (messages.NO_SHORE_HOURS, messages.NO_SHORE_HOURS_OF),
    "stop_hours": (NO_STOP_HOURS, messages.NO_STOP_HOURS_OF),
}


class _Restored(Row):
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    flow_per_1000h: float | None
    completeness: float | None
    """The share of the failures that the crew can restore."""
    mean_restore_h: float | None
    note: Message


class EngineRestoration(_Restored):
    down_per_h: float | None
    availability: float | None
    best_part: str | None
    """The part for which it would help most if the crew could restore it."""
    best_availability: float | None
    """If they could."""


class PartRestoration(_Restored):
    """The inherited figures are for the part with all those under it, and these for it alone."""

    part_id: int
    part: str
    parent_id: int | None
    parent: str | None
    on_board: bool
    own_per_1000h: float | None
    restore_h: float | None
    down_per_1000h: float | None
    saved_per_1000h: float | None
    """If the crew could restore it."""


@dataclass(frozen=True)
class Restoration:
    engines: Frame[EngineRestoration]
    parts: Frame[PartRestoration]


def restoration_study(fleet: Fleet) -> Restoration:
    parts = _own_figures(fleet)
    engines = fleet.in_service.engines[["ship_id", "ship", "engine"]]
    sums = parts.groupby("engine_id")[_SUMS].sum(min_count=1)
    engines = engines.join(_figures(sums), how="inner")
    engines["availability"] = restoration.availability(floats(engines["down_per_h"]))
    gains = parts[parts["saved_per_1000h"] > 0].sort_values("saved_per_1000h", kind="stable")
    best = gains.drop_duplicates("engine_id", keep="last").set_index("engine_id")
    engines["best_part"] = best["part"]
    left = engines["down_per_h"] - best["saved_per_1000h"].reindex(engines.index) / 1000
    engines["best_availability"] = restoration.availability(floats(left))
    engines["note"] = _engine_notes(parts, engines.index)

    pairs = parts_under(fleet.register).rename(columns={"part_id": "assembly_id"})
    under = parts[[*KEY, *_SUMS]].merge(pairs, left_on="part_id", right_on="other_part_id")
    whole = pd.concat([parts[[*KEY, *_SUMS]], under.assign(part_id=under["assembly_id"])])
    totals = look_up(parts, whole.groupby(KEY, as_index=False)[_SUMS].sum(min_count=1), KEY)
    parts = parts.drop(columns=_SUMS).join(_figures(totals[_SUMS]))
    parts["note"] = message_column(
        _NOTES[lacks][0]() if lacks else NOTHING for lacks in parts["lacks"]
    )
    engines = engines.reset_index(names="engine_id").sort_values(["ship", "engine_id"])
    return Restoration(EngineRestoration.frame(engines), PartRestoration.frame(parts))


def _own_figures(fleet: Fleet) -> pd.DataFrame:
    register = fleet.register.parts
    parts = failure_flows(fleet).join(
        register[["on_board", "shore_hours", "parent_id"]], on="part_id"
    )
    flow, on_board = parts["flow"], parts["on_board"].astype(bool)
    stop_h = parts["part_id"].map(fleet.laws["stop_hours"])
    restore_h = stop_h.where(on_board, parts["shore_hours"])
    untimed = (flow > 0) & restore_h.isna()
    lacking = {
        # An assembly may well have no failures but those of its parts.
        "flow": flow.isna() & ~parts["part_id"].isin(register["parent_id"]),
        "shore_hours": untimed & ~on_board,
        "stop_hours": (flow > 0) & stop_h.isna(),
    }
    return parts.assign(
        parent=parts["parent_id"].map(register["part"]),
        own_per_1000h=1000 * flow,
        restore_h=restore_h,
        down_per_1000h=1000 * flow * restore_h,
        saved_per_1000h=(1000 * flow * (restore_h - stop_h).clip(lower=0)).where(~on_board),
        on_board_flow=flow * on_board,
        down_per_h=flow * restore_h,
        untimed=untimed.astype(float),
        lacks=np.select([np.asarray(rule, bool) for rule in lacking.values()], list(lacking), ""),
    )


def _figures(sums: pd.DataFrame) -> pd.DataFrame:
    flow = floats(sums["flow"])
    # A mean of the known times alone would leave out the longest ones, which are those ashore.
    down_per_h = floats(sums["down_per_h"].where(sums["untimed"] == 0))
    return pd.DataFrame(
        {
            "flow_per_1000h": 1000 * flow,
            "completeness": restoration.completeness(floats(sums["on_board_flow"]), flow),
            "mean_restore_h": restoration.mean_restoration_h(down_per_h, flow),
            "down_per_h": down_per_h,
        },
        index=sums.index,
    )


def _engine_notes(parts: pd.DataFrame, engine_ids: "pd.Index[int]") -> np.ndarray:
    names: dict[int, dict[str, list[str]]] = {}
    for row in rows(parts.loc[parts["lacks"] != "", ["engine_id", "lacks", "part"]]):
        names.setdefault(row.engine_id, {}).setdefault(row.lacks, []).append(row.part)
    return message_column(
        sentences(*(_NOTES[lacks][1](parts=named) for lacks, named in names.get(id_, {}).items()))
        for id_ in engine_ids
    )
