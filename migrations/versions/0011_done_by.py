"""Who did a job. The entry's author is only whoever wrote it down."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("work", sa.Column("done_by", sa.Text(), nullable=True))
