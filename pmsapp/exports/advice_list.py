"""The recommendations as a CSV file, with the columns of `pms optimise --json`."""

import io

import pandas as pd

from pmsapp.advice.results import SCHEDULE_KEYS, schedule_records
from pmsapp.exports.writer import CSV_ENCODING, added_last, write_lines
from pmsapp.i18n.reader import PLAIN, worded_for


@worded_for(PLAIN)
def advice_csv(jobs: pd.DataFrame, *, simulated: bool) -> bytes:
    """`jobs` are a review's."""
    text = io.StringIO(newline="")
    keys = added_last([*SCHEDULE_KEYS, "simulated"])
    rows = (job | {"simulated": simulated} for job in schedule_records(jobs))
    write_lines(text, keys, ([row[key] for key in keys] for row in rows))
    return text.getvalue().encode(CSV_ENCODING)
