"""What the on-board page asks of the server. The page itself is tested in a browser."""

import gzip
import io
import json
import re
import shutil
import uuid
from gettext import NullTranslations

import pytest
from PIL import Image

from pmsapp.accounts.messages import TOO_MANY_GUESSES
from pmsapp.api.messages import ASK_THE_OFFICE
from pmsapp.core.settings import resource_dir
from pmsapp.i18n import reader
from pmsapp.logbook.kinds import WORK
from pmsapp.logbook.kinds.work import FOUND_FAILED_WITHOUT_POSITION
from pmsapp.saving.sent import TABLES
from pmsapp.web.language import FIELD_EMPTY
from pmsapp.web.views.logbook import onboard
from tests.office import OVERHAUL, TODAY, ago
from tests.web.visitor import PASSWORD
from tests.wording import says

REPORT_ID = str(uuid.UUID(int=7))
REPORT = {"table": "failures", "id": REPORT_ID, "engine_id": 1, "part_id": 1, "date": str(TODAY)}
SESSION, SHIP = "/onboard/session", "/onboard/ships/1"
ENTRIES, PHOTO = f"{SHIP}/entries", f"{SHIP}/photos/{REPORT_ID}"
GZIP = {"Accept-Encoding": "gzip"}


class Device:
    """Calls as the page's script does."""

    def __init__(self, site, role=None, ship=None):
        self.client = site.stranger().client
        self.token = {"X-CSRFToken": self.client.get(SESSION).json["csrf"]}
        if role:
            name = site.add_user(role, ship, ship)
            assert self.post(SESSION, {"name": name, "password": PASSWORD}).status_code == 200

    def post(self, address, body):
        data = body if isinstance(body, bytes) else json.dumps(body)
        return self.client.post(address, data=data, headers=self.token)

    def send(self, *entries):
        return self.post(ENTRIES, {"entries": entries}).json["results"]


def refusal(response):
    """The status of an answer that the page can show."""
    assert response.is_json
    assert response.json["error"]
    assert response.json["status"] == response.status_code
    return response.status_code


def picture():
    file = io.BytesIO()
    Image.new("RGB", (40, 30), "red").save(file, "PNG")
    return file.getvalue()


@pytest.fixture
def crew(site):
    site.office.start(
        ships=[{}, {"ship": "Borealis"}],
        engines=[{}, {"ship": "Borealis", "engine": "Hers"}],
        jobs=OVERHAUL,
        hours=[ago(100, 0), ago(1, 2000)],
    )
    return Device(site, "ship", "Aurora")


def test_whoever_may_not_log_for_the_ship_is_refused_in_json_and_writes_nothing(site, crew):
    crew.send(REPORT)
    outsiders = [
        (Device(site), 401),
        (Device(site, "viewer"), 403),
        (Device(site, "ship", "Borealis"), 403),
    ]
    batch = {"entries": [REPORT | {"id": "another"}]}
    before = site.office.contents()
    for device, status in outsiders:
        assert refusal(device.client.get(SHIP)) == status
        assert refusal(device.post(ENTRIES, batch)) == status
        assert refusal(device.post(PHOTO, picture())) == status
        assert "Aurora" not in device.client.get(SESSION).text
    for crew.token in ({}, outsiders[0][0].token):
        assert refusal(crew.post(ENTRIES, batch)) == 400
        assert refusal(crew.post(PHOTO, picture())) == 400
        assert refusal(crew.post(SESSION, {"name": "Aurora", "password": PASSWORD})) == 400
        assert refusal(crew.client.delete(SESSION, headers=crew.token)) == 400
    assert site.office.contents() == before


def test_a_bad_body_is_refused_in_json_and_writes_nothing(site, crew):
    crew.send(REPORT)
    before = site.office.contents()
    for address, body, status in [
        (ENTRIES, b"", 400),
        (ENTRIES, b'{"entries": [', 400),
        (ENTRIES, b"\xff\xfe\x00", 400),
        (ENTRIES, [REPORT], 422),
        (ENTRIES, {"entries": REPORT}, 422),
        (ENTRIES, {"entries": [REPORT] * 101}, 413),
        (ENTRIES, b" " * 3_000_000, 413),
        ("/onboard/ships/9/entries", {"entries": [REPORT]}, 404),
        (PHOTO, b"<svg/>", 422),
        (PHOTO, picture()[:60], 422),
        (PHOTO, picture() + bytes(3_000_000), 413),
        (f"{SHIP}/photos/{uuid.UUID(int=8)}", picture(), 404),
        (SESSION, {"name": "Aurora"}, 422),
        (SESSION, {"name": "Aurora\0", "password": PASSWORD}, 422),
    ]:
        assert refusal(crew.post(address, body)) == status, (address, str(body)[:40])
    assert site.office.contents() == before


