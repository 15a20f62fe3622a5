"""Asking a release for its results, and comparing two releases' answers.

make.py uses this under an old release, so it imports nothing from the program or the other tests.
"""

import csv
import json
import math
import shlex
import tempfile
from pathlib import Path

# Another processor rounds differently, and a search for an optimum magnifies that.
RELATIVE, ABSOLUTE = 1e-5, 1e-8
# The program's own sentences, which a later release may word differently.
WORDING = {"note", "notes"}


def result_of(office, command):
    """What a command gives, as JSON would hold it."""
    arguments = shlex.split(command)
    if arguments[0] != "export":
        return office.json(*arguments)
    folder = Path(tempfile.mkdtemp(dir=office.folder))
    if arguments[1] == "schedule":
        office.run(*arguments, "--format", "json", "-o", folder / "schedule.json")
        return json.loads((folder / "schedule.json").read_text(encoding="utf-8"))
    office.run(*arguments, "-o", folder)
    return {path.stem: _rows(path) for path in sorted(folder.glob("*.csv"))}


def _rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def listed(visitor, token, route):
    """A list of the API, whole."""
    address, items = f"/api/v1/{route}", []
    while address:
        page = visitor.open(address, headers=bearer(token))
        assert page.status == 200, page.html
        items += page.response.json["items"]
        address = page.response.json["next"]
    return items


def send_photo(visitor, token, report, picture):
    """The status: 201 for a new photo, and 200 for one that the report has."""
    address = f"/api/v1/failures/{report}/photos"
    options = {"data": picture, "content_type": "image/jpeg", "headers": bearer(token)}
    return visitor.open(address, method="POST", **options).status


def event_ids(visitor, feed):
    """A calendar shows an event twice if its id changes."""
    lines = visitor.get(feed).html.replace("\r\n ", "").splitlines()
    return sorted(line for line in lines if line.startswith("UID:"))


def differences(old, new, wording=WORDING, where=""):
    """Where `new` does not say what `old` said. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{where}.{key} is gone"
            elif key not in wording:
                yield from differences(value, new[key], wording, f"{where}.{key}")
            elif value and not new[key]:
                yield f"{where}.{key} is empty, and was {value!r}"
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{where} has {len(new)} items, and had {len(old)}"
        else:
            for number, pair in enumerate(zip(old, new, strict=True)):
                yield from differences(*pair, wording, f"{where}[{number}]")
    elif not _same(old, new):
        yield f"{where} is {new!r}, and was {old!r}"


def _same(old, new):
    # By type, since True would pass for 1.
    if {type(old), type(new)} <= {int, float}:
        return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    return type(old) is type(new) and old == new
