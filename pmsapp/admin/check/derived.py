"""The values that are stored though they follow from others, against what they follow from."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.admin.check import messages
from pmsapp.admin.check.findings import listed, named
from pmsapp.core.db import Base
from pmsapp.core.names import name_key
from pmsapp.fleet.models import AnalysisRun, Recommendation, Schedule, ScheduleChange
from pmsapp.i18n.message import Message
from pmsapp.register.copies import is_ship_copy
from pmsapp.register.models import Component, Engine, Job, PartType, Ship

_PLACE = Ship.name.label("ship"), Engine.name.label("engine")
_PART, _JOB = PartType.name.label("part"), Job.name.label("job")


def outdated_values(session: Session) -> list[Message]:
    connection = session.connection()
    # A ship's copy mirrors these from the office, and keeps besides what the office has lost.
    if is_ship_copy(session):
        return []
    return [
        *_name_keys(connection),
        *_register(connection),
        *_current_intervals(connection),
        *_recommended_intervals(connection),
    ]


def _name_keys(connection: sa.Connection) -> list[Message]:
    wrong = (
        {"table": table.name, "name": name, "key": key}
        for table in Base.metadata.sorted_tables
        if "name_key" in table.c
        for name, key in connection.execute(sa.select(table.c.name, table.c.name_key))
        if key != name_key(name)
    )
    return listed(wrong, lambda row: messages.WRONG_NAME_KEY(**row))


def _register(connection: sa.Connection) -> list[Message]:
    held = sa.select(sa.func.count()).where(
        Component.engine_id == Engine.id,
        Component.part_id == PartType.id,
        Component.position <= PartType.quantity,
    )
    short = sa.select(*_PLACE, _PART, PartType.quantity).where(
        Ship.id == Engine.ship_id,
        Engine.model_id == PartType.model_id,
        held.scalar_subquery() < PartType.quantity,
    )
    astray = sa.select(_JOB, _PART).where(
        Job.part_id == PartType.id, Job.model_id != PartType.model_id
    )
    return [
        *named(connection, short, messages.POSITIONS_MISSING),
        *named(connection, astray, messages.JOB_UNDER_OTHER_MODEL),
    ]


def _of_schedule(
    model: type[Schedule | ScheduleChange | Recommendation],
) -> sa.ColumnElement[bool]:
    return (model.engine_id == Schedule.engine_id) & (model.job_id == Schedule.job_id)


def _places(model: type[Schedule | Recommendation]) -> sa.Select[str, str, str]:
    joined = sa.select(*_PLACE, _JOB).select_from(model).join(Engine, Engine.id == model.engine_id)
    return joined.join(Ship).join(Job, Job.id == model.job_id)


def _current_intervals(connection: sa.Connection) -> list[Message]:
    def last(column: sa.SQLColumnExpression[object]) -> sa.ScalarSelect[object]:
        history = sa.select(column).where(_of_schedule(ScheduleChange))
        return history.order_by(ScheduleChange.id.desc()).limit(1).scalar_subquery()

    query = _places(Schedule).where(
        Schedule.in_force_h.is_distinct_from(last(ScheduleChange.after_h))
        | Schedule.reference.is_distinct_from(last(ScheduleChange.reference))
    )
    return named(connection, query, messages.INTERVAL_UNLIKE_HISTORY)


def _recommended_intervals(connection: sa.Connection) -> list[Message]:
    advised = sa.exists().where(
        _of_schedule(Recommendation),
        Recommendation.run_id == Schedule.run_id,
        Recommendation.recommended_h.is_not_distinct_from(Schedule.recommended_h),
    )
    has_advice = Schedule.run_id.is_not(None) | Schedule.recommended_h.is_not(None)
    behind = _places(Recommendation).where(
        Recommendation.run_id == sa.select(sa.func.max(AnalysisRun.id)).scalar_subquery(),
        ~sa.exists().where(_of_schedule(Recommendation), Schedule.run_id == Recommendation.run_id),
    )
    return [
        *named(
            connection,
            _places(Schedule).where(has_advice, ~advised),
            messages.ADVICE_UNLIKE_ANALYSIS,
        ),
        *named(connection, behind, messages.ADVICE_BEHIND),
    ]
