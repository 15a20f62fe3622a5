"""Run by the installed wheel's Python: the demo has advice, and pages and PDFs their files."""

import json
import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import pmsapp
from pmsapp.admin.demo import demo_logins
from pmsapp.core.db import Database
from pmsapp.web.app import create_app

UNLINKED = (
    *("js/charts.js", "vendor/chartjs/chart.umd.min.js"),
    *("vendor/chartjs/LICENSE.md", "vendor/bootstrap/LICENSE", "vendor/dejavu/LICENSE"),
)

assert Path(pmsapp.__file__).is_relative_to(sys.prefix), "this is the checkout, not the wheel"
location = sys.argv[1]

output = subprocess.check_output(
    [sys.executable, "-m", "pmsapp", "--db", location, "optimise", "--json"]
)
assert any(job["recommended_h"] for job in json.loads(output)), "the demo has no recommendation"

with Database(location) as database:
    client = create_app(database, date.today).test_client()
    user, password = demo_logins(database)[0]
    token = re.findall(r'name="csrf_token" value="([^"]+)"', client.get("/login").text)[0]
    form = {"csrf_token": token, "login_name": user.name, "login_password": password}
    assert client.post("/login", data=form).status_code == 303
    for address in ("/", "/due", "/fleet", "/reliability/1", "/schedules", "/losses"):
        page = client.get(address)
        assert page.status_code == 200, address
        assert "<tbody>" in page.text, address
        files = re.findall(r'"(/static/[^"]+)"', page.text)
        assert files, address
        for file in (*files, *(f"/static/{name}" for name in UNLINKED)):
            assert client.get(file, buffered=True).status_code == 200, file
    worker = client.get("/onboard/worker.js").text
    for file in json.loads(re.findall(r"KEPT = (\[.*\])", worker)[0]):
        assert client.get(file, buffered=True).status_code == 200, file
    record = client.get("/ships/1/record.pdf", buffered=True)
    assert record.data.startswith(b"%PDF")
    assert b"DejaVuSansCondensed" in record.data, "the font is not embedded"
    assert "/failures" in client.get("/api/v1/openapi.json").text
print("The installed wheel analyses the demo, serves its pages and makes a PDF.")
