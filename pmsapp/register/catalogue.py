"""Saving what belongs to a model: its part types and its jobs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.bulk import all_of, insert_frame, read_columns
from pmsapp.core.frames import find_rows, frame_of, rows, take
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import sentences
from pmsapp.register import messages
from pmsapp.register.calendar import CALENDAR_COLUMNS, IN_DAYS, IN_MONTHS, CalendarInterval
from pmsapp.register.components import (
    Logged,
    add_missing_components,
    components_with_history,
    remove_components,
)
from pmsapp.register.copies import linked_ships
from pmsapp.register.links import link_map, reachable
from pmsapp.register.models import Engine, EngineModel, Job, JobInclude, PartType
from pmsapp.register.names import name_keys, resolve, unknown_name
from pmsapp.register.upsert import Upsert


def add_models(session: Session, batch: Batch) -> None:
    """A model exists from the first machine or part that names it."""
    keys = np.asarray(name_keys(batch.rows["model"]))
    named = {"name": np.asarray(batch.rows["model"]), "name_key": keys}
    stored = read_columns(session, all_of(EngineModel.__table__))
    new = (find_rows(named, stored, ["name_key"]) < 0) & pd.notna(keys)
    insert_frame(session, EngineModel, frame_of(take(named, new & ~pd.Index(keys).duplicated())))
    resolve(session, batch, "model")


def save_parts(session: Session, batch: Batch, logged: Logged) -> None:
    add_models(session, batch)
    _warn_of_models_without_engines(session, batch)
    upsert = Upsert(session, PartType, batch, "part", ["model_id"])
    _check_life_data(batch)
    _lower_quantities(session, batch, upsert, logged)
    upsert.save()
    add_missing_components(session)
    if "parent" in batch.given:
        _save_parents(session, batch, upsert)


def _warn_of_models_without_engines(session: Session, batch: Batch) -> None:
    used = dict(session.execute(sa.select(EngineModel.id, EngineModel.name).join(Engine)).all())
    if used:
        first = ~batch.rows.duplicated("model_id") & batch.rows["model_id"].notna()
        batch.warn(
            first & ~batch.rows["model_id"].isin(list(used)),
            "model",
            lambda row: sentences(
                messages.MODEL_WITHOUT_ENGINES(model=row.model),
                suggestion(row.model, used.values()),
            ),
        )


def _check_life_data(batch: Batch) -> None:
    shape, scale, mean = (batch.rows[name].notna() for name in ("shape", "scale_h", "mean_life_h"))
    batch.refuse(shape & ~scale & ~mean, "scale_h", messages.SHAPE_NEEDS_SCALE())
    batch.refuse(scale & ~shape, "shape", messages.SCALE_NEEDS_SHAPE())
    batch.warn(shape & scale & mean, "mean_life_h", messages.MEAN_LIFE_UNUSED())


def _lower_quantities(session: Session, batch: Batch, upsert: Upsert, logged: Logged) -> None:
    before = upsert.before["quantity"]
    lowered = batch.rows[batch.rows["quantity"] < before]
    if lowered.empty:
        return
    components = components_with_history(session, logged)
    for row in rows(lowered):
        surplus = components[
            (components["part_id"] == row.id)
            & components["position"].between(row.quantity + 1, before[row.Index])
            & components["retired"].isna()
        ]
        if surplus["has_history"].any():
            used = surplus.loc[surplus["has_history"], "position"].max()
            message = messages.POSITION_HAS_HISTORY(position=int(used), part=row.part)
            batch.refuse_row(row.Index, "quantity", message)
        else:
            remove_components(session, surplus)


def _save_parents(session: Session, batch: Batch, upsert: Upsert) -> None:
    parents = upsert.stored.set_index("id")["parent_id"].dropna()
    before = link_map(zip(parents.index, parents, strict=True))
    named = {row.Index: [row.parent] for row in rows(batch.rows.dropna(subset="parent"))}
    for id_, targets in _relink(batch, upsert, "parent", "part", named, before).items():
        parent_id = next(iter(targets), None)
        session.execute(sa.update(PartType).where(PartType.id == id_).values(parent_id=parent_id))


def save_jobs(session: Session, batch: Batch, logged: Logged) -> None:
    resolve(session, batch, "model", "part")
    upsert = Upsert(session, Job, batch, "job", ["model_id"])
    _check_intervals(batch, upsert)
    batch.warn(
        batch.rows["max_interval_h"] < batch.rows["interval_h"],
        "max_interval_h",
        messages.LIMIT_BELOW_INTERVAL(),
    )
    moved = upsert.changing("part_id")
    if moved.any():
        batch.refuse(
            moved & batch.rows["id"].isin(logged()["job_id"].dropna()),
            "part",
            lambda row: messages.JOB_HAS_HISTORY(job=row.job),
        )
        aboard = sa.select(Engine.model_id).where(Engine.ship_id.in_(linked_ships(session)))
        batch.refuse(
            moved & batch.rows["model_id"].isin(list(session.scalars(aboard))),
            "part",
            lambda row: messages.JOB_MAY_BE_SIGNED_OFF(job=row.job),
        )
    upsert.save()
    if "includes" in batch.given:
        _save_includes(session, batch, upsert)


def refuse_days_with_months(batch: Batch) -> None:
    both = batch.rows[list(CALENDAR_COLUMNS)].notna().all(axis="columns")
    batch.refuse(both, IN_DAYS, messages.DAYS_AND_MONTHS())


def _check_intervals(batch: Batch, upsert: Upsert) -> None:
    _replace_calendar_unit(batch, upsert)
    refuse_days_with_months(batch)
    no_interval = batch.rows["interval_h"].isna() & ~CalendarInterval.of(batch.rows).given
    batch.refuse(
        no_interval & ~batch.faulty(IN_DAYS) & ~batch.faulty(IN_MONTHS),
        "interval_h",
        messages.JOB_NEEDS_INTERVAL(intervals=("interval_h", *CALENDAR_COLUMNS)),
    )
    batch.skip(no_interval)


def _replace_calendar_unit(batch: Batch, upsert: Upsert) -> None:
    """Days in a file without a column for months replace the stored months, and vice versa."""
    for stated, stored in ((IN_DAYS, IN_MONTHS), (IN_MONTHS, IN_DAYS)):
        if stored not in batch.given:
            replaced = batch.rows[stated].notna() & batch.rows[stored].notna()
            batch.rows[stored] = batch.rows[stored].mask(replaced)
            before, after = CalendarInterval.of(upsert.before), CalendarInterval.of(batch.rows)
            for place in np.flatnonzero(replaced).tolist():
                message = messages.CALENDAR_REPLACED(
                    job=batch.rows["job"].iloc[place],
                    before=before[place].wording(),
                    after=after[place].wording(),
                )
                batch.warn_row(batch.rows.index[place], stated, message)


def _save_includes(session: Session, batch: Batch, upsert: Upsert) -> None:
    before = link_map(session.execute(sa.select(JobInclude.job_id, JobInclude.included_id)))
    named = {
        row.Index: [name.strip() for name in row.includes.split("|") if name.strip()]
        for row in rows(batch.rows.dropna(subset="includes"))
    }
    for id_, targets in _relink(batch, upsert, "includes", "job", named, before).items():
        session.execute(sa.delete(JobInclude).where(JobInclude.job_id == id_))
        session.add_all(JobInclude(job_id=id_, included_id=target) for target in targets)
    session.flush()


def _relink(
    batch: Batch,
    upsert: Upsert,
    column: str,
    subject: str,
    named: Mapping[int, list[str]],
    before: Mapping[int, set[int]],
) -> dict[int, set[int]]:
    """Return the links that change, by id. `named` has each row's targets within its model."""
    ids = {(item.model_id, item.name_key): item.id for item in rows(upsert.stored)}
    links = dict(before)
    for row in rows(batch.rows):
        links[row.id] = set()
        for name in named.get(row.Index, []):
            if target := ids.get((row.model_id, name_key(name))):
                links[row.id].add(target)
            elif (subject, name_key(name)) not in batch.remarks.refused_names:
                known = upsert.stored.loc[upsert.stored["model_id"] == row.model_id, "name"]
                batch.refuse_row(row.Index, column, unknown_name(subject, name, row, known))
    changed = {}
    for row in rows(batch.rows):
        if row.id in reachable(links, row.id):
            message = messages.CIRCULAR_LINK(name=row.name)
            batch.refuse_row(row.Index, column, message)
        elif links[row.id] != before.get(row.id, set()):
            changed[row.Index] = row.id
    upsert.count_as_changed(changed)
    return {id_: links[id_] for id_ in changed.values()}
