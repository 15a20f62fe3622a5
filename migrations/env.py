"""Alembic's entry point. The caller supplies the connection and owns the transaction."""

from alembic import context
from sqlalchemy import Connection, Engine

import pmsapp.admin.every_table  # noqa: F401
from pmsapp.core.db import Base, Database
from pmsapp.core.settings import database_location


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=Base.metadata,
        render_as_batch=True,
        transactional_ddl=True,
    )
    with context.begin_transaction():
        context.run_migrations()


def run_on(engine: Engine) -> None:
    with engine.execution_options(pms_migrating=True).begin() as connection:
        run(connection)


given = context.config.attributes.get("connection")
if isinstance(given, Connection):
    run(given)
elif isinstance(given, Engine):
    run_on(given)
else:
    # The alembic command, drafting a migration.
    with Database(database_location(None)) as database:
        run_on(database.engine)
