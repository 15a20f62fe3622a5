"""What people call the tables and their columns."""

import re
import unicodedata
from functools import cache, lru_cache

from pmsapp.core.fields import Kind, Table
from pmsapp.imports.layouts import LAYOUTS
from pmsapp.saving.number_cells import HOUR_UNITS

_METER = (
    "running hours, running hrs, run hours, run hrs, r/h, r/hrs, hrs, hour meter, meter, "
    "meter reading, counter, counter reading, engine hours, total hours, total running hours, "
    "total r/h, operating hours, наработка, моточасы, часы, напрацювання, мотогодини"
)
_EVERYWHERE = {
    "ship": "vessel, vessel name, ship name, name of vessel, name of ship, m/v, судно",
    "engine": "engine name, machine, machinery, equipment, двигатель, механизм, двигун",
    "model": "engine model, engine type, модель",
    "part": "part name, part type, component, component name, деталь, узел, вузол",
    "position": "pos, position no, cylinder, cylinder no, cylinder number, cyl, cyl no, unit no, "
    "pos no, cyl/unit, цилиндр, позиция, циліндр",
    "job": "job name, job title, job description, task, work, maintenance task, работа, робота",
    "date": "дата",
    "hours": _METER,
    "serial": "serial no, serial number, s/n",
    "imo": "imo no, imo number",
    "quantity": "qty, количество",
    "part_cost": "price, unit price, cost, цена",
    "stop_hours": "downtime, stop, stoppage, простой",
    "labour_h": "man hours, manhours, labor, labour",
    "labour_rate": "labor rate",
    "code": "part no, part number, part code",
    "critical": "critical part, critical equipment",
    "class_item": "class, class job",
    "interval": "frequency, freq, periodicity, period, maintenance interval, maker's interval, "
    "recommended interval, overhaul interval, интервал, периодичность",
    "interval_h": "tbo, interval r/h, interval running hours, frequency hours, frequency hrs",
    "interval_months": "months, interval month, interval mths, frequency months",
    "interval_unit": "unit of interval, frequency unit, interval type, frequency type",
    "note": "notes, remark, remarks, comment, comments, findings, примечание",
    "mode": "failure mode",
    "cause": "root cause, failure cause, причина",
    "action": "action taken",
    "on_hand": "rob, in stock, stock, qty, quantity, остаток",
    "value": "measurement, measured value, wear, износ",
}
_LAST = (
    *("last done", "last", "last performed", "last completed", "last carried out", "done"),
    *("last overhaul", "last o/h", "last service"),
)
_OWN = {
    "hours": {"date": "reading date, date of reading, report date", "hours": "reading"},
    "failures": {
        "date": "failure date, date of failure, defect date, дата отказа",
        "hours": "hours at failure",
        "description": "details, defect, remarks, comments, note, notes, описание",
    },
    "work": {"date": "date done, done date, done on, completed, completion date, date completed"},
    "schedules": {"interval_h": "interval"},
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
    "ships": "ship, vessels, fleet, суда",
    "engines": "engine, machinery, двигатели",
    "parts": "детали",
    "hours": "running hours, r/h, readings, наработка",
    "failures": "defects, breakdowns, отказы",
    "work": "work done, jobs done, работы",
    "planning": "planning sheet, plan, pms, maintenance plan, planned maintenance",
}
_DATE_FORMAT = re.compile(r"(?:dd?|mm?m?|yy(?:yy)?){3}$")
_CURRENCY = re.compile(r"(?:usd|eur|gbp|rub|uah)$")
_HOUR_UNIT = re.compile(rf"(?:^|[\s(\[,_])(?:in )?(?:running )?(?:{HOUR_UNITS})\.?[)\]]?$", re.I)


@lru_cache(maxsize=4096)
def title_key(title: str) -> str:
    """Letter case, spaces and punctuation make no difference; but 'Part #' is not 'Part'."""
    title = re.sub(r"(?<=\w)\s*#", "no", unicodedata.normalize("NFKC", title))
    return "".join(filter(str.isalnum, title.casefold()))


def without_hour_unit(title: str) -> str:
    return _HOUR_UNIT.sub("", unicodedata.normalize("NFKC", title)).strip(" ,_-")


@cache
def titles_of(table: Table) -> dict[str, str]:
    """The column that each title's key stands for."""
    found = {}
    for spec in table.fields:
        own = _OWN.get(table.name, {}).get(spec.name, "")
        for title in f"{_EVERYWHERE.get(spec.name, '')},{own}".split(","):
            found[title_key(title)] = spec.name
        if spec.name.endswith("_h"):
            found.setdefault(title_key(spec.name[:-2]), spec.name)
    found |= {title_key(spec.name): spec.name for spec in table.fields}
    del found[""]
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
