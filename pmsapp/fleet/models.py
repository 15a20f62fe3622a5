"""Schedules and analysis runs.

All but `schedule` and `analysis_task` are append-only, except for what `old_runs` drops.
"""

from datetime import date, datetime

from sqlalchemy import JSON, ForeignKey, ForeignKeyConstraint, Index, false
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import Base, check


class AnalysisRun(Base):
    __tablename__ = "analysis_run"

    id: Mapped[int] = mapped_column(primary_key=True)
    recorded_at: Mapped[datetime]
    author: Mapped[str]
    as_of: Mapped[date]
    settings: Mapped[dict[str, str | float]] = mapped_column(JSON)
    log_mark: Mapped[dict[str, int]] = mapped_column(JSON)
    """The last `seq` of each logbook table that the run saw."""
    office_mark: Mapped[dict[str, int] | None] = mapped_column(JSON)
    """Likewise for the changes to the register, the settings and the current intervals."""
    automatic: Mapped[bool] = mapped_column(server_default=false())
    stands_until: Mapped[datetime | None]
    """No automatic run replaces it before this."""

    def is_held(self, now: datetime) -> bool:
        return self.stands_until is not None and self.recorded_at <= now < self.stands_until


class Fit(Base):
    """What one run learnt about one part type."""

    __tablename__ = "fit"

    run_id: Mapped[int] = mapped_column(ForeignKey("analysis_run.id"), primary_key=True)
    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"), primary_key=True)
    failures: Mapped[int]
    exposure_h: Mapped[float]
    oldest_h: Mapped[float | None]
    weibull_shape: Mapped[float | None]
    weibull_shape_low: Mapped[float | None]
    weibull_shape_high: Mapped[float | None]
    weibull_scale_h: Mapped[float | None]
    weibull_loglik: Mapped[float | None]
    exponential_mean_h: Mapped[float | None]
    law: Mapped[str]
    shape: Mapped[float | None]
    scale_h: Mapped[float | None]
    """With `shape`, the life distribution in use."""
    mean_life_h: Mapped[float | None]
    share_at_sea: Mapped[float | None]
    note: Mapped[str]
    """A stored message. In a run of an early release it is an English sentence."""
    posterior: Mapped[str | None]
    """The plausible distributions that the advice weighed. Empty: it took one as certain."""


class Recommendation(Base):
    """One run's advice for one job on one machine. Costs are estimates per part and 1,000 h."""

    __tablename__ = "recommendation"
    __table_args__ = (
        ForeignKeyConstraint(["run_id", "part_id"], ["fit.run_id", "fit.part_id"]),
        Index(None, "run_id", "part_id"),
        check("intervals", "recommended_h > 0 AND within_maker_h > 0"),
    )

    run_id: Mapped[int] = mapped_column(ForeignKey("analysis_run.id"), primary_key=True)
    engine_id: Mapped[int] = mapped_column(ForeignKey("engine.id"), primary_key=True)
    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"), primary_key=True)
    part_id: Mapped[int]
    basis: Mapped[str]
    """A digest of the register's values behind this advice, to notice when they change."""
    maker_h: Mapped[float | None]
    current_h: Mapped[float | None]
    sooner_h: Mapped[float | None]
    """The hours by which the calendar or a kept job renews the part in any case."""
    limit_h: Mapped[float | None]
    planned_cost: Mapped[float | None]
    failure_cost: Mapped[float | None]
    optimum_h: Mapped[float | None]
    cost_per_1000h: Mapped[float | None]
    failure_free_optimum_h: Mapped[float | None]
    failure_free_at_limit: Mapped[bool]
    long_run_optimum_h: Mapped[float | None]
    long_run_at_limit: Mapped[bool]
    regression_h: Mapped[float | None]
    recommended_h: Mapped[float | None]
    ladder_cost_per_1000h: Mapped[float | None]
    within_maker_h: Mapped[float | None]
    """The job's interval in the best group that lengthens nothing beyond the maker's."""
    note: Mapped[str]
    """As `Fit.note`."""
    kept: Mapped[bool | None]
    """The case for a change was too weak. If the job is in a group, it stays at `current_h`."""
    same_cost_low_h: Mapped[float | None]
    same_cost_high_h: Mapped[float | None]
    """Between these, long-run cost is nearly that of the interval recommended or kept."""


class Schedule(Base):
    """One job on one machine. The maker's interval stands in the job."""

    __tablename__ = "schedule"
    __table_args__ = (check("intervals", "in_force_h > 0 AND recommended_h > 0"),)

    engine_id: Mapped[int] = mapped_column(ForeignKey("engine.id"), primary_key=True)
    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"), primary_key=True)
    in_force_h: Mapped[float | None]
    """Empty: the maker's interval, whatever it is or becomes."""
    reference: Mapped[str | None]
    recommended_h: Mapped[float | None]
    run_id: Mapped[int | None] = mapped_column(ForeignKey("analysis_run.id"))


class ScheduleChange(Base):
    __tablename__ = "schedule_change"
    __table_args__ = (
        ForeignKeyConstraint(["engine_id", "job_id"], ["schedule.engine_id", "schedule.job_id"]),
        Index(None, "engine_id", "job_id"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    engine_id: Mapped[int]
    job_id: Mapped[int]
    before_h: Mapped[float | None]
    after_h: Mapped[float | None]
    reference: Mapped[str | None]
    cause: Mapped[str]
    """'import', 'approval', 'override' (though it raises cost), 'manual' or 'rule'."""
    reason: Mapped[str | None]
    run_id: Mapped[int | None] = mapped_column(ForeignKey("analysis_run.id"), index=True)
    author: Mapped[str]
    recorded_at: Mapped[datetime]


class Decision(Base):
    """What the office decided about the advice for one interval group."""

    __tablename__ = "decision"
    __table_args__ = (check("verdict", "verdict IN ('approved', 'overridden', 'rejected')"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    engine_id: Mapped[int] = mapped_column(ForeignKey("engine.id"), index=True)
    ladder: Mapped[str | None]
    run_id: Mapped[int] = mapped_column(ForeignKey("analysis_run.id"), index=True)
    verdict: Mapped[str]
    reason: Mapped[str | None]
    intervals: Mapped[str]
    """Each job's interval as recommended and as decided. The decision holds while both do."""
    author: Mapped[str]
    recorded_at: Mapped[datetime]


class AnalysisTask(Base):
    """One try at an analysis, as any process can see it."""

    __tablename__ = "analysis_task"

    id: Mapped[int] = mapped_column(primary_key=True)
    author: Mapped[str]
    started_at: Mapped[datetime]
    alive_at: Mapped[datetime]
    """When it began its last step, or ended."""
    automatic: Mapped[bool] = mapped_column(server_default=false())
    step: Mapped[int]
    error: Mapped[str | None]
    """As `Fit.note`."""
    run_id: Mapped[int | None] = mapped_column(ForeignKey("analysis_run.id"))
