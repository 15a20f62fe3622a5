"""API tokens, photos, rulings on disagreements, and the exchange with ships' copies."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "api_token",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("used_at", sa.DateTime(), nullable=True),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_api_token_ship_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_api_token")),
        sa.UniqueConstraint("token_hash", name=op.f("uq_api_token_token_hash")),
    )
    op.create_table(
        "contact",
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("heard_at", sa.DateTime(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_contact_ship_id")),
        sa.PrimaryKeyConstraint("ship_id", name=op.f("pk_contact")),
    )
    op.create_table(
        "ruling",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("disagreement", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("verdict", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_ruling_ship_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ruling")),
        sa.UniqueConstraint("uuid", name=op.f("uq_ruling_uuid")),
    )
    op.create_index(op.f("ix_ruling_ship_id"), "ruling", ["ship_id"])

    op.create_table(
        "sync_package",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("outgoing", sa.Boolean(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("entries", sa.Integer(), nullable=False),
        sa.Column("whole", sa.Boolean(), nullable=False),
        sa.Column("state_digest", sa.Text(), nullable=True),
        sa.Column("marks", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_sync_package_ship_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sync_package")),
        sa.UniqueConstraint("uuid", name=op.f("uq_sync_package_uuid")),
    )
    op.create_index(op.f("ix_sync_package_ship_id"), "sync_package", ["ship_id"])

    op.create_table(
        "sync_link",
        sa.Column("ship_id", sa.Integer(), nullable=False),
        sa.Column("on_board", sa.Boolean(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("acknowledged_id", sa.Integer(), nullable=True),
        sa.Column("newest_id", sa.Integer(), nullable=True),
        sa.Column("their_highest", sa.Integer(), nullable=False),
        sa.Column("resend_all", sa.Boolean(), nullable=False),
        sa.Column("state_digest", sa.Text(), nullable=True),
        sa.Column("births", sa.JSON(), nullable=False),
        sa.Column("aliases", sa.JSON(), nullable=False),
        sa.Column("last_photo", sa.Uuid(as_uuid=False), nullable=True),
        sa.ForeignKeyConstraint(
            ["acknowledged_id"], ["sync_package.id"], name=op.f("fk_sync_link_acknowledged_id")
        ),
        sa.ForeignKeyConstraint(
            ["newest_id"], ["sync_package.id"], name=op.f("fk_sync_link_newest_id")
        ),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_sync_link_ship_id")),
        sa.PrimaryKeyConstraint("ship_id", name=op.f("pk_sync_link")),
    )
    op.create_table(
        "photo",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("failure_uuid", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("jpeg", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["failure_uuid"], ["failure.uuid"], name=op.f("fk_photo_failure_uuid")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_photo")),
        sa.UniqueConstraint("uuid", name=op.f("uq_photo_uuid")),
    )
    op.create_index(op.f("ix_photo_failure_uuid"), "photo", ["failure_uuid"])
    for table in ("photo", "ruling", "sync_package"):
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
