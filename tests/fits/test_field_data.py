"""Published field data, against results worked out with other software.

The data is under other licences, so it lies beside the checkout and not in it.
"""

import csv
from pathlib import Path

import pytest

FLEETS = Path(__file__).resolve().parents[3] / "shared" / "fleets"
pytestmark = pytest.mark.skipif(not FLEETS.is_dir(), reason="no field data beside the checkout")


@pytest.mark.parametrize("fleet", sorted(path.parent.name for path in FLEETS.glob("*/ships.csv")))
def test_a_fleet_imports_once_and_gives_the_independent_fit(office, fleet):
    office.run("import", FLEETS / fleet)
    again = office.json("import", FLEETS / fleet)
    assert [(table["added"], table["changed"]) for table in again] == [(0, 0)] * len(again)
    (fit,) = office.json("fit")
    with (FLEETS / "expected.csv").open(encoding="utf-8") as file:
        expected = {row["fleet"]: row for row in csv.DictReader(file)}
    if fleet == "liner-wear":
        assert (fit["failures"], len(office.rows("measurement"))) == (0, 64)
        return
    assert fit["failures"] == int(expected[fleet]["failures"])
    for key in ("shape", "scale_h"):
        assert fit["weibull"][key] == pytest.approx(float(expected[fleet][key]), rel=1e-6)
