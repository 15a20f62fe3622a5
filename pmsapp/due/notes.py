"""The note on each item of the due list."""

from datetime import date

import numpy as np
import pandas as pd

from pmsapp.core.frames import Mask, floats, message_column, plain
from pmsapp.due import messages
from pmsapp.i18n.message import NOTHING, Message, Text, sentences
from pmsapp.register.calendar import CalendarInterval

# By whether it has a limit in hours, and whether it has a date.
_POSTPONED = {
    (True, False): messages.POSTPONED_TO_HOURS,
    (False, True): messages.POSTPONED_TO_DATE,
    (True, True): messages.POSTPONED_TO_EITHER,
}
_WAS_POSTPONED = {
    (True, False): messages.WAS_POSTPONED_TO_HOURS,
    (False, True): messages.WAS_POSTPONED_TO_DATE,
    (True, True): messages.WAS_POSTPONED_TO_EITHER,
}


def due_notes(items: pd.DataFrame, postponed: Mask) -> np.ndarray:
    """Return the column of notes. `items` have the other columns of a `DueItem`.

    Most items share a few notes, so a message is made for one item only if it has figures.
    """
    notes = first_that_applies(_what_is_missing(items))

    def put_first(where: Mask, said: list[Message]) -> None:
        notes[where] = message_column(map(sentences, said, notes[where]))

    def put_last(where: Mask, said: Message) -> None:
        distinct = {id(note): note for note in notes[where]}
        joined = {key: sentences(note, said) for key, note in distinct.items()}
        notes[where] = message_column(joined[id(note)] for note in notes[where])

    put_last(np.asarray(items["forecast_passed"]), messages.PROBABLY_PASSED())
    put_last(np.asarray(items["estimated"] & items["due_h"].notna()), messages.HOURS_ESTIMATED())
    if (delayed := np.asarray(items["reason"].notna())).any():
        given = (plain(items[name][delayed]) for name in ("until_h", "until_date", "reason"))
        put_first(delayed, list(map(_postponement, postponed[delayed], *given)))
    if (worn := np.asarray(items["wear"].notna())).any():
        put_first(worn, items["wear_note"][worn].tolist())
    return notes


def first_that_applies(cases: dict[Text, Mask]) -> np.ndarray:
    """Return a column with each row's first message, and `NOTHING` where none applies."""
    said = message_column([*(text() for text in cases), NOTHING])
    return np.asarray(said[np.select(list(cases.values()), range(len(cases)), len(cases))])


def _what_is_missing(items: pd.DataFrame) -> dict[Text, Mask]:
    def unknown(name: str) -> Mask:
        return np.isnan(floats(items[name]))

    by_hours, by_calendar = ~unknown("current_h"), CalendarInterval.of(items).given
    no_forecast = by_hours & unknown("forecast_day") & (floats(items["remaining_h"]) > 0)
    return {
        messages.NEVER_LOGGED: (by_hours | by_calendar) & unknown("since_h") & unknown("since_day"),
        messages.LAST_HOURS_UNKNOWN: by_hours & unknown("due_h"),
        messages.LAST_DATE_UNKNOWN: by_calendar & unknown("calendar_day"),
        messages.NO_HOURS_YET: by_hours & unknown("now_h"),
        messages.IDLE: no_forecast & (floats(items["use_h_per_day"]) == 0),
        messages.TOO_FEW_READINGS: no_forecast,
    }


def _postponement(
    holds: bool, until_h: float | None, until_date: date | None, reason: str
) -> Message:
    text = (_POSTPONED if holds else _WAS_POSTPONED)[until_h is not None, until_date is not None]
    return text(until_h=until_h, until_date=until_date, reason=reason.rstrip("."))
