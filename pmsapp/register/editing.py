"""What a form can do to the register that a file cannot: rename, add strictly, copy a ship."""

from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.errors import FieldError
from pmsapp.core.frames import records
from pmsapp.core.names import name_key
from pmsapp.register import messages
from pmsapp.register.models import Component, Engine, EngineModel, PartType, Ship
from pmsapp.register.names import NAMINGS
from pmsapp.register.upsert import Upsert


def claim_name(
    session: Session, subject: str, name: str, owner_id: int | None, id_: int | None
) -> None:
    """Rename row `id_`; or for a new row, make sure that it will not overwrite a namesake."""
    model, owner = NAMINGS[subject].model, NAMINGS[subject].scope
    key = name_key(name)
    if subject == "job" and "|" in name:
        raise FieldError(subject, messages.BAR_IN_JOB_NAME())
    query = sa.select(model).where(model.name_key == key, model.id != (id_ or 0))
    if other := session.scalar(query.filter_by(**{owner: owner_id} if owner else {})):
        taken = messages.NAME_TAKEN_BY_RETIRED if other.retired else messages.NAME_TAKEN
        raise FieldError(subject, taken(name=other.name))
    if id_ is not None:
        renamed = sa.update(model).where(model.id == id_, model.name != name)
        session.execute(renamed.values(name=name, name_key=key))


def claim_position(session: Session, engine_id: int, part: str, position: float) -> None:
    query = sa.select(Component.id).join(PartType).where(PartType.name_key == name_key(part))
    if session.scalar(
        query.where(Component.engine_id == engine_id, Component.position == position)
    ):
        raise FieldError("position", messages.POSITION_TAKEN())


def save_models(session: Session, batch: Batch) -> None:
    upsert = Upsert(session, EngineModel, batch, "model", [])
    for row in records(batch.rows.dropna(subset=["id", "retired"]).reset_index(names="row")):
        if user := _first_in_service(session, int(row["id"]), row["retired"]):
            message = messages.MODEL_IN_SERVICE(ship=user[0], engine=user[1])
            batch.refuse_row(row["row"], "retired", message)
    upsert.save()


def _first_in_service(session: Session, model_id: int, day: date) -> Sequence[str] | None:
    """Return the ship and the name of a machine of this model that is in service that day."""
    serving = [model.retired.is_(None) | (model.retired > day) for model in (Ship, Engine)]
    query = sa.select(Ship.name, Engine.name).join(Engine).where(Engine.model_id == model_id)
    return session.execute(query.where(*serving)).first()


def copy_machinery(
    session: Session, sister_id: int, ship_id: int, log_from_h: float | None, today: date
) -> None:
    """Copy the sister's machines and positions in service, without serials, log or intervals."""

    def serving(model: type[Engine | Component]) -> sa.ColumnElement[bool]:
        return model.retired.is_(None) | (model.retired > today)

    query = sa.select(Engine).where(Engine.ship_id == sister_id, serving(Engine))
    shared = ("name", "name_key", "model_id", "kind", "metered", "stop_share", "step_h")
    for engine in session.scalars(query.order_by(Engine.id)).all():
        copy = Engine(ship_id=ship_id, log_from_h=log_from_h)
        for name in shared:
            setattr(copy, name, getattr(engine, name))
        session.add(copy)
        session.flush()
        # A position within the part's quantity exists on every machine, even if she retired hers.
        places = (
            sa.select(sa.literal(copy.id), Component.part_id, Component.position)
            .join(PartType)
            .where(Component.engine_id == engine.id)
            .where(serving(Component) | (Component.position <= PartType.quantity))
            .order_by(Component.id)
        )
        session.execute(
            sa.insert(Component).from_select(["engine_id", "part_id", "position"], places)
        )
