import json
from datetime import date

import pytest

from pmsapp.cli.output import show

FLAT = {"part": 'Ventil "Ø"\n},{', "count": 0, "share": 0.1, "on": date(2026, 1, 2), "none": None}
NESTED = {"law": {"bounds": [1.5, None], "note": "a\nb"}, "short": [], "late": True}


@pytest.mark.parametrize("results", [[], [{}], [FLAT], [NESTED, FLAT | {"short": []}, NESTED]])
def test_json_is_laid_out_as_the_standard_library_would(results, capsys):
    show(results, {}, as_json=True, empty="")
    assert capsys.readouterr().out == json.dumps(results, indent=2, default=date.isoformat) + "\n"


def test_columns_line_up_under_their_titles_with_wide_letters_too(capsys):
    results = [
        {"part": "排気弁", "hours": 12000, "note": "Worn."},
        {"part": "Nozzle", "hours": None, "note": ""},
        {"part": "[b]", "hours": 7.5, "note": "Worn."},
    ]
    show(results, {"part": "Part", "hours": "Run", "note": "Note"}, as_json=False, empty="")
    title, _, *lines = map(str.rstrip, capsys.readouterr().out.splitlines())
    assert [title, *lines] == [
        "Part        Run Note",
        "排気弁   12,000 [1]",
        "Nozzle        -",
        "[b]         7.5 [1]",
        "",
        "[1] Worn.",
    ]
