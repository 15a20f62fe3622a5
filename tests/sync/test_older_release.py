"""What an older format cannot carry is held back, and arrives after the upgrade."""

import os
import random
from contextlib import nullcontext

import pytest

from pmsapp.cli import sync as commands
from pmsapp.logbook.submission import Intent
from pmsapp.register.policy import Policy, load_policy, store_policy
from pmsapp.sync import envelope, formats, messages
from pmsapp.sync.envelope import PackageError
from pmsapp.sync.formats.declaring import NewColumn
from tests.office import ago, one
from tests.sync.sides import AURORA, CLERK, exchange, run
from tests.sync.test_photos import add_photos
from tests.sync.trial_formats import NEW, OLD, release_with, without
from tests.wording import says

MORE = range(100, 100 + int(os.environ.get("PMS_TEST_VOYAGES", "0")))
ADDED = ["note", "labour_h"]
GREASE = {"job": "Grease", "interval_months": 1}


def begin(stage, office_formats=NEW, ship_formats=OLD):
    office, ship = stage.office, stage.blank
    office.restore(stage.unenrolled)
    office.formats, ship.formats = office_formats, ship_formats
    ship.unpack(office.enrol(format_number=1))
    return office, ship


@pytest.fixture
def pair(stage):
    """A new office, and Aurora on the old release."""
    return begin(stage)


def settle(office, ship, rounds=3):
    """Exchange until there is nothing to send. Return whether the logbooks seemed to differ."""
    differed = False
    for _ in range(rounds):
        for sender, receiver in (ship, office), (office, ship):
            differed |= receiver.unpack(sender.pack(AURORA)).out_of_step
    for sender in office, ship:
        body = office.opened(sender.pack(AURORA))
        assert (body.rows, body.state, body.whole) == ({}, None, False)
    return differed


def work(side):
    return [(e["position"], e["note"], e["labour_h"]) for e in side.standing_entries("work")]


def status(side):
    return one(side.json("sync", "status"))


def test_a_value_arrives_after_her_upgrade_as_a_correction(pair):
    office, ship = pair
    office.save("work", run(3, position=1, note="Ivanov"), run(2, position=2))
    assert not settle(office, ship)
    assert work(ship) == [(1, None, None), (2, None, None)]
    assert status(office)["held_back_values"] == {"note": 1}
    ship.formats = NEW
    office.unpack(ship.pack())
    packed = office.packed()
    assert (packed.format, packed.entries) == (2, 1), "only what she lacks"
    assert says(ship.unpack(packed.data).message, messages.COMPLETED, count=1)
    assert not settle(office, ship)
    assert work(ship) == work(office) == [(1, "Ivanov", None), (2, None, None)]
    assert len(ship.rows("work")) == 3
    assert office.cases() == ship.cases() == []
    assert status(office)["held_back_values"] == {}


@pytest.mark.parametrize("upgraded", ["later", "before she corrects", "and known to be"])
def test_her_correction_keeps_the_value_that_she_cannot_see(pair, upgraded):
    office, ship = pair
    office.save("work", run(3, id="a", position=1, note="Ivanov"))
    exchange(office, ship)
    if upgraded != "later":
        ship.formats = NEW
    if upgraded == "and known to be":
        ship.unpack(office.pack())
    ship.correct("work", run(3, id="a", position=2))
    ship.correct("work", run(3, id="a", position=3))
    office.unpack(ship.pack())
    assert work(office) == [(3, "Ivanov", None)]
    ship.formats = NEW
    assert not settle(office, ship)
    assert work(ship) == work(office) == [(3, "Ivanov", None)]
    assert office.cases() == []


def test_her_withdrawal_keeps_the_value_and_stays_a_withdrawal(pair):
    office, ship = pair
    office.save("work", run(3, id="a", note="Ivanov"))
    exchange(office, ship)
    ship.correct("work", run(3, id="a", withdrawn="yes"))
    ship.formats = NEW
    assert not settle(office, ship)
    assert [(row.withdrawn, row.note) for row in office.rows("work")] == [
        (False, "Ivanov"),
        (True, "Ivanov"),
    ]
    assert work(ship) == []