def test_each_entry_has_its_own_answer_and_names_only_its_own_ships_engine(site, crew):
    odd = [{"engine_id": value} for value in (2, 99, 10**30, True, "1", [1], None)]
    entries = [REPORT | change | {"id": f"odd {n}"} for n, change in enumerate(odd)]
    *refused, stored, again, changed = crew.send(
        *entries, REPORT | {"by": "second"}, REPORT, REPORT | {"cause": "Soot"}
    )
    assert [(one["id"], one["status"], *one["fields"]) for one in refused] == [
        (entry["id"], 422, "engine") for entry in entries
    ]
    assert [one["status"] for one in (stored, again, changed)] == [201, 200, 409]
    assert [row.author for row in site.office.rows("failure")] == ["second, sent by Aurora"]


def test_wrong_passwords_are_refused_and_then_throttled_in_json(site):
    device, name = Device(site), site.add_user("office")
    for _ in range(5):
        assert refusal(device.post(SESSION, {"name": name, "password": "wrong"})) == 422
    throttled = device.post(SESSION, {"name": name, "password": PASSWORD})
    assert (refusal(throttled), throttled.json["code"]) == (429, TOO_MANY_GUESSES.code)
    assert device.client.get(SESSION).json["user"] is None
    assert site.office.rows("login") == []


def test_a_ship_that_is_retired_or_has_no_engines_still_gets_her_data(site, crew):
    site.office.load(ships=[{"retired": TODAY}, {"ship": "Corona", "retired": ""}])
    assert crew.client.get(SESSION).json["ships"] == [{"id": 1, "ship": "Aurora"}]
    assert crew.client.get(SHIP).json["due"] == []
    assert crew.send(REPORT)[0]["status"] == 201
    bare = Device(site, "ship", "Corona").client.get("/onboard/ships/3")
    empty = {"engines": [], "due": [], "stock": {}}
    assert bare.json == {"id": 3, "name": "Corona", "copy": False} | empty


def test_a_photo_is_stored_once_and_served_as_a_jpeg_to_its_ship_and_the_office(site, crew):
    crew.send(REPORT)
    assert [crew.post(PHOTO, picture()).status_code for _ in range(2)] == [201, 200]
    (photo,) = site.office.rows("photo")
    address = f"/logbook/failures/{REPORT_ID}/photos/{photo.uuid}"
    for device in (crew, Device(site, "office")):
        response = device.client.get(address)
        assert response.content_type == "image/jpeg"
        assert response.headers["X-Content-Type-Options"] == "nosniff"
        assert "private" in response.headers["Cache-Control"]
        assert Image.open(io.BytesIO(response.data)).format == "JPEG"
    assert Device(site).client.get(address).location.startswith("/login")
    sister = Device(site, "ship", "Borealis")
    assert sister.client.get(address).status_code == 403
    assert sister.post(f"/onboard/ships/2/photos/{REPORT_ID}", picture()).status_code == 404


def test_files_and_data_go_compressed_and_only_when_they_have_changed(site, crew):
    def get(address, headers):
        return crew.client.get(address, headers=headers, buffered=True)

    site.office.load(parts={"quantity": 40}, jobs=OVERHAUL | {"job": "Grind"})
    for address in ("/static/onboard/app.js", SHIP):
        plain, small = get(address, {}), get(address, GZIP)
        assert plain.content_encoding is None
        assert small.content_encoding == "gzip"
        assert gzip.decompress(small.data) == plain.data
        assert small.content_length == len(small.data) < len(plain.data)
        assert "Accept-Encoding" in plain.vary
        known = GZIP | {"If-None-Match": small.headers["ETag"]}
        assert get(address, known).status_code == 304
    crew.send({"table": "hours", "engine_id": 1, "date": str(TODAY), "hours": 2010})
    assert get(SHIP, known).status_code == 200
    # The size of an office page would betray its form's token.
    for address in ("/account", "/static/onboard/icon-512.png"):
        assert get(address, GZIP).content_encoding is None


