"""Run by the installed wheel's Python: the demo has advice, and each page has all its files."""

import json
import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import pmsapp
from pmsapp.db import Database
from pmsapp.web.app import create_app

assert Path(pmsapp.__file__).is_relative_to(sys.prefix), "this is the checkout, not the wheel"
location = sys.argv[1]

output = subprocess.check_output(
    [sys.executable, "-m", "pmsapp", "--db", location, "optimise", "--json"]
)
assert any(job["recommended_h"] for job in json.loads(output)), "the demo has no recommendation"

with Database(location) as database:
    client = create_app(database, date.today).test_client()
    for address in ("/due", "/schedules", "/losses"):
        page = client.get(address)
        assert page.status_code == 200, address
        assert "<tbody>" in page.text, address
        files = re.findall(r'"(/static/[^"]+)"', page.text)
        assert files, address
        for file in (*files, "/static/vendor/bootstrap/LICENSE"):
            assert client.get(file, buffered=True).status_code == 200, file
print("The installed wheel analyses the demo and serves its pages.")
