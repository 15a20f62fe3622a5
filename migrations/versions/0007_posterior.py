"""The plausible laws that a run weighed for each part type, and how firm its advice is."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("fit", sa.Column("posterior", sa.Text(), nullable=True))
    op.add_column("recommendation", sa.Column("kept", sa.Boolean(), nullable=True))
    op.add_column("recommendation", sa.Column("same_cost_low_h", sa.Double(), nullable=True))
    op.add_column("recommendation", sa.Column("same_cost_high_h", sa.Double(), nullable=True))
