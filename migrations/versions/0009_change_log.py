"""The change log, in which each write transaction records what it changed."""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    log = op.create_table(
        "change_log",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("ship_id", sa.Integer(), nullable=True),
        sa.Column("first_row", sa.Integer(), nullable=True),
        sa.Column("last_row", sa.Integer(), nullable=True),
        sa.Column("channel", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["ship_id"], ["ship.id"], name=op.f("fk_change_log_ship_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_change_log")),
    )
    op.create_index(op.f("ix_change_log_subject_id"), "change_log", ["subject", "id"])
    _make_append_only()
    # What is stored already has no rows of its own, and must not pass for an empty database.
    now = datetime.now(UTC).replace(tzinfo=None)
    for subject, table in (("anything", "ship"), ("runs", "analysis_run")):
        if op.get_bind().scalar(sa.text(f"SELECT count(*) FROM {table}")):
            op.get_bind().execute(log.insert(), {"recorded_at": now, "subject": subject})


def _make_append_only() -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "CREATE TRIGGER change_log_append_only BEFORE UPDATE OR DELETE ON change_log "
            "FOR EACH ROW EXECUTE FUNCTION refuse_change()"
        )
        return
    for action in ("update", "delete"):
        op.execute(
            f"CREATE TRIGGER change_log_no_{action} BEFORE {action.upper()} ON change_log "
            "BEGIN SELECT RAISE(ABORT, 'change_log is append-only'); END"
        )
