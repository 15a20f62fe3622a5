"""Keeps what a release writes, and the results that it gives, for later releases to be tested on.

The release makes the files itself. Check it out apart, install its test dependencies, and run this
file with its Python:

    git worktree add ../release COMMIT
    PYTHONPATH=../release ../release/.venv/bin/python tests/releases/make.py tests/releases/COMMIT

Keys and ids are random, so each run gives other files. Never make a kept release's files anew to
get a test to pass. The fleet is simulated, and its password, tokens and keys open nothing else.
"""

import io
import json
import lzma
import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from PIL import Image
from results import bearer, event_ids, listed, result_of, send_photo

from pmsapp.db import Database
from seeds import generate
from tests.office import TODAY, Office, ago
from tests.web.visitor import PASSWORD, Site

ENROLLED, APPROVED, SET_BY_HAND = "Quarnholm Ridge", "Velmouth Sound", "Oskerry Rime"
ENGINES = ["Main engine", "Generator 1", "Generator 2", "Sea water pump 1"]
MAIN = {"ship": ENROLLED, "engine": "Main engine"}
PUMP = "Centrifugal pump, sea water"
REPORT_ASHORE, REPORT_ABOARD = "seen-ashore", "seen-aboard"

STATE = ["due --all", "fit", "serials", "sync status", "export all"]
READING = [
    *STATE,
    *("due", "due --all --as-of 2025-09-15", "user list", "token list", "feed list"),
    *(f"losses --years 2 --by {by}" for by in ("part", "engine", "ship")),
    "losses --hours 5000",
    "backtest --estimate point",
    "backtest --estimate posterior",
    "backtest --cut 2024-06-01 --interpolate-hours",
    *(f"report comparison --detail {detail}" for detail in ("total", "model", "part")),
    *("report comparison --by series", "report trend", "report trend --curve"),
    *(f"report passages --hours 200 --by {by}" for by in ("part", "engine")),
    "report passages --hours 200 --distribution",
    *(f"report voyage --show {show}" for show in ("ships", "engines", "parts", "due", "jobs")),
    *(f"report resource --hours 20000 --by {by}" for by in ("part", "model")),
    *(f"report restoration --by {by}" for by in ("engine", "part")),
    *("report inspections", "report spares --years 1", "report spares --hours 3000"),
    *("report wear", "report wear-forecasts", "report wear-study"),
    "export schedule",
]
ANALYSING = [
    *(
        f"optimise --criterion {criterion} --estimate {estimate}"
        for criterion in ("failure-free", "long-run")
        for estimate in ("point", "posterior")
    ),
    "losses --years 1",
]
APPROVING = [
    f"approve --ship '{ENROLLED}'",
    f"approve --ship '{ENROLLED}' --override --reason 'Docking put off'",
    f"approve --ship '{SET_BY_HAND}' --reference 'Simulated letter 3' --override --reason Trial",
    "due --all",
]
API_LISTS = ["due?all=true", "failures", "schedule", "register"]


def load_fleet(office):
    """A cut of the demo's fleet. The fourth ship gives one of the others a sister."""
    fleet = generate(TODAY, ships=4, years=5)
    engines = fleet.tables["engines"]
    three = engines["ship"].isin([ENROLLED, APPROVED, SET_BY_HAND])
    kept = engines[engines["engine"].isin(ENGINES) & (three | (engines["engine"] != ENGINES[0]))]
    for name, table in fleet.tables.items():
        if keys := [key for key in ("ship", "engine", "model") if key in table]:
            fleet.tables[name] = table.merge(kept[keys].drop_duplicates())
    fleet.write(office.folder / "fleet")
    office.run("import", office.folder / "fleet")