def test_a_value_that_was_cleared_does_not_come_back(pair):
    office, ship = pair
    office.save("work", run(3, id="a", position=1, note="Ivanov"), run(2, id="b", note="Petrov"))
    office.correct("work", run(3, id="a", position=1, note=""))
    exchange(office, ship)
    ship.formats = NEW
    settle(office, ship)
    ship.correct("work", run(2, id="b", note=""))
    assert not settle(office, ship)
    assert work(ship) == work(office) == [(1, None, None), (None, None, None)]


def test_each_side_gains_the_value_that_the_other_wrote_last(pair):
    office, ship = pair
    office.save("work", run(3, id="a", position=1, note="Ivanov", labour_h=2))
    exchange(office, ship)
    ship.formats = NEW
    ship.correct("work", run(3, id="a", position=1, labour_h=5))
    assert not settle(office, ship, rounds=4)
    assert work(ship) == work(office) == [(1, "Ivanov", 5)]
    assert office.cases() == []


def test_two_values_under_one_id_are_a_disagreement(stage):
    office, ship = begin(stage, NEW, NEW)
    office.save("work", run(3, id="a", note="Ivanov"))
    ship.save("work", run(3, id="a", note="Petrov"))
    settle(office, ship, rounds=4)
    (case,) = office.cases()
    assert sorted(case.says("note")) == ["Ivanov", "Petrov"]
    assert work(ship) == work(office)


def test_the_office_may_be_upgraded_last(stage):
    office, ship = begin(stage, OLD, NEW)
    ship.save("work", run(3, id="a", position=1, note="Ivanov"))
    ship.save("stock", ago(1, on_hand=2))
    ship.save("failures", run(2, position=1, action="repaired"))
    add_photos(ship, 1000)
    assert not settle(office, ship)
    assert (office.rows("stock_count"), ship.packed().photos) == ([], 0)
    assert says(status(ship)["note"], messages.ENTRIES_HELD_BACK, count=2)
    office.formats = NEW
    office.unpack(ship.pack())
    office.correct("work", run(3, id="a", position=2))
    assert not settle(office, ship, rounds=4)
    assert work(ship) == work(office) == [(2, "Ivanov", None)]
    assert office.standing("stock", "on_hand") == [2]
    assert len(office.rows("photo")) == 1
    assert office.cases() == []


def test_a_column_that_cannot_be_empty_has_its_declared_value_meanwhile(stage):
    first = without(formats.newest(), "failure.at_sea", "job.class_item")
    second = first.followed_by(
        NewColumn("failure", "at_sea:bool", otherwise=True),
        NewColumn("job", "class_item:bool", otherwise=False),
    )
    office, ship = begin(stage, (first, second), (first, second))
    office.load(jobs={"class_item": "yes"}, failures=run(2, position=1, at_sea="no"))
    ship.unpack(office.pack())
    assert (ship.standing("failures", "at_sea"), ship.rows("job")[0].class_item) == ([True], False)
    assert not settle(office, ship)
    assert (ship.standing("failures", "at_sea"), ship.rows("job")[0].class_item) == ([False], True)


def test_kinds_equipment_and_settings_arrive_after_her_upgrade(pair):
    office, ship = pair
    office.load(
        engines={"engine": "Lifeboat"},
        parts=[{"part": "Davit"}, {"part": "Wire", "parent": "Davit"}],
        jobs=[GREASE, {"part": "Wire", "job": "Oil", "interval_h": 500}],
        schedules={"engine": "Lifeboat", "interval_h": 5000},
        hours=ago(2, 10, engine="Lifeboat"),
        work=[run(3, job="Grease"), run(3, job="Oil")],
        failures=run(4, part="Wire"),
        stock={"date": office.today, "on_hand": 2},
    )
    with office.database.write() as session:
        store_policy(session, Policy(due_days=7), CLERK)
    before = ship.due_list()
    assert not settle(office, ship)
    assert ship.due_list() == before
    found = status(office)
    assert (found["held_back_entries"], found["held_back_settings"]) == (5, ["due_days"])
    assert (found["missing_engines"], found["due_later"]) == (["Lifeboat"], [])
    assert {(job["engine"], job["job"]) for job in found["missing_jobs"]} == {
        *((engine, job) for engine in ("Main", "Aux", "Lifeboat") for job in ("Grease", "Oil")),
        *(("Lifeboat", job) for job in ("Overhaul", "Gauge")),
    }
    ship.formats = NEW
    assert not settle(office, ship)
    assert ship.logbook() == office.logbook()
    assert ship.due_list() == office.due_list()
    with ship.database.read() as session:
        assert load_policy(session).due_days == 7


