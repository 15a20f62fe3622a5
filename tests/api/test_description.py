"""Schemathesis sends what the OpenAPI description allows and forbids, and checks the answers.

PMS_TEST_API_EXAMPLES=40 makes a long run of it, on both databases.
"""

import os
from collections import Counter

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.configuration import set_hypothesis_home_dir
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from pmsapp.api.description import PREFIX
from pmsapp.api.limits import RateLimit
from pmsapp.saving.sent import TABLES
from tests.api.ship import COUNT, STORED_IN, Ship, entry, mounted, picture

GOOD, BAD = schemathesis.GenerationMode.POSITIVE, schemathesis.GenerationMode.NEGATIVE
# The columns that get real values: chance finds no name of the register, nor hours that suit it.
NAMES = frozenset({"ship", "engine", "model", "part", "job"})
FACTS = NAMES | {"position", "date", "hours", "replaced_meter_h"}
REAL = {table: entry(table) for table in STORED_IN} | {"stock": COUNT}
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
if _EXAMPLES := int(os.environ.get("PMS_TEST_API_EXAMPLES", "0")):
    RUNS = [(mode, real, _EXAMPLES) for mode in (GOOD, BAD) for real in (FACTS, NAMES, None)]
else:
    RUNS = [(GOOD, FACTS, 2), (BAD, None, 2)]


@pytest.fixture
def caches_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    set_hypothesis_home_dir(tmp_path)
    yield
    set_hypothesis_home_dir(None)


def grounded(table, values, real):
    if not isinstance(values, dict) or table not in list(REAL):
        return values
    drawn = {name: value for name, value in values.items() if name not in real}
    return drawn | {name: value for name, value in REAL[table].items() if name in real}


def ground(case, real):
    name = case.path.removeprefix("/")
    if "photos" in name:
        case.path_parameters = {"id": "known"}
        case.body = picture() if real is FACTS else case.body
    elif case.method == "GET":
        case.query = {key: value for key, value in case.query.items() if key != "ship"}
        if real and name == "export/schedule":
            case.query = {key: value for key, value in case.query.items() if key in ("format", "q")}
    elif name != "batch":
        case.body = grounded(name, case.body, real)
    elif isinstance(case.body, dict) and isinstance(entries := case.body.get("entries"), list):
        items = [grounded(e.get("table"), e, real) if isinstance(e, dict) else e for e in entries]
        case.body = case.body | {"entries": items}


def try_out(operation, headers, mode, real, examples):
    """The statuses of its answers."""
    seen = []

    @settings(
        # A list takes long to work out, and its query has little to vary.
        max_examples=examples // 2 if operation.method.upper() == "GET" else examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    # Any text is an id and any bytes are a photo, so there the description forbids nothing.
    @given(operation.as_strategy(GOOD if "photos" in operation.path else mode, headers=headers))
    def send(case):
        if real:
            ground(case, real)
        seen.append(case.call_and_validate(headers=headers, checks=CHECKS).status_code)

    send()
    return seen


def test_no_request_meets_a_server_error_or_an_undescribed_answer(office, aurora, caches_elsewhere):
    aurora.post("failures", entry("failures", "known"))
    api = mounted(office.database, RateLimit(10**9))
    schema = schemathesis.openapi.from_wsgi(f"{PREFIX}/openapi.json", api)
    seen = {}
    for operation in (found.ok() for found in schema.get_all_operations()):
        statuses = (status for run in RUNS for status in try_out(operation, aurora.headers, *run))
        seen[operation.label] = Counter(statuses)
        print(operation.label, dict(seen[operation.label]))
    assert {label for label, counts in seen.items() if counts[201]} == {
        f"POST /{name}" for name in (*REAL, "failures/{id}/photos")
    }
    assert all(counts[200] or counts[201] for counts in seen.values())
    assert len(seen) == len(TABLES) + 7


def test_every_declared_field_is_described(office):
    described = Ship(mounted(office.database), "").get("openapi.json")
    shapes = described["components"]["schemas"]
    for name, kind in TABLES.items():
        body = described["paths"][f"/{name}"]["post"]["requestBody"]["content"]["application/json"]
        fields = shapes[body["schema"]["$ref"].rpartition("/")[2]]["properties"]
        assert set(fields) == {spec.name for spec in kind.fields} - {"withdrawn"}
        assert all(field["description"].strip(".") for field in fields.values())
    assert shapes["Failure"]["properties"].keys() > shapes["FailuresEntry"]["properties"].keys()
