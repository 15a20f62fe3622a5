"""Loading the simulated fleet, by the same import that real records take."""

import importlib.util
import json
import secrets
import sys
import tempfile
from datetime import date
from pathlib import Path
from types import ModuleType

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import users
from pmsapp.accounts.audit import Actor
from pmsapp.accounts.models import AuditEntry
from pmsapp.admin import messages
from pmsapp.analysis.run import run_analysis
from pmsapp.core import schema
from pmsapp.core.batch import Remarks
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.core.settings import data_dir, resource_dir
from pmsapp.fleet.models import AnalysisRun, Decision, ScheduleChange
from pmsapp.imports.choices import Choices
from pmsapp.imports.importer import read_batches
from pmsapp.logbook.models import FailureReview
from pmsapp.logbook.queries import log_mark
from pmsapp.logbook.submission import IMPORT, Submission
from pmsapp.register.models import EngineModel, FleetSetting, Ship
from pmsapp.register.policy import SIMULATED, Policy, is_simulated, store_policy
from pmsapp.saving.batches import save_batches

_AUTHOR = "simulation"


def own_demo_path(today: date) -> Path:
    """The demo's own file. One from an earlier day is cleared away, unless it was added to."""
    path = data_dir() / "demo.sqlite3"
    with Database(path) as database:
        if schema.stored_version(database) is None:
            return path
        schema.upgrade(database)
        with database.read() as session:
            loaded = session.get(FleetSetting, SIMULATED)
            state = json.loads(loaded.value) if loaded else {}
            expired = state.get("extent") == _extent(session) and state["date"] != today.isoformat()
    if expired:
        for suffix in ("", "-wal", "-shm"):
            path.with_name(path.name + suffix).unlink(missing_ok=True)
    return path


def prepare_demo(database: Database, today: date) -> bool:
    """Load and analyse the fleet; False if the database already held it."""
    schema.ensure_created(database)
    with database.write() as session:
        load = not is_simulated(session)
        if load:
            _load(session, database.name, today)
        analysed = session.scalar(sa.select(AnalysisRun.id).limit(1)) is not None
    if not analysed:
        run_analysis(database, None, _AUTHOR, today)
    return load


def demo_logins(database: Database) -> list[tuple[users.User, str]]:
    """A user of each role with a new random password, since only its hash is kept."""
    logins = []
    actor = Actor(_AUTHOR, "demo")
    with database.write() as session:
        first_ship = session.scalar(sa.select(Ship.name).order_by(Ship.id).limit(1))
        for role in users.Role:
            on_board = role is users.Role.SHIP
            name = "crew" if on_board else role.value
            password = "-".join(secrets.token_hex(2) for _ in range(4))
            if user := users.user_named(session, name):
                users.set_password(session, actor, user, password)
            else:
                ship = first_ship if on_board else None
                user = users.add_user(session, actor, name, role, ship, password)
            logins.append((user, password))
    return logins


def _load(session: Session, database_name: str, today: date) -> None:
    if any(session.scalar(sa.select(model.id).limit(1)) for model in (Ship, EngineModel)):
        raise PmsError(messages.DEMO_NEEDS_EMPTY(database=database_name))
    remarks = Remarks()
    with tempfile.TemporaryDirectory() as folder:
        _seeds().generate(today).write(Path(folder))
        batches = read_batches(session, Path(folder), remarks, Choices(decimal="point"))
    save_batches(session, batches, remarks, Submission(_AUTHOR, IMPORT, today))
    store_policy(session, Policy(currency="USD"), Actor(_AUTHOR, "demo"))
    state = {"date": today.isoformat(), "extent": _extent(session)}
    session.add(FleetSetting(name=SIMULATED, value=json.dumps(state)))


def _extent(session: Session) -> dict[str, int]:
    """Moves when anybody but the simulation changes anything."""
    counts = {
        model.__tablename__: session.scalar(
            sa.select(sa.func.count()).select_from(model).where(model.author != _AUTHOR)
        )
        or 0
        for model in (AuditEntry, ScheduleChange, Decision, FailureReview)
    }
    return counts | log_mark(session)


def _seeds() -> ModuleType:
    """By path, since the folder is outside the package in a checkout."""
    name = "pmsapp.seeds"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, resource_dir("seeds") / "__init__.py")
        assert spec is not None
        assert spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]