def test_the_office_is_told_of_a_limit_that_she_lacks(pair):
    office, ship = pair
    assert status(office)["note"] is None
    office.load(jobs={"interval_months": 6}, work=run(30, position=1))
    later = one(status(office)["due_later"], engine="Main", position=1)
    assert later == {
        **{"engine": "Main", "part": "Valve", "position": 1, "job": "Overhaul"},
        **{"due_h": 11400, "due_date": "2026-11-02", "ship_due_h": 11400, "ship_due_date": None},
    }
    told = office.run("sync", "pack", "-o", office.folder).stderr
    assert says(told, messages.SHIP_IS_OLDER, ship="Aurora", number=1)
    assert says(told, messages.DUE_LATER, count=1)
    assert says(told, messages.JOB_ON_MACHINE, job="Overhaul", machine="Main")
    exchange(office, ship)
    assert one(ship.due_list(), engine="Main", job="Overhaul", position=1)["due_h"] == 11400


def test_the_office_is_told_when_a_correction_that_is_held_back_leaves_her_a_later_due_point(pair):
    office, ship = pair
    office.load(jobs=GREASE)
    office.save("work", run(30, id="a", position=1))
    exchange(office, ship)
    office.correct("work", run(30, id="a", position=1, job="Grease"))
    assert not settle(office, ship)
    (later,) = status(office)["due_later"]
    assert (later["due_h"], later["ship_due_h"]) == (6000, 11400)
    assert one(ship.due_list(), engine="Main", job="Overhaul", position=1)["due_h"] == 11400


def test_a_restored_office_takes_nothing_from_a_ship_whose_upgrade_it_forgot(pair):
    office, ship = pair
    office.load(jobs=GREASE, work=run(3, job="Grease"))
    backup = office.backup()
    ship.formats = NEW
    settle(office, ship)
    office.restore(backup)
    ship.unpack(office.pack())
    assert ship.due_list() == office.due_list()
    settle(office, ship, rounds=4)


def test_a_late_package_does_not_make_the_office_forget_her_upgrade(pair):
    office, ship = pair
    late = ship.pack()
    ship.formats = NEW
    office.unpack(ship.pack())
    office.unpack(late)
    assert office.packed().format == 2


def test_a_start_file_has_the_format_that_her_data_needs_unless_another_is_given(stage, ashore):
    ashore.restore(stage.unenrolled)
    ashore.load(jobs={"job": "Drain", "interval_days": 7})
    enrol = "sync", "enrol", "--ship", "Aurora", "-o", ashore.folder
    newest = formats.newest().number
    for number in 0, newest + 1:
        assert says(ashore.refused(*enrol, "--format", number), messages.NO_SUCH_FORMAT)
    assert says(ashore.run(*enrol).stderr, commands.MAY_BE_TOO_NEW, number=2)
    assert not says(ashore.run(*enrol, "--replace", "--format", 1).stderr, commands.MAY_BE_TOO_NEW)
    assert status(ashore)["format"] == 1


def test_a_package_may_not_have_more_than_its_format(pair):
    office, ship = pair
    ship.formats = NEW
    exchange(office, ship)
    ship.save("stock", ago(1, on_hand=2))
    data = ship.pack()
    with release_with(NEW):
        header = envelope.read_sealed(data).header.model_copy(update={"format": 1})
    with pytest.raises(PackageError) as refusal:
        office.unpack(envelope.seal(header, office.opened(data), office.key(header)))
    assert refusal.value.message.has(messages.UNKNOWN_TABLE)


