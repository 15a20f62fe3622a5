"""What each side of an exchange knows about the package formats of the other.

A link from before this starts at format 1, until a package says more.
"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    for name in ("their_format", "complete_format", "state_format"):
        column = sa.Column(name, sa.Integer(), nullable=False, server_default=sa.text("1"))
        op.add_column("sync_link", column)
    for name in ("register_needs", "also_held"):
        op.add_column("sync_link", sa.Column(name, sa.JSON(), nullable=False, server_default="{}"))
