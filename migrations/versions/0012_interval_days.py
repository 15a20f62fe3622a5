"""A job's calendar interval may be in days."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    # SQLite rebuilds the table. It has no triggers, and foreign keys are off in a migration.
    with op.batch_alter_table("job") as job:
        job.add_column(sa.Column("interval_days", sa.Integer(), nullable=True))
        job.drop_constraint(op.f("ck_job_has_interval"), type_="check")
        job.create_check_constraint(
            op.f("ck_job_has_interval"),
            "interval_h IS NOT NULL OR interval_days IS NOT NULL OR interval_months IS NOT NULL",
        )
        job.create_check_constraint(op.f("ck_job_days"), "interval_days BETWEEN 1 AND 3660")
        job.create_check_constraint(
            op.f("ck_job_days_or_months"), "interval_days IS NULL OR interval_months IS NULL"
        )
