"""Saving ships and their engines."""

import re

from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.frames import rows, text
from pmsapp.register.catalogue import add_models
from pmsapp.register.components import (
    Logged,
    add_missing_components,
    components_with_history,
    remove_components,
)
from pmsapp.register.models import Engine, Ship
from pmsapp.register.names import resolve
from pmsapp.register.upsert import Upsert


def save_ships(session: Session, batch: Batch) -> None:
    digits = batch.rows["imo"].str.replace(r"(?i)^IMO[\s:.-]*", "", regex=True)
    batch.rows["imo"] = text(digits)
    upsert = Upsert(session, Ship, batch, "ship", [])
    holders = {ship.imo: (ship.name_key, ship.name) for ship in rows(upsert.stored)}
    for row in rows(batch.rows.dropna(subset="imo")):
        holder_key, holder = holders.setdefault(row.imo, (row.name_key, row.name))
        if fault := imo_fault(row.imo):
            batch.refuse_row(row.Index, "imo", fault)
        elif holder_key != row.name_key:
            message = f"IMO {row.imo} belongs to {holder}. Correct the number or the ship's name."
            batch.refuse_row(row.Index, "imo", message)
    upsert.save()


def imo_fault(imo: str) -> str | None:
    """The seventh digit is the last digit of the first six weighted 7, 6 ... 2 and summed."""
    if not re.fullmatch(r"[0-9]{7}", imo):
        return f"'{imo}' is not an IMO number. Enter its seven digits, or leave it empty."
    weighted = sum(int(digit) * (7 - place) for place, digit in enumerate(imo[:6]))
    if weighted % 10 != int(imo[6]):
        return f"IMO {imo} fails its check digit. Compare it with the ship's certificate."
    return None


def save_engines(session: Session, batch: Batch, logged: Logged) -> None:
    resolve(session, batch, "ship")
    add_models(session, batch)
    upsert = Upsert(session, Engine, batch, "engine", ["ship_id"])
    remodelled = upsert.changing("model_id")
    if remodelled.any():
        components = components_with_history(session, logged)
        used = {*components.loc[components["has_history"], "engine_id"], *logged()["engine_id"]}
        locked = remodelled & batch.rows["id"].isin(used)
        batch.refuse(
            locked,
            "model",
            lambda row: (
                f"{row.engine} has history under another model. Correct the model, or retire "
                "this engine and add the new one under another name."
            ),
        )
        batch.warn(
            remodelled & ~locked,
            "model",
            lambda row: f"{row.engine} now has the parts and jobs of {row.model}, and no others.",
        )
        freed = batch.rows.loc[remodelled & ~locked, "id"]
        remove_components(session, components[components["engine_id"].isin(freed)])
    upsert.save()
    add_missing_components(session)
