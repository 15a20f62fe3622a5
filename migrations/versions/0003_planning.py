"""Schedules with their history, and analysis runs."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "analysis_run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("as_of", sa.Date(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("log_mark", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_analysis_run")),
    )
    op.create_table(
        "fit",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("exposure_h", sa.Double(), nullable=False),
        sa.Column("oldest_h", sa.Double(), nullable=True),
        sa.Column("weibull_shape", sa.Double(), nullable=True),
        sa.Column("weibull_shape_low", sa.Double(), nullable=True),
        sa.Column("weibull_shape_high", sa.Double(), nullable=True),
        sa.Column("weibull_scale_h", sa.Double(), nullable=True),
        sa.Column("weibull_loglik", sa.Double(), nullable=True),
        sa.Column("exponential_mean_h", sa.Double(), nullable=True),
        sa.Column("law", sa.Text(), nullable=False),
        sa.Column("shape", sa.Double(), nullable=True),
        sa.Column("scale_h", sa.Double(), nullable=True),
        sa.Column("mean_life_h", sa.Double(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["part_id"], ["part_type.id"], name=op.f("fk_fit_part_id")),
        sa.ForeignKeyConstraint(["run_id"], ["analysis_run.id"], name=op.f("fk_fit_run_id")),
        sa.PrimaryKeyConstraint("run_id", "part_id", name=op.f("pk_fit")),
    )
    op.create_table(
        "recommendation",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("maker_h", sa.Double(), nullable=True),
        sa.Column("current_h", sa.Double(), nullable=True),
        sa.Column("sooner_h", sa.Double(), nullable=True),
        sa.Column("limit_h", sa.Double(), nullable=True),
        sa.Column("planned_cost", sa.Double(), nullable=True),
        sa.Column("failure_cost", sa.Double(), nullable=True),
        sa.Column("optimum_h", sa.Double(), nullable=True),
        sa.Column("cost_per_1000h", sa.Double(), nullable=True),
        sa.Column("failure_free_optimum_h", sa.Double(), nullable=True),
        sa.Column("failure_free_at_limit", sa.Boolean(), nullable=False),
        sa.Column("long_run_optimum_h", sa.Double(), nullable=True),
        sa.Column("long_run_at_limit", sa.Boolean(), nullable=False),
        sa.Column("regression_h", sa.Double(), nullable=True),
        sa.Column("recommended_h", sa.Double(), nullable=True),
        sa.Column("ladder_cost_per_1000h", sa.Double(), nullable=True),
        sa.Column("within_maker_h", sa.Double(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "recommended_h > 0 AND within_maker_h > 0", name=op.f("ck_recommendation_intervals")
        ),
        sa.ForeignKeyConstraint(
            ["engine_id"], ["engine.id"], name=op.f("fk_recommendation_engine_id")
        ),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name=op.f("fk_recommendation_job_id")),
        sa.ForeignKeyConstraint(
            ["run_id", "part_id"],
            ["fit.run_id", "fit.part_id"],
            name=op.f("fk_recommendation_run_id_part_id"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["analysis_run.id"], name=op.f("fk_recommendation_run_id")
        ),
        sa.PrimaryKeyConstraint("run_id", "engine_id", "job_id", name=op.f("pk_recommendation")),
    )
    op.create_table(
        "schedule",
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("in_force_h", sa.Double(), nullable=True),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("recommended_h", sa.Double(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "in_force_h > 0 AND recommended_h > 0", name=op.f("ck_schedule_intervals")
        ),
        sa.ForeignKeyConstraint(["engine_id"], ["engine.id"], name=op.f("fk_schedule_engine_id")),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name=op.f("fk_schedule_job_id")),
        sa.ForeignKeyConstraint(["run_id"], ["analysis_run.id"], name=op.f("fk_schedule_run_id")),
        sa.PrimaryKeyConstraint("engine_id", "job_id", name=op.f("pk_schedule")),
    )
    op.create_table(
        "schedule_change",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("before_h", sa.Double(), nullable=True),
        sa.Column("after_h", sa.Double(), nullable=True),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["engine_id", "job_id"],
            ["schedule.engine_id", "schedule.job_id"],
            name=op.f("fk_schedule_change_engine_id_job_id"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["analysis_run.id"], name=op.f("fk_schedule_change_run_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_schedule_change")),
    )
    op.create_index(
        op.f("ix_schedule_change_engine_id_job_id"),
        "schedule_change",
        ["engine_id", "job_id"],
        unique=False,
    )
    for table in ("analysis_run", "fit", "recommendation", "schedule_change"):
        _make_append_only(table)


def _make_append_only(table: str) -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE ON {table} "
            "FOR EACH ROW EXECUTE FUNCTION refuse_change()"
        )
        return
    for action in ("update", "delete"):
        op.execute(
            f"CREATE TRIGGER {table}_no_{action} BEFORE {action.upper()} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        )
