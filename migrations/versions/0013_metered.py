"""A machine may have no hour meter."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column(
        "engine", sa.Column("metered", sa.Boolean(), nullable=False, server_default=sa.true())
    )
