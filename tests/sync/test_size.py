"""What a week costs in e-mail."""

import random
import shutil
import uuid
from datetime import timedelta

from pmsapp.core.db import Database
from pmsapp.imports.importer import TABLES
from pmsapp.logbook.browsing import last_readings
from pmsapp.register.queries import load_register
from tests.sync.sides import Side

WORDS = """
    after alarm bearing blow-by bolts bore carbon changed checked cleaned clearance cooling
    corrosion cover crack crown cylinder deposits dismantled drain exhaust filter fitted flange
    found fuel gasket groove ground heavy high injector lapped leaking limits liner load low
    measured noise normal nozzle oil opened overhauled piston pitting pressure pump reduced
    renewed ring scored seal seat slight spare spindle spring stopped stuck temperature tested
    tightened torque vibration watch water worn
"""


def log_a_week(ship, rng):
    def text(length):
        return " ".join(
            rng.choices([*WORDS.split(), *map(str, rng.sample(range(999), 9))], k=length)
        )

    def entry(engine, day, **more):
        names = {"ship": engine.ship, "engine": engine.engine, "model": engine.model}
        date = first_day + timedelta(days=day)
        return names | {"date": date, "id": uuid.UUID(int=rng.getrandbits(128)), **more}

    with ship.database.read() as session:
        register = load_register(session).in_service(ship.today)
        last = last_readings(session, register.engines.index)
    first_day = ship.today - timedelta(days=6)
    engines = list(register.engines.itertuples())
    rows = {"hours": [], "work": [], "failures": [], "measurements": [], "stock": []}
    for engine in engines:
        hours = last[engine.Index]["hours"] + 20 * (first_day - last[engine.Index]["date"]).days
        for day in range(7):
            hours = round(hours + rng.uniform(5, 24), 1)
            rows["hours"].append(entry(engine, day, hours=hours, cold_starts=rng.randrange(3)))
    for table, entries in ("work", 15), ("failures", 2), ("measurements", 12), ("stock", 5):
        for engine in rng.choices(engines, k=entries):
            job = rng.choice(
                list(register.jobs[register.jobs["model_id"] == engine.model_id].itertuples())
            )
            said = {"job": job.job, "part": register.parts["part"][job.part_id], "position": 1}
            said |= {"note": text(30), "description": text(120), "cause": text(15)}
            said |= {"labour_h": rng.randrange(1, 20), "value": round(rng.random(), 2)}
            rows[table].append(entry(engine, rng.randrange(7), on_hand=rng.randrange(9), **said))
    for table, found in rows.items():
        columns = [spec.name for spec in TABLES[table].fields]
        ship.save(table, *({name: row[name] for name in columns if name in row} for row in found))
    return sum(map(len, rows.values()))


def test_a_generous_week_from_one_ship_packs_into_under_20_kb(demo_on, stage, tmp_path):
    demo = demo_on("sqlite")
    demo.database.engine.dispose()
    with Database(shutil.copy(demo.location, tmp_path)) as database:
        office, ship = Side(database.name, database, tmp_path), stage.blank
        start = office.enrol(office.rows("ship")[0].name)
        ship.unpack(start)
        ship.today += timedelta(days=7)
        entries = log_a_week(ship, random.Random(1))
        week = ship.pack()
        assert office.unpack(week).entries == entries >= 7 * len(ship.rows("engine")) + 34
        answer = office.pack()
    print(f"Start file {len(start)} B; {entries} entries {len(week)} B; answer {len(answer)} B")
    assert len(week) < 20_000
    assert len(answer) < 1000