class Upgrades:
    """Edits, lost and late mail, upgrades and perhaps restores, in a random order."""

    def __init__(self, stage, seed, *, restores):
        self.random, self.restores = random.Random(seed), restores
        releases = self.random.choice([(NEW, OLD), (NEW, OLD), (OLD, NEW)])
        self.sides = self.office, self.ship = begin(stage, *releases)
        self.office.load(jobs=GREASE | {"interval_h": 900})
        exchange(*self.sides)
        self.mail, self.written = [], {}
        self.backups = {side: [(side.backup(), side.formats)] for side in self.sides}

    def run(self):
        steps = self.write, self.post, self.deliver, self.edit_job, self.upgrade, self.restore
        for step in self.random.choices(steps, (35, 25, 25, 4, 4, 7 * self.restores), k=60):
            step(self.random.choice(self.sides))
        for _ in range(2):
            self.unpack(self.ship, self.office.pack())
            self.unpack(self.office, self.ship.pack())

    def write(self, side):
        entries, choose = side.standing_entries("work"), self.random.choice
        row = run(self.random.randrange(50), position=choose([1, 2, 3]), id=self.random.random())
        if side.formats is NEW:
            row["job"] = choose(["Overhaul", "Overhaul", "Grease"])
            row |= choose([{}, {choose(ADDED): choose([len(self.written), ""])}])
        before = choose([None, choose(entries), choose(entries)]) if entries else None
        if before:
            side.correct("work", row | {"id": before["origin"]})
        else:
            side.save("work", row)
        after = side.rows("work")[-1]._asdict()
        # A correction that changes nothing is not stored.
        if before is None or after["supersedes"] == before["uuid"]:
            changed = (name for name in ADDED if after[name] != (before or {}).get(name))
            self.written.setdefault(after["uuid"], {name: after[name] for name in changed})

    def post(self, side):
        self.mail.append((self.ship if side is self.office else self.office, side.pack()))

    def deliver(self, _):
        if self.mail:
            place = self.random.choice([-1, self.random.randrange(len(self.mail))])
            self.unpack(*self.mail.pop(place))

    def unpack(self, receiver, data):
        """A side that was put back to the old release refuses what is written for the new one."""
        too_new = receiver.formats is OLD and not data.startswith(b"pmsapp package 1")
        with pytest.raises(PackageError) if too_new else nullcontext():
            receiver.unpack(data)

    def edit_job(self, _):
        if self.office.formats is NEW:
            job = GREASE | {"interval_h": self.random.choice([900, ""])}
            self.office.save("jobs", job, intent=Intent.MERGE)

    def upgrade(self, side):
        side.formats = NEW

    def restore(self, side):
        self.backups[side].append((side.backup(), side.formats))
        contents, side.formats = self.random.choice(self.backups[side])
        side.restore(contents)

    def written_last(self, uuid, name):
        parents = {row.uuid: row.supersedes for row in self.office.rows("work")}
        while uuid and name not in self.written.get(uuid, ()):
            uuid = parents[uuid]
        return self.written[uuid][name] if uuid else None


@pytest.mark.parametrize("restores", [False, True])
@pytest.mark.parametrize("seed", [1, *MORE])
def test_any_order_of_edits_mail_and_upgrades_ends_in_agreement(stage, seed, restores):
    story = Upgrades(stage, f"{seed} {restores}", restores=restores)
    story.run()
    office, ship = story.sides
    settle(office, ship, rounds=4)
    office.formats = ship.formats = NEW
    settle(office, ship, rounds=5)
    entries = office.standing_entries("work")
    assert ship.standing_entries("work") == entries
    assert ship.due_list() == office.due_list()
    for name in () if restores else ADDED:
        assert [e[name] for e in entries] == [story.written_last(e["uuid"], name) for e in entries]
