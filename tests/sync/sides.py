"""An office and her ships' copies, with the services called directly for speed."""

from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import sqlalchemy as sa

from pmsapp.accounts.audit import Actor
from pmsapp.core import schema
from pmsapp.core.db import Database
from pmsapp.due.items import due_work
from pmsapp.due.results import due_records
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.imports.importer import TABLES
from pmsapp.logbook import browsing
from pmsapp.logbook.disagreements import rulings
from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.logbook.disagreements.verdicts import verdicts
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.register.editing import claim_name
from pmsapp.register.queries import load_register
from pmsapp.saving.typed import save_rows
from pmsapp.sync import envelope, formats, packing, unpacking
from pmsapp.sync.links import find_exchanges
from pmsapp.sync.streams import ENTRIES, STREAMS
from tests.office import _DEFAULTS, OVERHAUL, RATES, TODAY, Office, ago
from tests.sync.trial_formats import release_with

AURORA, BOREALIS = 1, 2
CLERK = Actor("clerk", "command")


def run(days, **more):
    """An entry of so many days ago, on a machine that has run 20 h a day and has 6,000 h today."""
    return ago(days, 6000 - 20 * days, **more)


_ENGINES = [
    {"ship": ship, "engine": engine}
    for ship in ("Aurora", "Borealis")
    for engine in ("Main", "Aux")
]
FLEET = {
    "ships": [RATES, RATES | {"ship": "Borealis"}],
    "engines": [*_ENGINES, {"ship": "Borealis", "engine": "Thruster", "model": "Bowmaster"}],
    "parts": [
        {"quantity": 3, "part_cost": 900, "stop_hours": 4, "shape": 2, "scale_h": 9000},
        {"part": "Liner", "quantity": 2, "wear_limit": 5, "critical": "yes"},
        {"model": "N", "part": "Filter"},
        {"model": "Bowmaster", "part": "Impeller"},
    ],
    "jobs": [
        OVERHAUL | {"labour_h": 3},
        {"part": "Liner", "job": "Gauge", "interval_h": 6500, "measures": "yes"},
        {"model": "N", "part": "Filter", "job": "Clean", "interval_h": 6200},
    ],
    "hours": [
        engine | run(days)
        for engine in _ENGINES
        if engine["engine"] == "Main"
        for days in (300, 100)
    ],
    "failures": run(150, ship="Borealis", position=1, description="Seen off Narvik"),
}