def test_the_worker_keeps_every_file_and_changes_with_any_of_them(site, tmp_path, monkeypatch):
    static = tmp_path / "static"
    for folder in ("onboard", "js"):
        shutil.copytree(resource_dir("static") / folder, static / folder)
    monkeypatch.setattr(onboard, "resource_dir", lambda name: tmp_path / name)
    # As if the server were started again for each request.
    monkeypatch.setattr(onboard, "_files", onboard._files.__wrapped__)
    client = site.stranger().client

    def version():
        return re.search(r'CACHE = "(.+)"', client.get("/onboard/worker.js").text)[1]

    versions = [version()]
    assert version() == versions[0]
    for path in [*(static / "onboard").iterdir(), static / "js" / "i18n.js"]:
        address = f"/static/{path.relative_to(static).as_posix()}"
        assert f'"{address}"' in client.get("/onboard/worker.js").text
        path.write_bytes(path.read_bytes() + b"\n")
        versions.append(version())
    assert len(set(versions)) == len(versions) > 1


def test_the_worker_keeps_the_scripts_translations_and_changes_with_them(site, monkeypatch):
    def served():
        return [
            site.stranger().client.get(f"/onboard/{name}.js").text for name in ("texts", "worker")
        ]

    texts, worker = served()
    assert '"/onboard/texts.js"' in worker
    english, _ = json.loads(texts.removeprefix("export default ").strip(";\n"))["texts"][-1]
    old = reader.load_catalogue("en")
    corrected = NullTranslations()
    corrected.add_fallback(old)
    corrected.gettext = lambda text: "Виправлено" if text == english else old.gettext(text)
    monkeypatch.setattr(reader, "load_catalogue", lambda _: corrected)
    assert "Виправлено" in served()[0]
    assert served()[1] != worker


def test_every_declared_field_has_a_control_under_its_label(site):
    built_by_script = {
        "work": {"position", "found_failed"},
        "measurements": {"position", "value"},
        "stock": {"model", "part", "on_hand"},
        "hours": {"engine"},
    }
    page = site.stranger().get("/onboard")
    for table, kind in TABLES.items():
        labels = page.select(f"#{table}-form label, #engine-{table} label")
        named = {c.get("name"): label.text for label in labels for c in label.select("[name]")}
        for spec in kind.form_fields:
            if spec.name not in {"ship", *built_by_script.get(table, ())}:
                name = f"{spec.name}_id" if spec.name in kind.naming else spec.name
                assert named.pop(name).startswith(str(spec.label))
        assert not named


def test_a_refusal_is_worded_for_somebody_at_a_form(crew):
    work = REPORT | {"table": "work", "job_id": 1, "part_id": None, "found_failed": True}
    unknown = {"engine_id": 9, "names": {"engine": "Boiler"}}
    undated, unplaced, foreign = crew.send(REPORT | {"date": None}, work, REPORT | unknown)
    assert says(undated["fields"]["date"], FIELD_EMPTY)
    assert says(unplaced["fields"]["position"], FOUND_FAILED_WITHOUT_POSITION)
    assert str(WORK["found_failed"].label) in unplaced["fields"]["position"]
    assert says(foreign["fields"]["engine"], ASK_THE_OFFICE)


def test_ids_count_only_for_things_that_have_or_had_the_names_that_the_page_showed(site, crew):
    def answer(number, **shown):
        names = {"ship": "Aurora", "engine": "Main", "part": "Valve"} | shown
        (result,) = crew.send(REPORT | {"id": str(number), "names": names})
        return result["status"], *result["fields"]

    assert answer(1, ship="Trial ship") == (403, "ship")
    assert answer(2, engine="Generator") == (422, "engine")
    assert answer(3, part="Crankshaft") == (422, "part")
    assert site.office.rows("failure") == []
    admin = site.user("admin")
    admin.get("/engines/1/edit").submit(engine="Port")
    admin.get("/ships/1/edit").submit(ship="Dawn")
    assert answer(4) == (201,)
