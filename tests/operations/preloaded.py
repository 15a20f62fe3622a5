"""What the tests' processes have loaded before they start, since loading takes seconds."""

import gc
from importlib import import_module
from pkgutil import walk_packages

import alembic.command  # noqa: F401
import psycopg  # noqa: F401
from sqlalchemy.orm import configure_mappers

import pmsapp.cli.main
import pmsapp.web.server
import pmsapp.web.views
import tests.operations.inside  # noqa: F401

for view in walk_packages(pmsapp.web.views.__path__, "pmsapp.web.views."):
    import_module(view.name)
configure_mappers()
gc.freeze()
