"""The plausible laws that a run weighed for each part type."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("fit", sa.Column("posterior", sa.Text(), nullable=True))
