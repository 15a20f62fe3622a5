"""Saving ships and their machines."""

import re

from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.frames import rows, text
from pmsapp.i18n.message import Message
from pmsapp.register import messages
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
            batch.refuse_row(row.Index, "imo", messages.IMO_TAKEN(imo=row.imo, ship=holder))
    upsert.save()


def imo_fault(imo: str) -> Message | None:
    """The seventh digit is the last digit of the first six weighted 7, 6 ... 2 and summed."""
    if not re.fullmatch(r"[0-9]{7}", imo):
        return messages.NOT_AN_IMO_NUMBER(imo=imo)
    weighted = sum(int(digit) * (7 - place) for place, digit in enumerate(imo[:6]))
    if weighted % 10 != int(imo[6]):
        return messages.IMO_CHECK_DIGIT(imo=imo)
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
        batch.refuse(locked, "model", lambda row: messages.ENGINE_HAS_HISTORY(engine=row.engine))
        batch.warn(
            remodelled & ~locked,
            "model",
            lambda row: messages.MODEL_CHANGED(engine=row.engine, model=row.model),
        )
        freed = batch.rows.loc[remodelled & ~locked, "id"]
        remove_components(session, components[components["engine_id"].isin(freed)])
    batch.rows["had_meter"] = upsert.before["metered"].eq(True)
    upsert.save()
    add_missing_components(session)
