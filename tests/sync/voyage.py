"""Random work in an office and on two ships, joined by mail that is lost, repeated and late."""

import random
import uuid
from collections import Counter
from contextlib import suppress

from pmsapp.core.errors import InputError
from pmsapp.imports.importer import TABLES
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import KINDS
from pmsapp.logbook.submission import Intent
from pmsapp.register.queries import load_register
from tests.office import ago

# Each saved row has a number of its own in this column, by which the record finds it again.
MARKED = {
    "hours": "cold_starts",
    "failures": "description",
    "work": "note",
    "measurements": "value",
    "stock": "on_hand",
    "postponements": "reason",
}


class Voyage:
    def __init__(self, seed, office, ships, *, restores=False):
        self.random = random.Random(seed)
        self.office, self.ships, self.restores = office, ships, restores
        self.accepted = {}
        """By mark: the ship's id, the table, and whether it is a withdrawal."""
        self.shared_ids = set()
        self.mail = []
        self.fell_back = False
        self.tally = Counter()
        self._marks = 0
        self._backups = {side: [side.backup()] for side in self.sides if restores}

    @property
    def sides(self):
        return [self.office, *self.ships.values()]

    def sail(self):
        """Every kind of step comes once, so that a few seeds cover them all."""
        steps = [
            *(lambda ship_id, table=table: self.log(ship_id, table) for table in MARKED),
            *(self.tie, self.change_on_both_sides, self.change_on_both_sides, self.share_an_id),
            *(self.contradict, self.report_twice, self.rename, self.swap_names, self.retire),
            *(self.lower_quantity, self.change_interval, self.remodel, self.settle, self.settle),
        ]
        self.random.shuffle(steps)
        favourite = self.random.choice(list(self.ships))
        for step in steps:
            step(self.random.choice([favourite, *self.ships]))
            for _ in range(self.random.randrange(4)):
                self.post() if self.random.random() < 0.5 else self.deliver()
            if self.restores:
                self.back_up_or_restore()

    def calm(self, rounds):
        for _ in range(rounds):
            for ship_id, ship in self.ships.items():
                self._unpack(self.office, ship.pack())
                self._unpack(ship, self.office.pack(ship_id))

    def post(self):
        ship_id, ship = self.random.choice(list(self.ships.items()))
        sender, receiver = self.random.sample([self.office, ship], 2)
        data = sender.pack(ship_id)
        self.mail += [(receiver, data)] * self.random.choice([0, 1, 1, 1, 2])

    def deliver(self):
        if self.mail:
            place = self.random.choice([-1, self.random.randrange(len(self.mail))])
            self._unpack(*self.mail.pop(place))

    def _unpack(self, receiver, data):
        result = receiver.unpack(data)
        self.fell_back |= result.out_of_step
        self.tally["repeated" if result.repeated else "unpacked"] += 1

    def back_up_or_restore(self):
        side, chance = self.random.choice(self.sides), self.random.random()
        if chance < 0.5:
            self._backups[side].append(side.backup())
        elif chance < 0.75:
            side.restore(self.random.choice(self._backups[side]))
            self.tally["restores"] += 1
            left = {
                (mark, ship_id)
                for ship_id, ship in self.ships.items()
                for holder in (self.office, ship)
                for mark in marks_in(holder.logbook(ship_id))
            }
            self.accepted = {m: of for m, of in self.accepted.items() if (m, of[0]) in left}

    def log(self, ship_id, table):
        side = self._either(ship_id)
        self._save(side, ship_id, table, self._entry(side, ship_id, table))

    def tie(self, ship_id):
        """One day, one job or part, and so nothing but the time of writing to choose by."""
        table = self.random.choice(["postponements", "postponements", "measurements", "stock"])
        for side in self._both(ship_id):
            self._save(side, ship_id, table, self._entry(side, ship_id, table, days=0, position=1))

    def contradict(self, ship_id):
        for side, days, short in zip(self._both(ship_id), (3, 2), (0, 500), strict=True):
            row = self._entry(side, ship_id, "hours", days=days)
            self._save(side, ship_id, "hours", row | {"hours": row["hours"] - short})

    def report_twice(self, ship_id):
        for side in self._both(ship_id):
            row = self._entry(side, ship_id, "failures", self.random.randrange(2), position=1)
            self._save(side, ship_id, "failures", row)

    def share_an_id(self, ship_id):
        table, given = self.random.choice(list(MARKED)), self._uuid()
        self.shared_ids.add(given)
        for side in self._both(ship_id):
            self._save(side, ship_id, table, self._entry(side, ship_id, table) | {"id": given})

    def change_on_both_sides(self, ship_id):
        first, second = self._both(ship_id)
        heads = [self._heads(side, ship_id) for side in (first, second)]
        common = [key for key in heads[0] if key in heads[1]]
        if not common:
            return
        table, origin = self.random.choice(common)
        for side, known in zip((first, second), heads, strict=True):
            head = known[table, origin]
            names = [spec.name for spec in TABLES[table].fields if head.get(spec.name) is not None]
            row = {name: head[name] for name in names if not isinstance(head[name], bool)}
            row |= {"id": origin, "withdrawn": self.random.choice(["yes", "no", "no"])}
            self._save(side, ship_id, table, row, Intent.CORRECT)

    def rename(self, ship_id):
        subject, id_, owner = self.random.choice(
            [
                ("ship", ship_id, None),
                ("engine", 2 * ship_id - 1, ship_id),
                ("part", 1, 1),
                ("job", 1, 1),
                ("model", 1, None),
            ]
        )
        self.office.rename(subject, id_, f"Name {self.random.randrange(10**6)}", owner)

    def swap_names(self, ship_id):
        subject, one, owner = self.random.choice(
            [("engine", 2 * ship_id - 1, ship_id), ("part", 1, 1), ("job", 1, 1)]
        )
        names = getattr(self._register(self.office), f"{subject}s")[subject]
        for id_, name in (one, "Swapping"), (one + 1, names[one]), (one, names[one + 1]):
            self.office.rename(subject, id_, name, owner)

    def retire(self, ship_id):
        row, retired = self._entry(self.office, ship_id, "work"), {"retired": ago(3)["date"]}
        table, names = self.random.choice(
            [("components", ["ship", "engine", "part", "position"])] * 3
            + [("engines", ["ship", "engine", "model"]), ("jobs", ["model", "part", "job"])]
        )
        named = row | self._names(self.office, ship_id)
        self._change(table, {name: named[name] for name in names} | retired)

    def lower_quantity(self, ship_id):
        ship = self.ships[ship_id]
        self._save(ship, ship_id, "work", self._entry(ship, ship_id, "work", position=3))
        names = self._names(self.office, ship_id)
        self._change("parts", {"model": names["model"], "part": names["part"], "quantity": 2})

    def change_interval(self, ship_id):
        names = self._names(self.office, ship_id)
        row = {name: names[name] for name in ("ship", "engine", "job")}
        self._change("schedules", row | {"interval_h": self.random.choice([5500, 5750])})

    def remodel(self, ship_id):
        """The office does not know that the engine has history by now."""
        ship, table = self.ships[ship_id], self.random.choice(["work", "failures", "measurements"])
        aux = self._register(ship).engines["engine"][2 * ship_id]
        self._save(ship, ship_id, table, self._entry(ship, ship_id, table) | {"engine": aux})
        aux = self._register(self.office).engines.loc[2 * ship_id]
        self._change("engines", {"ship": aux["ship"], "engine": aux["engine"], "model": "N"})

    def settle(self, ship_id):
        self._unpack(self.office, self.ships[ship_id].pack())
        if cases := [case for case in self.office.cases(ship_id) if case.choices]:
            case = self.random.choice(sorted(cases, key=lambda case: (case.kind, case.found.sides)))
            self.office.settle(case, self.random.choice(case.choices))
            self.tally["settled"] += 1

    def _either(self, ship_id):
        return self._both(ship_id)[0]

    def _both(self, ship_id):
        return self.random.sample([self.office, self.ships[ship_id]], 2)

    def _uuid(self):
        return str(uuid.UUID(int=self.random.getrandbits(128), version=4))

    def _register(self, side):
        with side.database.read() as session:
            return load_register(session)

    def _names(self, side, ship_id):
        """What this side now calls her main engine, its valves and their overhaul."""
        ids = {"ship": ship_id, "engine": 2 * ship_id - 1, "model": 1, "part": 1, "job": 1}
        tables = {"model": "engine_model", "part": "part_type"}
        return {
            noun: next(row.name for row in side.rows(tables.get(noun, noun)) if row.id == id_)
            for noun, id_ in ids.items()
        }

    def _entry(self, side, ship_id, table, days=None, position=None):
        days = self.random.randrange(5) if days is None else days
        row = self._names(side, ship_id) | ago(days, 6000 - 20 * days, id=self._uuid())
        row |= {"position": position or self.random.choice([1, 2])}
        row |= {"until_h": self.random.randrange(6100, 6800)}
        if table == "work":
            # Otherwise hardly a postponement would be accepted.
            row["position"] = position or 2
        return {spec.name: row[spec.name] for spec in TABLES[table].fields if spec.name in row}

    def _heads(self, side, ship_id):
        selection = browsing.Selection(ship_id, withdrawn_too=False)
        with side.database.read() as session:
            model = load_register(session).parts["model"]
            return {
                (table.name, head["origin"]): head | {"model": model.get(head.get("part_id"))}
                for table in KINDS
                for head in browsing.fetch(session, browsing.latest_entries(table, selection))
                if head["date"] > ago(200)["date"]
            }

    def _save(self, side, ship_id, table, row, intent=Intent.ADD):
        self._marks += 1
        mark = self._marks
        try:
            side.save(table, row | {MARKED[table]: mark}, intent=intent, author=f"mark {mark}")
        except InputError:
            self.tally["refused"] += 1
        else:
            self.tally[table] += 1
            self.accepted[mark] = ship_id, table, row.get("withdrawn") == "yes"

    def _change(self, table, row):
        with suppress(InputError):
            self.office.save(table, row, intent=Intent.MERGE)
            self.tally[table] += 1


def marks_in(logbook):
    """Each mark's rows."""
    found = {}
    for table in KINDS:
        for row in logbook[table.model.__tablename__]:
            if row["author"].startswith("mark "):
                found.setdefault(int(row["author"].split()[1]), []).append(row)
    return found