class Side(Office):
    formats = None
    """Those that its release knows, if not the real ones. See `trial_formats.py`."""

    def invoke(self, *arguments):
        with release_with(self.formats):
            return super().invoke(*arguments)

    def save(self, table, *rows, intent=Intent.ADD, author="clerk"):
        """As a form would. The rows get the names that they leave out."""
        typed = [{k: str(v) for k, v in (_DEFAULTS[table] | row).items()} for row in rows]
        submission = Submission(author, "form", self.today, intent)
        with self.database.write() as session:
            return save_rows(session, TABLES[table], dict(enumerate(typed)), submission)

    def correct(self, table, *rows):
        return self.save(table, *rows, intent=Intent.CORRECT)

    def rename(self, subject, id_, name, owner_id=None):
        with self.database.write() as session:
            claim_name(session, subject, name, owner_id, id_)

    def enrol(self, ship="Aurora", *, replace=False, **options):
        with release_with(self.formats), self.database.write() as session:
            if not replace:
                options.setdefault("format_number", formats.newest().number)
            return packing.enrol(session, ship, CLERK, self.today, replace=replace, **options).data

    def packed(self, ship_id=None, **options):
        with release_with(self.formats), self.database.write() as session:
            exchanges = sorted(find_exchanges(session), key=lambda found: found.link.ship_id)
            exchange = next(e for e in exchanges if ship_id in (None, e.link.ship_id))
            return packing.pack(session, exchange, CLERK, **options)

    def pack(self, ship_id=None):
        return self.packed(ship_id).data

    def unpack(self, data, **options):
        with release_with(self.formats):
            sealed = envelope.read_sealed(data)
            return unpacking.unpack(self.database, sealed, CLERK, self.today, **options)

    def opened(self, data):
        sealed = envelope.read_sealed(data)
        return sealed.open(self.key(sealed.header))

    def key(self, header):
        return next(link.key for link in self.rows("sync_link") if link.uuid == header.link)

    def file(self, data):
        self._folders += 1
        path = self.folder / f"package{self._folders}.pms"
        path.write_bytes(data)
        return path

    def backup(self):
        self.database.engine.dispose()
        return self.database.path.read_bytes()

    def restore(self, backup):
        self.database.engine.dispose()
        self.database.path.write_bytes(backup)

    def logbook(self, ship_id=AURORA):
        """Her rows by table, without their order of arrival."""
        with self.database.read() as session:
            return {
                s.name: sorted(
                    browsing.fetch(
                        session, sa.select(s.table.c[*s.declared.names]).where(s.of_ship(ship_id))
                    ),
                    key=s.identity,
                )
                for s in STREAMS
            }

    def standing(self, table, column, ship_id=AURORA):
        return sorted(entry[column] for entry in self.standing_entries(table, ship_id))

    def standing_entries(self, table, ship_id=AURORA):
        """By date, and without what differs between copies."""
        selection = browsing.Selection(ship_id, withdrawn_too=False)
        with self.database.read() as session:
            entries = browsing.fetch(session, browsing.latest_entries(TABLES[table], selection))
        entries.sort(key=lambda entry: (entry["date"], entry["uuid"]))
        return [entry | {"seq": None} for entry in entries]

    def due_list(self, ship_id=AURORA):
        ship = next(ship.name for ship in self.rows("ship") if ship.id == ship_id)
        with self.database.read() as session:
            return due_records(due_work(load_fleet(session, self.today, ship=ship)))

    def cases(self, ship_id=AURORA):
        with self.database.read() as session:
            found = find_disagreements(session, load_register(session), self.today)
            found = [case for case in found if case.ship_id == ship_id]
            sides = rulings.load_sides(session, found)
        return sorted(
            Case(c.kind, [s.entry["uuid"] for s in own], c.text, c, own)
            for c, own in zip(found, sides, strict=True)
        )

    def settle(self, case, choice, note=""):
        with self.database.write() as session:
            rulings.settle(session, case.found, choice, note, CLERK)

    def entry_count(self):
        return sum(len(self.rows(stream.name)) for stream in ENTRIES.values())


@dataclass(order=True)
class Case:
    """A disagreement, compared by what must be the same in every copy."""

    kind: str
    uuids: list
    text: object
    found: object = field(compare=False, repr=False)
    sides: list = field(compare=False, repr=False)

    @property
    def choices(self):
        return list(verdicts(self.kind, self.sides))

    def says(self, column):
        return [side.entry[column] for side in self.sides]


def exchange(office, ship, rounds=1):
    """Nothing is lost. The ship sends first."""
    for _ in range(rounds):
        ship_id = office.unpack(ship.pack()).ship_id
        ship.unpack(office.pack(ship_id))


class Stage:
    """Four databases that tests reuse, since an engine keeps the queries that it has compiled."""

    def __init__(self, office, aurora, borealis, blank):
        self.office, self.aurora, self.borealis, self.blank = office, aurora, borealis, blank
        schema.migrate(blank.database)
        self.empty = blank.backup()
        for side in office, aurora, borealis:
            side.restore(self.empty)
        office.load(**FLEET)
        self.unenrolled = office.backup()
        self.start_file = office.enrol()
        aurora.unpack(self.start_file)
        borealis.unpack(office.enrol("Borealis"))
        self._begun = {side: side.backup() for side in (office, aurora, borealis, blank)}

    def reset(self, folder):
        for number, (side, backup) in enumerate(self._begun.items()):
            side.restore(backup)
            side.formats, side.today, side.folder = None, TODAY, folder / f"side{number}"
            side.folder.mkdir()
        return self


@contextmanager
def built_stage(folder):
    with ExitStack() as stack:
        paths = [str(folder / f"side{number}.sqlite3") for number in range(4)]
        yield Stage(*(Side(p, stack.enter_context(Database(p)), folder, True) for p in paths))
