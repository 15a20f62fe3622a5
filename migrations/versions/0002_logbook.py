"""The append-only logbook."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "failure",
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("origin", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("supersedes", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("given_id", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=True),
        sa.Column("hours", sa.Double(), nullable=True),
        sa.Column("action", sa.Text(), nullable=True),
        sa.Column("at_sea", sa.Boolean(), nullable=False),
        sa.Column("stop_hours", sa.Double(), nullable=True),
        sa.Column("mode", sa.Text(), nullable=True),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("serial", sa.Text(), nullable=True),
        sa.Column("fitted_age_h", sa.Double(), nullable=False),
        sa.CheckConstraint("action IN ('replaced', 'repaired')", name=op.f("ck_failure_action")),
        sa.CheckConstraint(
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
            name=op.f("ck_failure_revision"),
        ),
        sa.CheckConstraint(
            "hours >= 0 AND stop_hours >= 0 AND fitted_age_h >= 0", name=op.f("ck_failure_hours")
        ),
        sa.CheckConstraint("position >= 1", name=op.f("ck_failure_position")),
        sa.ForeignKeyConstraint(["engine_id"], ["engine.id"], name=op.f("fk_failure_engine_id")),
        sa.ForeignKeyConstraint(["part_id"], ["part_type.id"], name=op.f("fk_failure_part_id")),
        sa.ForeignKeyConstraint(
            ["supersedes"], ["failure.uuid"], name=op.f("fk_failure_supersedes")
        ),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_failure")),
        sa.UniqueConstraint("uuid", name=op.f("uq_failure_uuid")),
    )
    op.create_index(
        op.f("ix_failure_engine_id_date"), "failure", ["engine_id", "date"], unique=False
    )
    op.create_index(
        op.f("ix_failure_origin"),
        "failure",
        ["origin"],
        unique=False,
        sqlite_where=sa.text("revision > 0"),
        postgresql_where=sa.text("revision > 0"),
    )
    op.create_table(
        "measurement",
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("origin", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("supersedes", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("given_id", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("hours", sa.Double(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
            name=op.f("ck_measurement_revision"),
        ),
        sa.CheckConstraint("hours >= 0 AND value >= 0", name=op.f("ck_measurement_values")),
        sa.CheckConstraint("position >= 1", name=op.f("ck_measurement_position")),
        sa.ForeignKeyConstraint(
            ["engine_id"], ["engine.id"], name=op.f("fk_measurement_engine_id")
        ),
        sa.ForeignKeyConstraint(["part_id"], ["part_type.id"], name=op.f("fk_measurement_part_id")),
        sa.ForeignKeyConstraint(
            ["supersedes"], ["measurement.uuid"], name=op.f("fk_measurement_supersedes")
        ),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_measurement")),
        sa.UniqueConstraint("uuid", name=op.f("uq_measurement_uuid")),
    )
    op.create_index(
        op.f("ix_measurement_engine_id_date"), "measurement", ["engine_id", "date"], unique=False
    )
    op.create_index(
        op.f("ix_measurement_origin"),
        "measurement",
        ["origin"],
        unique=False,
        sqlite_where=sa.text("revision > 0"),
        postgresql_where=sa.text("revision > 0"),
    )
    op.create_table(
        "reading",
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("origin", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("supersedes", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("given_id", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("hours", sa.Double(), nullable=False),
        sa.Column("replaced_meter_h", sa.Double(), nullable=True),
        sa.Column("cold_starts", sa.Integer(), nullable=True),
        sa.Column("warm_starts", sa.Integer(), nullable=True),
        sa.Column("reversals", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
            name=op.f("ck_reading_revision"),
        ),
        sa.CheckConstraint(
            "cold_starts >= 0 AND warm_starts >= 0 AND reversals >= 0",
            name=op.f("ck_reading_counts"),
        ),
        sa.CheckConstraint("hours >= 0 AND replaced_meter_h >= 0", name=op.f("ck_reading_hours")),
        sa.ForeignKeyConstraint(["engine_id"], ["engine.id"], name=op.f("fk_reading_engine_id")),
        sa.ForeignKeyConstraint(
            ["supersedes"], ["reading.uuid"], name=op.f("fk_reading_supersedes")
        ),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_reading")),
        sa.UniqueConstraint("uuid", name=op.f("uq_reading_uuid")),
    )
    op.create_index(
        op.f("ix_reading_engine_id_date"), "reading", ["engine_id", "date"], unique=False
    )
    op.create_index(
        op.f("ix_reading_origin"),
        "reading",
        ["origin"],
        unique=False,
        sqlite_where=sa.text("revision > 0"),
        postgresql_where=sa.text("revision > 0"),
    )
    op.create_table(
        "stock_count",
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("origin", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("supersedes", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("given_id", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("on_hand", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
            name=op.f("ck_stock_count_revision"),
        ),
        sa.CheckConstraint("on_hand >= 0", name=op.f("ck_stock_count_on_hand")),
        sa.ForeignKeyConstraint(["part_id"], ["part_type.id"], name=op.f("fk_stock_count_part_id")),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_stock_count_ship_id")),
        sa.ForeignKeyConstraint(
            ["supersedes"], ["stock_count.uuid"], name=op.f("fk_stock_count_supersedes")
        ),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_stock_count")),
        sa.UniqueConstraint("uuid", name=op.f("uq_stock_count_uuid")),
    )
    op.create_index(
        op.f("ix_stock_count_origin"),
        "stock_count",
        ["origin"],
        unique=False,
        sqlite_where=sa.text("revision > 0"),
        postgresql_where=sa.text("revision > 0"),
    )
    op.create_index(
        op.f("ix_stock_count_ship_id_date"), "stock_count", ["ship_id", "date"], unique=False
    )
    op.create_table(
        "postponement",
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("origin", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("supersedes", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("given_id", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("until_h", sa.Double(), nullable=True),
        sa.Column("until_date", sa.Date(), nullable=True),
        sa.CheckConstraint(
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
            name=op.f("ck_postponement_revision"),
        ),
        sa.CheckConstraint("position >= 1", name=op.f("ck_postponement_position")),
        sa.CheckConstraint(
            "until_h >= 0 AND until_date >= date", name=op.f("ck_postponement_limits")
        ),
        sa.CheckConstraint(
            "until_h IS NOT NULL OR until_date IS NOT NULL", name=op.f("ck_postponement_has_limit")
        ),
        sa.ForeignKeyConstraint(
            ["engine_id"], ["engine.id"], name=op.f("fk_postponement_engine_id")
        ),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name=op.f("fk_postponement_job_id")),
        sa.ForeignKeyConstraint(
            ["supersedes"], ["postponement.uuid"], name=op.f("fk_postponement_supersedes")
        ),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_postponement")),
        sa.UniqueConstraint("uuid", name=op.f("uq_postponement_uuid")),
    )
    op.create_index(
        op.f("ix_postponement_engine_id_date"), "postponement", ["engine_id", "date"], unique=False
    )
    op.create_index(
        op.f("ix_postponement_origin"),
        "postponement",
        ["origin"],
        unique=False,
        sqlite_where=sa.text("revision > 0"),
        postgresql_where=sa.text("revision > 0"),
    )
    op.create_table(
        "work",
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("origin", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("supersedes", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("given_id", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=True),
        sa.Column("hours", sa.Double(), nullable=True),
        sa.Column("found_failed", sa.Boolean(), nullable=False),
        sa.Column("labour_h", sa.Double(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("serial", sa.Text(), nullable=True),
        sa.Column("fitted_age_h", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
            name=op.f("ck_work_revision"),
        ),
        sa.CheckConstraint(
            "hours >= 0 AND labour_h >= 0 AND fitted_age_h >= 0", name=op.f("ck_work_hours")
        ),
        sa.CheckConstraint("position >= 1", name=op.f("ck_work_position")),
        sa.CheckConstraint(
            "position IS NOT NULL OR NOT found_failed", name=op.f("ck_work_find_has_position")
        ),
        sa.ForeignKeyConstraint(["engine_id"], ["engine.id"], name=op.f("fk_work_engine_id")),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name=op.f("fk_work_job_id")),
        sa.ForeignKeyConstraint(["supersedes"], ["work.uuid"], name=op.f("fk_work_supersedes")),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_work")),
        sa.UniqueConstraint("uuid", name=op.f("uq_work_uuid")),
    )
    op.create_index(op.f("ix_work_engine_id_date"), "work", ["engine_id", "date"], unique=False)
    op.create_index(
        op.f("ix_work_origin"),
        "work",
        ["origin"],
        unique=False,
        sqlite_where=sa.text("revision > 0"),
        postgresql_where=sa.text("revision > 0"),
    )
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE EXCEPTION '% is append-only', TG_TABLE_NAME "
            "USING ERRCODE = 'integrity_constraint_violation'; END $$"
        )
    for table in ("reading", "failure", "work", "measurement", "postponement", "stock_count"):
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
