"""The register."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "engine_model",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("retired", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_engine_model")),
        sa.UniqueConstraint("name_key", name=op.f("uq_engine_model_name_key")),
    )
    op.create_table(
        "fleet_setting",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_fleet_setting")),
    )
    op.create_table(
        "ship",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("imo", sa.Text(), nullable=True),
        sa.Column("series", sa.Text(), nullable=True),
        sa.Column("hourly_revenue", sa.Numeric(precision=18, scale=6), nullable=True),
        sa.Column("daily_cost", sa.Numeric(precision=18, scale=6), nullable=True),
        sa.Column("labour_rate", sa.Numeric(precision=18, scale=6), nullable=True),
        sa.Column("mean_passage_h", sa.Double(), nullable=True),
        sa.Column("retired", sa.Date(), nullable=True),
        sa.CheckConstraint(
            "hourly_revenue >= 0 AND daily_cost >= 0 AND labour_rate >= 0",
            name=op.f("ck_ship_money"),
        ),
        sa.CheckConstraint("mean_passage_h > 0", name=op.f("ck_ship_passage")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ship")),
        sa.UniqueConstraint("imo", name=op.f("uq_ship_imo")),
        sa.UniqueConstraint("name_key", name=op.f("uq_ship_name_key")),
    )
    op.create_table(
        "engine",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("stop_share", sa.Double(), nullable=False),
        sa.Column("log_from_h", sa.Double(), nullable=True),
        sa.Column("step_h", sa.Double(), nullable=False),
        sa.Column("warranty_until", sa.Date(), nullable=True),
        sa.Column("retired", sa.Date(), nullable=True),
        sa.CheckConstraint("log_from_h >= 0 AND step_h >= 1", name=op.f("ck_engine_hours")),
        sa.CheckConstraint("stop_share BETWEEN 0 AND 1", name=op.f("ck_engine_stop_share")),
        sa.ForeignKeyConstraint(["model_id"], ["engine_model.id"], name=op.f("fk_engine_model_id")),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_engine_ship_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_engine")),
        sa.UniqueConstraint("ship_id", "name_key", name=op.f("uq_engine_ship_id_name_key")),
    )
    op.create_index(op.f("ix_engine_model_id"), "engine", ["model_id"], unique=False)
    op.create_table(
        "part_type",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.Column("parent_id", sa.Integer(), nullable=True),
        sa.Column("code", sa.Text(), nullable=True),
        sa.Column("quantity", sa.Integer(), nullable=False),
        sa.Column("part_cost", sa.Numeric(precision=18, scale=6), nullable=True),
        sa.Column("repair_cost", sa.Numeric(precision=18, scale=6), nullable=True),
        sa.Column("failure_extra_cost", sa.Numeric(precision=18, scale=6), nullable=False),
        sa.Column("stop_hours", sa.Double(), nullable=True),
        sa.Column("on_failure", sa.Text(), nullable=False),
        sa.Column("critical", sa.Boolean(), nullable=False),
        sa.Column("on_board", sa.Boolean(), nullable=False),
        sa.Column("shore_hours", sa.Double(), nullable=True),
        sa.Column("shape", sa.Double(), nullable=True),
        sa.Column("scale_h", sa.Double(), nullable=True),
        sa.Column("mean_life_h", sa.Double(), nullable=True),
        sa.Column("wear_limit", sa.Double(), nullable=True),
        sa.Column("wear_unit", sa.Text(), nullable=True),
        sa.Column("retired", sa.Date(), nullable=True),
        sa.CheckConstraint(
            "on_failure IN ('replace', 'repair')", name=op.f("ck_part_type_on_failure")
        ),
        sa.CheckConstraint(
            "part_cost >= 0 AND repair_cost >= 0 AND failure_extra_cost >= 0",
            name=op.f("ck_part_type_money"),
        ),
        sa.CheckConstraint("quantity >= 1", name=op.f("ck_part_type_quantity")),
        sa.CheckConstraint(
            "shape > 0 AND scale_h > 0 AND mean_life_h > 0", name=op.f("ck_part_type_law")
        ),
        sa.CheckConstraint("stop_hours >= 0 AND shore_hours >= 0", name=op.f("ck_part_type_hours")),
        sa.CheckConstraint("wear_limit > 0", name=op.f("ck_part_type_wear_limit")),
        sa.ForeignKeyConstraint(
            ["model_id"], ["engine_model.id"], name=op.f("fk_part_type_model_id")
        ),
        sa.ForeignKeyConstraint(
            ["parent_id"], ["part_type.id"], name=op.f("fk_part_type_parent_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_part_type")),
        sa.UniqueConstraint("model_id", "name_key", name=op.f("uq_part_type_model_id_name_key")),
    )
    op.create_table(
        "component",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("engine_id", sa.Integer(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("serial", sa.Text(), nullable=True),
        sa.Column("installed_at_h", sa.Double(), nullable=True),
        sa.Column("retired", sa.Date(), nullable=True),
        sa.CheckConstraint("installed_at_h >= 0", name=op.f("ck_component_hours")),
        sa.CheckConstraint("position >= 1", name=op.f("ck_component_position")),
        sa.ForeignKeyConstraint(["engine_id"], ["engine.id"], name=op.f("fk_component_engine_id")),
        sa.ForeignKeyConstraint(["part_id"], ["part_type.id"], name=op.f("fk_component_part_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_component")),
        sa.UniqueConstraint(
            "engine_id", "part_id", "position", name=op.f("uq_component_engine_id_part_id_position")
        ),
    )
    op.create_index(op.f("ix_component_part_id"), "component", ["part_id"], unique=False)
    op.create_table(
        "job",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.Column("interval_h", sa.Double(), nullable=True),
        sa.Column("interval_months", sa.Integer(), nullable=True),
        sa.Column("max_interval_h", sa.Double(), nullable=True),
        sa.Column("labour_h", sa.Double(), nullable=True),
        sa.Column("material_cost", sa.Numeric(precision=18, scale=6), nullable=True),
        sa.Column("renews", sa.Boolean(), nullable=False),
        sa.Column("level", sa.Integer(), nullable=False),
        sa.Column("ladder", sa.Text(), nullable=True),
        sa.Column("fixed_date", sa.Boolean(), nullable=False),
        sa.Column("class_item", sa.Boolean(), nullable=False),
        sa.Column("measures", sa.Boolean(), nullable=False),
        sa.Column("coverage", sa.Double(), nullable=True),
        sa.Column("detection", sa.Double(), nullable=True),
        sa.Column("instructions", sa.Text(), nullable=True),
        sa.Column("retired", sa.Date(), nullable=True),
        sa.CheckConstraint(
            "coverage BETWEEN 0 AND 1 AND detection > 0 AND detection <= 1",
            name=op.f("ck_job_shares"),
        ),
        sa.CheckConstraint(
            "interval_h > 0 AND interval_months > 0 AND max_interval_h > 0",
            name=op.f("ck_job_intervals"),
        ),
        sa.CheckConstraint(
            "interval_h IS NOT NULL OR interval_months IS NOT NULL",
            name=op.f("ck_job_has_interval"),
        ),
        sa.CheckConstraint("labour_h >= 0 AND material_cost >= 0", name=op.f("ck_job_costs")),
        sa.CheckConstraint("level >= 1", name=op.f("ck_job_level")),
        sa.ForeignKeyConstraint(["model_id"], ["engine_model.id"], name=op.f("fk_job_model_id")),
        sa.ForeignKeyConstraint(["part_id"], ["part_type.id"], name=op.f("fk_job_part_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_job")),
        sa.UniqueConstraint("model_id", "name_key", name=op.f("uq_job_model_id_name_key")),
    )
    op.create_index(op.f("ix_job_part_id"), "job", ["part_id"], unique=False)
    op.create_table(
        "job_include",
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("included_id", sa.Integer(), nullable=False),
        sa.CheckConstraint("job_id <> included_id", name=op.f("ck_job_include_not_itself")),
        sa.ForeignKeyConstraint(
            ["included_id"], ["job.id"], name=op.f("fk_job_include_included_id")
        ),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name=op.f("fk_job_include_job_id")),
        sa.PrimaryKeyConstraint("job_id", "included_id", name=op.f("pk_job_include")),
    )
