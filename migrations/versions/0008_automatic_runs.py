"""Analyses that run by themselves, whose rows give way to the next unless something needs them.

Also indexes by which a large fleet's logbook is listed, newest first.
"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_MAY_GO = """
    SELECT 1 FROM analysis_run run
    WHERE run.id = {run_id} AND run.automatic
    AND run.id < (SELECT max(id) FROM analysis_run)
    AND NOT EXISTS (SELECT 1 FROM decision WHERE decision.run_id = run.id)
    AND NOT EXISTS (SELECT 1 FROM schedule_change WHERE schedule_change.run_id = run.id)
"""


def upgrade() -> None:
    for table in ("analysis_run", "analysis_task"):
        op.add_column(
            table, sa.Column("automatic", sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.add_column("analysis_run", sa.Column("office_mark", sa.JSON(), nullable=True))
    op.add_column("analysis_run", sa.Column("stands_until", sa.DateTime(), nullable=True))
    for table in ("decision", "schedule_change"):
        op.create_index(op.f(f"ix_{table}_run_id"), table, ["run_id"])
    op.create_index(
        op.f("ix_recommendation_run_id_part_id"), "recommendation", ["run_id", "part_id"]
    )
    for table in ("reading", "work"):
        op.create_index(op.f(f"ix_{table}_date"), table, ["date"])
    if op.get_bind().dialect.name == "postgresql":
        _guard_on_postgresql()
    else:
        _guard_on_sqlite()


def _guard_on_postgresql() -> None:
    op.execute(
        "CREATE FUNCTION refuse_loss_of_evidence() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "IF EXISTS (SELECT 1 FROM (SELECT DISTINCT run_id FROM gone) runs "
        f"WHERE NOT EXISTS ({_MAY_GO.format(run_id='runs.run_id')})) THEN "
        "RAISE EXCEPTION '% is append-only', TG_TABLE_NAME "
        "USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NULL; END $$"
    )
    for table in ("fit", "recommendation"):
        op.execute(f"DROP TRIGGER {table}_append_only ON {table}")
        op.execute(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE ON {table} "
            "FOR EACH ROW EXECUTE FUNCTION refuse_change()"
        )
        op.execute(
            f"CREATE TRIGGER {table}_no_delete AFTER DELETE ON {table} "
            "REFERENCING OLD TABLE AS gone "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_loss_of_evidence()"
        )


def _guard_on_sqlite() -> None:
    for table in ("fit", "recommendation"):
        op.execute(f"DROP TRIGGER {table}_no_delete")
        op.execute(
            f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} "
            f"WHEN NOT EXISTS ({_MAY_GO.format(run_id='OLD.run_id')}) "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        )
