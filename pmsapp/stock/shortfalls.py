"""The due jobs that the spares on board do not cover."""

from collections import defaultdict

import pandas as pd

from pmsapp.core.frames import Record, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.register.links import matching_components
from pmsapp.stock.on_hand import STORE, Stock
from pmsapp.stock.spares_jobs import job_effects

Shortfalls = dict[tuple[int, int, int], list[Record]]
"""By (engine_id, job_id, position): each `part` that is short, its `quantity` and `on_hand`."""

_ITEM = ["engine_id", "job_id", "position"]
_LACK = ["ship_id", *_ITEM, "part", "on_hand"]
_PLACE = "other_component_id"


class Lack(Row):
    """A part that is short for one position of a job."""

    ship_id: int
    engine_id: int
    job_id: int
    position: int
    part: str
    on_hand: int
    quantity: int
    """How many this position lacks."""


def shortfalls(fleet: Fleet, items: pd.DataFrame, stock: Frame[Stock]) -> Shortfalls:
    return by_item(lacking_spares(fleet, items, stock))


def lacking_spares(fleet: Fleet, items: pd.DataFrame, stock: Frame[Stock]) -> Frame[Lack]:
    """The stock goes to the open jobs of `due_work`, the most urgent first.

    A part that was never counted blocks nothing.
    """
    if stock.empty:
        return Lack.frame(pd.DataFrame(columns=Lack.columns()))
    wanting = items[items["open"] & items["ship_id"].isin(stock["ship_id"])]
    wanting = wanting.sort_values(["urgency", "due_date", "remaining_h"], kind="stable")
    register = fleet.in_service
    engines = register.engines[register.engines.index.isin(wanting["engine_id"])]
    effects = job_effects(register)
    links = matching_components(
        register.with_engines(engines), effects[effects["takes_spare"] | effects["supplied"]]
    )
    if links.empty:
        return Lack.frame(pd.DataFrame(columns=Lack.columns()))
    needs = wanting[[*_ITEM, "ship_id", "component_id"]].merge(links.drop(columns="part_id"))
    needs = needs[~needs[_PLACE].isin(needs.loc[needs["supplied"], _PLACE])]
    needs = needs.rename(columns={"other_part_id": "part_id"}).merge(stock[[*STORE, "on_hand"]])
    # Two jobs that renew one component, as where one includes the other, share a spare.
    queue = needs.drop_duplicates(_PLACE)
    unserved = queue.loc[queue.groupby(STORE).cumcount() >= queue["on_hand"], _PLACE]
    short = needs[needs[_PLACE].isin(unserved)].join(register.parts["part"], on="part_id")
    return Lack.frame(short.groupby(_LACK).size().reset_index(name="quantity"))


def by_item(lacking: Frame[Lack]) -> Shortfalls:
    found: Shortfalls = defaultdict(list)
    for row in rows(lacking):
        lack = {"part": row.part, "quantity": row.quantity, "on_hand": row.on_hand}
        found[row.engine_id, row.job_id, row.position].append(lack)
    return dict(found)


def on_positions(found: Shortfalls, engine_id: int, job_id: int, places: list[int]) -> list[Record]:
    """The shortfalls of several positions of a job by part, with the `positions` they block."""
    parts: dict[str, Record] = {}
    for position in sorted(places):
        for lack in found.get((engine_id, job_id, position), ()):
            total = parts.setdefault(lack["part"], lack | {"quantity": 0, "positions": []})
            total["quantity"] += lack["quantity"]
            total["positions"].append(position)
    return list(parts.values())