def add_rarities(office):
    """What the simulation leaves out."""
    belt, guard = ({"model": PUMP, "part": name} for name in ("Drive belt", "Coupling guard"))
    office.load(
        parts=[belt | {"part_cost": 40, "mean_life_h": 9000}, guard],
        jobs=[
            belt | {"job": "Renew belt", "interval_h": 5000, "renews": "yes", "labour_h": 1},
            guard | {"job": "Check guard", "interval_months": 6},
            guard | {"job": "Paint guard", "interval_months": 24, "includes": "Check guard"},
        ],
    )
    pump = {"ship": ENROLLED, "engine": "Sea water pump 1"}
    office.load(work=pump | ago(170, job="Paint guard", note="Färbung: grün"))
    gone = {"retired": ago(20)["date"]}
    office.load(
        engines={"ship": APPROVED, "engine": "Sea water pump 1", "model": PUMP} | gone,
        components=MAIN | {"part": "Starting air valve", "position": 6} | gone,
        jobs={"model": PUMP, "part": "Casing and shaft", "job": "Survey pump"} | gone,
    )
    unplaced = MAIN | ago(90, part="Fuel valve", id="unplaced", at_sea="no")
    mistaken = MAIN | ago(80, part="Fuel pump", position=1, id="mistaken")
    seen = MAIN | ago(12, part="Exhaust valve", position=2, id=REPORT_ASHORE, stop_hours=2)
    office.load(failures=[unplaced, mistaken, seen])
    office.load(failures=[mistaken | {"withdrawn": "yes"}, seen | {"stop_hours": 3.5}])


def add_access(office):
    site = Site(office)
    site.add_user("admin")
    site.add_user("ship", "chief", ENROLLED)
    return office.run("token", "add", "--ship", ENROLLED, "--name", "Alarm system").stdout.strip()


def saved(page):
    assert page.status == 200, page.text
    assert page.response.history, page.text
    return page


def decide(office, admin):
    """Leaves a run with advice that is approved, rejected and still waiting."""
    saved(admin.get("/admin/settings").submit(currency="USD", due_days=21, postpone_percent=15))
    engine = id_of_engine(office, SET_BY_HAND, "Main engine")
    setting = admin.get(f"/schedules/{engine}").follow("Overhaul fuel valve")
    saved(setting.follow("Set the interval by hand").submit(interval_h=6500, reason="Poor fuel"))
    office.run("optimise", "--estimate", "point")
    office.run("optimise")
    office.run("approve", "--ship", APPROVED, "--reference", "Simulated letter 2")
    office.run("approve", "--ship", ENROLLED, "--engine", "Generator 1")
    page = admin.get(f"/schedules/{id_of_engine(office, ENROLLED, 'Sea water pump 1')}")
    saved(page.submit("Record the decision", choice="reject", reason="Not before the docking"))
    report = admin.get("/logbook/failures", ship=ENROLLED).follow(str(ago(12)["date"]))
    saved(report.submit("Close", note="Seen"))


def id_of_engine(office, ship, engine):
    (ship_id,) = [row.id for row in office.rows("ship") if row.name == ship]
    return next(e.id for e in office.rows("engine") if (e.ship_id, e.name) == (ship_id, engine))


def log_on_board(ship, token, picture):
    """An entry of each kind, a correction, a withdrawal and a photo."""
    tables = result_of(ship, "export all")
    readings = [row for row in tables["hours"] if row["engine"] == MAIN["engine"]]
    now = MAIN | ago(0, float(readings[-1]["hours"]) + 15)
    crew = Site(ship).stranger()
    for table, entry in {
        "hours": now | {"cold_starts": 1},
        "work": now | {"job": "Overhaul exhaust valve", "position": 4, "serial": "SIM-NEW-1"},
        "failures": now | {"part": "Fuel pump", "position": 3, "id": REPORT_ABOARD},
        "measurements": now | {"part": "Cylinder liner", "position": 1, "value": 3.1},
        "stock": {"model": PUMP, "part": "Impeller", "date": TODAY, "on_hand": 0},
    }.items():
        body = entry | {"date": str(entry["date"])}
        page = crew.open(f"/api/v1/{table}", method="POST", json=body, headers=bearer(token))
        assert page.status == 201, page.html
    assert send_photo(crew, token, REPORT_ABOARD, picture) == 201
    late = next(row for row in ship.json("due") if row["status"] in ("due", "overdue"))
    delay = {"date": TODAY, "until_date": ago(-20)["date"], "reason": "No spare on board"}
    ship.load(
        postponements={key: late[key] for key in ("ship", "engine", "job", "position")} | delay,
        failures=tables["failures"][0] | {"stop_hours": 9, "cause": "Corrosion"},
        work=tables["work"][-1] | {"withdrawn": "yes"},
    )


