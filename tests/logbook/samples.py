"""A value for every declared field, so that a new field is tested without a new test."""

from datetime import timedelta

from pmsapp.core.fields import NAMING, NUMERIC, Kind
from tests.office import OVERHAUL, TODAY, ago

NAMES = {"ship": "Aurora", "engine": "Main", "model": "M", "part": "Valve", "job": "Overhaul"}
FLEET = {
    "parts": {"quantity": 3},
    "jobs": OVERHAUL | {"interval_h": 1000, "interval_months": 12},
    "hours": [ago(300, 0), ago(60, 950)],
    "work": ago(300, 0),
}
"""Entries with the sample values fit this fleet."""
_BY_RULE = {
    "hours": "970",
    "replaced_meter_h": "960",
    "until_h": "1100",
    "until_date": str(TODAY + timedelta(days=9)),
    "withdrawn": "",
}
"""Fields whose rules refuse the general sample."""


def sample(spec):
    """A cell that is valid, and is not the field's default."""
    if spec.name in NAMING:
        return NAMES[spec.name]
    if spec.name in _BY_RULE:
        return _BY_RULE[spec.name]
    if choices := spec.choices or spec.choice_labels:
        return next(choice for choice in choices if choice != spec.default)
    if spec.kind is Kind.YES_NO:
        return "no" if spec.default else "yes"
    if spec.kind is Kind.DATE:
        return str(TODAY)
    if spec.kind in NUMERIC:
        step = 2 if spec.kind is Kind.WHOLE else 0.5
        return f"{spec.at_least + step:g}"
    return f"Some {spec.name}"


def sample_row(table):
    return {spec.name: sample(spec) for spec in table.fields}
