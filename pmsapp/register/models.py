"""The register's tables. `name_key` is the name without regard to letter case or spacing."""

from datetime import date
from decimal import Decimal

from sqlalchemy import ForeignKey, UniqueConstraint, true
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import Base, check
from pmsapp.register.calendar import MOST_DAYS


class Named(Base):
    __abstract__ = True

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)
    name: Mapped[str] = mapped_column(sort_order=-1)
    name_key: Mapped[str] = mapped_column(sort_order=-1)
    retired: Mapped[date | None] = mapped_column(sort_order=1)


class FleetSetting(Base):
    __tablename__ = "fleet_setting"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


class Ship(Named):
    __tablename__ = "ship"
    __table_args__ = (
        UniqueConstraint("name_key"),
        UniqueConstraint("imo"),
        check("money", "hourly_revenue >= 0 AND daily_cost >= 0 AND labour_rate >= 0"),
        check("passage", "mean_passage_h > 0"),
    )

    imo: Mapped[str | None]
    series: Mapped[str | None]
    hourly_revenue: Mapped[Decimal | None]
    daily_cost: Mapped[Decimal | None]
    labour_rate: Mapped[Decimal | None]
    mean_passage_h: Mapped[float | None]


class EngineModel(Named):
    __tablename__ = "engine_model"
    __table_args__ = (UniqueConstraint("name_key"),)


class Engine(Named):
    """Any machine, from a main engine to a lifeboat."""

    __tablename__ = "engine"
    __table_args__ = (
        UniqueConstraint("ship_id", "name_key"),
        check("stop_share", "stop_share BETWEEN 0 AND 1"),
        check("hours", "log_from_h >= 0 AND step_h >= 1"),
    )

    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"))
    model_id: Mapped[int] = mapped_column(ForeignKey("engine_model.id"), index=True)
    kind: Mapped[str | None]
    metered: Mapped[bool] = mapped_column(server_default=true())
    stop_share: Mapped[float]
    log_from_h: Mapped[float | None]
    step_h: Mapped[float]
    warranty_until: Mapped[date | None]


class PartType(Named):
    __tablename__ = "part_type"
    __table_args__ = (
        UniqueConstraint("model_id", "name_key"),
        check("quantity", "quantity >= 1"),
        check("money", "part_cost >= 0 AND repair_cost >= 0 AND failure_extra_cost >= 0"),
        check("hours", "stop_hours >= 0 AND shore_hours >= 0"),
        check("on_failure", "on_failure IN ('replace', 'repair')"),
        check("law", "shape > 0 AND scale_h > 0 AND mean_life_h > 0"),
        check("wear_limit", "wear_limit > 0"),
    )

    model_id: Mapped[int] = mapped_column(ForeignKey("engine_model.id"))
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("part_type.id"))
    code: Mapped[str | None]
    quantity: Mapped[int]
    part_cost: Mapped[Decimal | None]
    repair_cost: Mapped[Decimal | None]
    failure_extra_cost: Mapped[Decimal]
    stop_hours: Mapped[float | None]
    on_failure: Mapped[str]
    critical: Mapped[bool]
    on_board: Mapped[bool]
    shore_hours: Mapped[float | None]
    shape: Mapped[float | None]
    scale_h: Mapped[float | None]
    mean_life_h: Mapped[float | None]
    wear_limit: Mapped[float | None]
    wear_unit: Mapped[str | None]


class Component(Base):
    """One position on one machine, such as exhaust valve 3, whichever part is in it."""

    __tablename__ = "component"
    __table_args__ = (
        UniqueConstraint("engine_id", "part_id", "position"),
        check("position", "position >= 1"),
        check("hours", "installed_at_h >= 0"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    engine_id: Mapped[int] = mapped_column(ForeignKey("engine.id"))
    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"), index=True)
    position: Mapped[int]
    serial: Mapped[str | None]
    installed_at_h: Mapped[float | None]
    retired: Mapped[date | None]


class Job(Named):
    """Planned work on a part type. The intervals here are the maker's."""

    __tablename__ = "job"
    __table_args__ = (
        UniqueConstraint("model_id", "name_key"),
        check(
            "has_interval",
            "interval_h IS NOT NULL OR interval_days IS NOT NULL OR interval_months IS NOT NULL",
        ),
        check("days", f"interval_days BETWEEN 1 AND {MOST_DAYS}"),
        check("days_or_months", "interval_days IS NULL OR interval_months IS NULL"),
        check("intervals", "interval_h > 0 AND interval_months > 0 AND max_interval_h > 0"),
        check("costs", "labour_h >= 0 AND material_cost >= 0"),
        check("level", "level >= 1"),
        check("shares", "coverage BETWEEN 0 AND 1 AND detection > 0 AND detection <= 1"),
    )

    model_id: Mapped[int] = mapped_column(ForeignKey("engine_model.id"))
    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"), index=True)
    interval_h: Mapped[float | None]
    interval_days: Mapped[int | None]
    interval_months: Mapped[int | None]
    max_interval_h: Mapped[float | None]
    labour_h: Mapped[float | None]
    material_cost: Mapped[Decimal | None]
    renews: Mapped[bool]
    level: Mapped[int]
    ladder: Mapped[str | None]
    fixed_date: Mapped[bool]
    class_item: Mapped[bool]
    measures: Mapped[bool]
    coverage: Mapped[float | None]
    detection: Mapped[float | None]
    instructions: Mapped[str | None]


class JobInclude(Base):
    """Doing `job_id` also does `included_id`."""

    __tablename__ = "job_include"
    __table_args__ = (check("not_itself", "job_id <> included_id"),)

    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"), primary_key=True)
    included_id: Mapped[int] = mapped_column(ForeignKey("job.id"), primary_key=True)