def keep_database(office, path):
    copy = office.folder / f"{path.name}.copy"
    with closing(sqlite3.connect(office.location)) as database:
        database.execute("VACUUM INTO ?", [str(copy)])
    path.write_bytes(lzma.compress(copy.read_bytes()))


def make(target, opened):
    office, ship = opened(), opened()
    made = io.BytesIO()
    Image.linear_gradient("L").resize((48, 48)).convert("RGB").save(made, "JPEG")
    picture = made.getvalue()
    (target / "photo.jpg").write_bytes(picture)

    load_fleet(office)
    add_rarities(office)
    token = add_access(office)
    feed = "/calendar.ics?" + office.run("feed", "add", "--fleet").stdout.strip().partition("?")[2]
    admin = Site(office).user("admin")
    assert send_photo(admin, token, REPORT_ASHORE, picture) == 201

    office.run("sync", "enrol", "--ship", ENROLLED, "-o", target / "start.pms")
    ship.run("sync", "unpack", target / "start.pms")
    ship_token = add_access(ship)
    # One exchange is complete, so that the kept packages hold only what is new.
    ship.load(work=MAIN | ago(2, job="Test oil mist detector"))
    for sender, receiver in ((ship, office), (office, ship)):
        sender.run("sync", "pack", "-o", sender.folder / "first.pms")
        receiver.run("sync", "unpack", sender.folder / "first.pms")

    office.load(work=MAIN | ago(1, job="Inspect crankcase"))
    decide(office, admin)
    office.run("sync", "pack", "-o", target / "to-ship.pms")
    log_on_board(ship, ship_token, picture)
    ship.run("sync", "pack", "-o", target / "to-office.pms")

    office.run("check")
    office.run("backup", target / "backup.zip")
    keep_database(office, target / "office.db.xz")
    keep_database(ship, target / "ship.db.xz")

    def results(database, commands, package=None):
        side = opened(database and target / database)
        if package:
            side.run("sync", "unpack", target / package)
        return {command: result_of(side, command) for command in commands}

    engine = id_of_engine(office, ENROLLED, "Main engine")
    return {
        "today": str(TODAY),
        "password": PASSWORD,
        "token": token,
        "feed": feed,
        "reports": {"ashore": REPORT_ASHORE, "aboard": REPORT_ABOARD},
        "engine_with_advice": engine,
        "schedules": [[row.engine_id, row.job_id] for row in office.rows("schedule")],
        "reading": results("office.db.xz", READING),
        "analysing": results("office.db.xz", ANALYSING),
        "approving": results("office.db.xz", APPROVING),
        "office unpacked": results("office.db.xz", STATE, "to-office.pms"),
        "ship": results("ship.db.xz", STATE),
        "ship unpacked": results("ship.db.xz", STATE, "to-ship.pms"),
        "ship started": results(None, STATE, "start.pms"),
        "api": {route: listed(admin, token, route) for route in API_LISTS},
        "events": event_ids(admin, feed),
    }


def main(target):
    # Commands record who ran them.
    os.environ["LOGNAME"] = "office"
    with ExitStack() as stack:

        def opened(packed=None):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            path = folder / "fleet.sqlite3"
            if packed:
                path.write_bytes(lzma.decompress(packed.read_bytes()))
            return Office(str(path), stack.enter_context(Database(str(path))), folder)

        made = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "made"
        made.mkdir()
        results = json.dumps(make(made, opened), separators=(",", ":"))
        (made / "results.json.xz").write_bytes(lzma.compress(results.encode()))
        shutil.copytree(made, target, copy_function=shutil.copyfile)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
