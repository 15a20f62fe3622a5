"""What a form can do to the register that a file cannot: rename, add strictly, copy a ship."""

from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.errors import FieldError
from pmsapp.core.frames import records
from pmsapp.core.names import name_key
from pmsapp.register.models import Component, Engine, EngineModel, Job, Named, PartType, Ship
from pmsapp.register.upsert import Upsert

_NAMED: dict[str, tuple[type[Named], str | None]] = {
    "ship": (Ship, None),
    "model": (EngineModel, None),
    "engine": (Engine, "ship_id"),
    "part": (PartType, "model_id"),
    "job": (Job, "model_id"),
}


def claim_name(
    session: Session, subject: str, name: str, owner_id: int | None, id_: int | None
) -> None:
    """Rename row `id_`; or for a new row, make sure that it will not overwrite a namesake."""
    model, owner = _NAMED[subject]
    key = name_key(name)
    if subject == "job" and "|" in name:
        raise FieldError(subject, "Leave out the '|': files use it between the jobs of a list.")
    query = sa.select(model).where(model.name_key == key, model.id != (id_ or 0))
    if other := session.scalar(query.filter_by(**{owner: owner_id} if owner else {})):
        retired = " retired" if other.retired else ""
        raise FieldError(
            subject, f"There is already a{retired} {subject} '{other.name}'. Choose another name."
        )
    if id_ is not None:
        session.execute(sa.update(model).where(model.id == id_).values(name=name, name_key=key))


def claim_position(session: Session, engine_id: int, part: str, position: float) -> None:
    query = sa.select(Component.id).join(PartType).where(PartType.name_key == name_key(part))
    if session.scalar(
        query.where(Component.engine_id == engine_id, Component.position == position)
    ):
        raise FieldError("position", "The engine has this position already. Edit that one instead.")


def save_models(session: Session, batch: Batch) -> None:
    upsert = Upsert(session, EngineModel, batch, "model", [])
    for row in records(batch.rows.dropna(subset=["id", "retired"]).reset_index(names="row")):
        if users := _engines_in_service(session, int(row["id"]), row["retired"]):
            message = f"{users[0]} is of this model and in service then. Retire the engine first."
            batch.refuse_row(row["row"], "retired", message)
    upsert.save()


def _engines_in_service(session: Session, model_id: int, day: date) -> list[str]:
    serving = [model.retired.is_(None) | (model.retired > day) for model in (Ship, Engine)]
    query = sa.select(Ship.name, Engine.name).join(Engine).where(Engine.model_id == model_id)
    return [", ".join(names) for names in session.execute(query.where(*serving))]


def copy_machinery(
    session: Session, sister_id: int, ship_id: int, log_from_h: float | None, today: date
) -> None:
    """The sister's engines and positions in service. Her serials, log and intervals stay hers."""

    def serving(model: type[Engine | Component]) -> sa.ColumnElement[bool]:
        return model.retired.is_(None) | (model.retired > today)

    query = sa.select(Engine).where(Engine.ship_id == sister_id, serving(Engine))
    shared = ("name", "name_key", "model_id", "kind", "stop_share", "step_h")
    for engine in session.scalars(query.order_by(Engine.id)).all():
        copy = Engine(ship_id=ship_id, log_from_h=log_from_h)
        for name in shared:
            setattr(copy, name, getattr(engine, name))
        session.add(copy)
        session.flush()
        # A position within the part's quantity exists on every engine, even if she retired hers.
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
