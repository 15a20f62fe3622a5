"""Recognising a column by its title.

A declared field brings its own synonyms. Those here are for the layouts that only sheets have.
"""

import re
import unicodedata
from functools import cache, lru_cache

from pmsapp.core.fields import Kind, Table, split
from pmsapp.imports.layouts import LAYOUTS
from pmsapp.register.calendar import IN_DAYS
from pmsapp.register.tables import JOBS
from pmsapp.saving.number_cells import HOUR_UNITS

_OF_ANY_SHEET = {
    "interval": "frequency, freq, periodicity, period, maintenance interval, maker's interval, "
    "recommended interval, overhaul interval, интервал, периодичность, інтервал, періодичність",
    "interval_unit": "unit of interval, frequency unit, interval type, frequency type",
}
"""Titles of the columns that only sheets have."""
_LAST = (
    *("last done", "last", "last performed", "last completed", "last carried out", "done"),
    *("last overhaul", "last o/h", "last service"),
)
_OF_ONE_SHEET = {
    "schedules": {"interval_h": ", ".join(JOBS["interval_h"].synonyms)},
    "planning": {
        "position": "unit",
        "part": "item, sub-component, assembly",
        "job": "description, activity, job to be done, work description, job/task, maintenance, "
        "maintenance job, operation, вид работ, наименование работ",
        "last_date": ", ".join(
            [*_LAST, *(f"{last} {word}" for last in _LAST for word in ("date", "on"))]
            + [f"date {last}, date of {last}" for last in _LAST]
            + ["previous date, дата выполнения, выполнено дата, последнее выполнение"]
            + ["дата последнего выполнения"]
        ),
        "last_hours": ", ".join(
            f"{last} {meter}, {last} at {meter}, {meter} {last}, {meter} at {last}, "
            f"{meter} when {last}"
            for last in _LAST
            for meter in ("hours", "h", "hrs", "r/h", "running hours", "running hrs", "counter")
        )
        + ", last done at, выполнено наработка, наработка при выполнении, "
        "наработка на момент выполнения",
    },
}
TABLE_NAMES = {
    **{name: ", ".join(table.synonyms) for name, table in LAYOUTS.items() if table.synonyms},
    "planning": "planning sheet, plan, pms, maintenance plan, planned maintenance",
}
_DATE_FORMAT = re.compile(r"(?:dd?|mm?m?|yy(?:yy)?){3}$")
_CURRENCY = re.compile(r"(?:usd|eur|gbp|rub|uah)$")
_HOUR_UNIT = re.compile(rf"(?:^|[\s(\[,_])(?:in )?(?:running )?(?:{HOUR_UNITS})\.?[)\]]?$", re.I)

DAY_UNITS = "d|days?|дн(?:я|ей|і|ів|ях)?|день|сут(?:ки|ок|ках)?|доб[аиу]|діб"
WEEK_UNITS = "w|wks?|weeks?|нед(?:ел[яиью]|елях)?|тиж(?:день|н(?:і|ів|ях?))?"
_CALENDAR_UNITS = {
    IN_DAYS: re.compile(rf"(?:in|в|у)?(?:{DAY_UNITS})$"),
    "interval_weeks": re.compile(rf"(?:in|в|у)?(?:{WEEK_UNITS})$"),
}


@lru_cache(maxsize=4096)
def title_key(title: str) -> str:
    """Letter case, spaces and punctuation make no difference; but 'Part #' is not 'Part'."""
    title = re.sub(r"(?<=\w)\s*#", "no", unicodedata.normalize("NFKC", title))
    return "".join(filter(str.isalnum, title.casefold()))


def without_hour_unit(title: str) -> str:
    return _HOUR_UNIT.sub("", unicodedata.normalize("NFKC", title)).strip(" ,_-")


@cache
def titles_of(table: Table) -> dict[str, str]:
    """Return the column that each title's key stands for."""
    found = {}
    for spec in table.fields:
        further = (_OF_ANY_SHEET | _OF_ONE_SHEET.get(table.name, {})).get(spec.name, "")
        for title in (*spec.synonyms, *split(further)):
            found[title_key(title)] = spec.name
        if spec.name.endswith("_h"):
            found.setdefault(title_key(spec.name[:-2]), spec.name)
    found |= {title_key(spec.name): spec.name for spec in table.fields}
    found.pop("", None)
    return found


def column_titled(table: Table, title: str) -> str | None:
    """A unit may follow the title, if it is the column's own."""
    titles, key = titles_of(table), title_key(title)
    if key in titles:
        return titles[key]
    kinds = {spec.name: spec.kind for spec in table.fields}
    name = titles.get(title_key(without_hour_unit(title)), "")
    if name == "interval":
        return "interval_h"
    if name.endswith(("_h", "hours")):
        return name
    for column, unit in _CALENDAR_UNITS.items():
        if titles.get(unit.sub("", key)) == "interval":
            return column
    for suffix, kind in ((_CURRENCY, Kind.MONEY), (_DATE_FORMAT, Kind.DATE)):
        if kinds.get(name := titles.get(suffix.sub("", key), "")) is kind:
            return name
    name = titles.get(re.sub("(?:yn|yesno)$", "", key), "")
    return name if kinds.get(name) is Kind.YES_NO else None


def is_some_title(cell: str) -> bool:
    return len(cell) < 60 and title_key(cell) in _all_titles()


@cache
def _all_titles() -> frozenset[str]:
    return frozenset(key for table in LAYOUTS.values() for key in titles_of(table))
