"""The plan for other programs: CSV and JSON, with the same names, always in English."""

import io
import json
from dataclasses import fields

from pmsapp.core.frames import Record
from pmsapp.core.json_values import json_value
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.plan import Plan
from pmsapp.exports.writer import CSV_ENCODING, added_last, write_lines
from pmsapp.i18n.reader import PLAIN, worded_for

_KEYS = added_last([*(field.name for field in fields(Line)), "simulated"])


def _records(plan: Plan) -> list[Record]:
    in_order = dict.fromkeys(_KEYS)
    return [in_order | vars(line) | {"simulated": plan.simulated} for line in plan.lines]


@worded_for(PLAIN)
def as_json(plan: Plan) -> bytes:
    lines = (json.dumps(r, default=json_value, allow_nan=False) for r in _records(plan))
    return ("[" + ",".join(f"\n{line}" for line in lines) + "\n]\n").encode()


@worded_for(PLAIN)
def as_csv(plan: Plan) -> bytes:
    # A spreadsheet would take 1-6 for a date, and 1,2 for a number.
    rows = (r | {"positions": "|".join(map(str, r["positions"]))} for r in _records(plan))
    text = io.StringIO(newline="")
    write_lines(text, _KEYS, ([row[key] for key in _KEYS] for row in rows))
    return text.getvalue().encode(CSV_ENCODING)
