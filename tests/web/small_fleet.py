"""A small fleet with an entry of every kind, and the address of every page that shows it."""

import io
import re
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass

from PIL import Image

from pmsapp.core import schema
from pmsapp.core.db import Database
from pmsapp.logbook import photos
from pmsapp.logbook.kinds import KINDS
from pmsapp.web.views.admin import trail
from tests.office import OVERHAUL, RATES, TODAY, Office, ago
from tests.web.visitor import Site

SHARED_SERIAL = "Travelled serial"
PART = {"quantity": 2, "part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
JOB = OVERHAUL | {"interval_h": 1000, "labour_h": 2}
# The pages that need more than their path, and those that look different with more.
_QUERIES = {
    "fleet.serial": [{"number": SHARED_SERIAL}],
    "search.page": [{}, {"q": "e"}],
    "due.page": [{}, {"status": "all", "as_of": "2026-05-01"}],
    "workload.page": [{"month": f"{TODAY:%Y-%m}"}],
    "exporting.schedule": [{"format": "csv"}],
    "papers.case": [{"interval_h": 1500}],
    "schedules.page": [{"state": "all"}],
    "audit.page": [{"of": name} for name in trail.sources(with_users=False)],
}
_ANY_UUID = "00000000-0000-4000-8000-000000000000"
_BY_SHIP = {"dashboard.page", "due.page", "workload.page", "schedules.page", "losses.page"}
_BY_SHIP |= {"exporting.schedule", "passage.page", "comparison.page", "spares.page"}
_BY_SHIP |= {"backtest.page"}


def _register_of(ships, parts):
    """Each ship has an engine of the model that all share, and one of a model of her own.

    Whatever is one ship's alone has her name in it.
    """
    places = [
        {"ship": ship, "engine": f"{ship} engine {number}", "model": model}
        for ship in ships
        for number, model in enumerate(("Shared", f"{ship} model"))
    ]
    types = [
        {"model": model, "part": f"{model} part {number}"}
        for model in dict.fromkeys(place["model"] for place in places)
        for number in range(parts)
    ]
    return {
        "ships": [RATES | {"ship": ship, "series": f"{ship} series"} for ship in ships],
        "engines": [place | {"log_from_h": 0} for place in places],
        "parts": [PART | each | {"wear_limit": 2, "wear_unit": "mm"} for each in types],
        "jobs": [JOB | each | {"job": f"{each['part']} job"} for each in types],
    }


def fleet_of(ships, parts=1):
    tables = _register_of(ships, parts)

    def add(table, *rows):
        tables.setdefault(table, []).extend(rows)

    for engine in tables["engines"]:
        ship, place = engine["ship"], {name: engine[name] for name in ("ship", "engine")}
        # All but the first ship have no recent running hours, which the pages remark on by name.
        last = 1 if ship == ships[0] else 40
        add("hours", place | ago(200, 0), place | ago(last, 2500))
        for job in (job for job in tables["jobs"] if job["model"] == engine["model"]):
            part, task = place | {"part": job["part"]}, place | {"job": job["job"]}
            fitted = {"position": 1, "serial": f"{ship} serial"}
            told = {"cause": f"{ship} cause", "description": f"{ship} description"}
            add("failures", part | ago(150, 700) | fitted | told | {"stop_hours": 2})
            moved = {"position": 2, "serial": SHARED_SERIAL, "note": f"{ship} note"}
            add("work", task | ago(100, 1400) | moved)
            add("measurements", part | ago(90, value=1))
            add("postponements", task | ago(45, reason=f"{ship} reason", until_h=1900))
            add("schedules", task | {"interval_h": 1100, "reference": f"{ship} reference"})
            stocked = {"ship": ship, "model": job["model"], "part": job["part"]}
            add("stock", stocked | {"date": TODAY, "on_hand": 1})
    return tables


def picture():
    made = io.BytesIO()
    Image.new("RGB", (40, 30), "red").save(made, "JPEG")
    return made.getvalue()


def add_photos(office):
    with office.database.write() as session:
        for report in office.rows("failure"):
            id_ = photos.photo_uuid(report.origin, picture())
            photos.attach_photo(session, report.origin, id_, picture(), "test")


def ids_of(office, ship=None, engine=0):
    """What addresses call this ship, one of her engines, and the first of all that it has."""

    def first(table, **where):
        rows = [row._asdict() for row in office.rows(table)]
        return next((row for row in rows if where.items() <= row.items()), {})

    found = first("ship", **({"name": ship} if ship else {}))
    engines = [row for row in office.rows("engine") if row.ship_id == found["id"]]
    ids = {"ship": found.get("name"), "ship_id": found.get("id"), "token": "unknown"}
    ids["user_id"] = first("account").get("id")
    ids |= {"token_id": first("api_token").get("id"), "key": _ANY_UUID, "report": _ANY_UUID}
    ids["feed_id"] = first("calendar_feed").get("id")
    if engines:
        ids |= {"engine_id": engines[engine].id, "model_id": engines[engine].model_id}
        ids["part_id"] = first("part_type", model_id=ids["model_id"]).get("id")
        ids["job_id"] = first("job", part_id=ids["part_id"]).get("id")
        ids["component_id"] = first("component", engine_id=ids["engine_id"]).get("id")
        for table in KINDS:
            owner = "ship_id" if table.name == "stock" else "engine_id"
            ids[table.name] = first(table.model.__tablename__, **{owner: ids[owner]}).get("uuid")
        ids["photo"] = first("photo", failure_uuid=ids["failures"]).get("uuid")
    return {name: value for name, value in ids.items() if value is not None}


@dataclass(frozen=True)
class Address:
    endpoint: str
    url: str
    methods: frozenset


def addresses(app, ids):
    """Every rule, filled in with these ids. A rule that needs an id that is absent is left out."""
    adapter, found = app.url_map.bind("localhost"), []
    for rule in app.url_map.iter_rules():
        queries = _QUERIES.get(rule.endpoint, [{}])
        if rule.endpoint.startswith("job_forms."):
            chosen = "job_id" in ids
            queries = [{"item": f"{ids['engine_id']}-{ids['job_id']}-1.2"}] if chosen else []
        elif rule.endpoint in _BY_SHIP and "ship" in ids:
            queries = [*queries, queries[0] | {"ship": ids["ship"]}]
        elif rule.endpoint == "counting.measure":
            queries = [{"part_id": ids.get("part_id")}]
        elif rule.endpoint == "feeds.calendar":
            queries = [{"key": ids.get("feed_key")}]
        elif rule.endpoint == "fleet.serial" and "work" not in ids:
            queries = []
        for table in _tables_of(rule):
            known = ids | {"filename": "pms.css", "table": table, "origin": ids.get(table)}
            values = {name: known.get(name) for name in rule.arguments}
            if None not in values.values():
                urls = [adapter.build(rule.endpoint, values | query) for query in queries]
                found += [Address(rule.endpoint, url, frozenset(rule.methods)) for url in urls]
    return found


def _tables_of(rule):
    if not (listed := re.search(r"<any\((.*)\):table>", rule.rule)):
        return [None]
    # These are withdrawn and entered anew, never corrected.
    skipped = ("postponements",) if rule.endpoint == "logbook.correct" else ()
    return [table for table in listed[1].split(", ") if table not in skipped]


def pages(app, ids):
    """The addresses at which a signed-in user is shown the fleet."""
    others = ("static", "healthz", "login.page", "login.setup", "decisions.progress")
    others += ("logbook.photo", "onboard.", "feeds.calendar", "papers.", "importing.template")
    others += ("spares.order", "schedules.download")
    found = addresses(app, ids)
    return [a for a in found if "GET" in a.methods and not a.endpoint.startswith(others)]


def forms_of(found):
    """The addresses that take a form. The on-board page sends JSON."""
    return [a for a in found if "POST" in a.methods and not a.endpoint.startswith("onboard.")]


def answering(site):
    """A fault of the program becomes status 500, so that a walk goes on and lists them all."""
    site.app.config["PROPAGATE_EXCEPTIONS"] = False
    return site


@contextmanager
def own_site(folder, copy_of=None):
    """On a SQLite file of its own, which may outlast a test."""
    path = folder / "own.sqlite3"
    if copy_of:
        with closing(sqlite3.connect(copy_of)) as source, closing(sqlite3.connect(path)) as copy:
            source.backup(copy)
    with Database(path) as database:
        schema.ensure_created(database)
        yield answering(Site(Office(str(path), database, folder, stay_connected=True)))
