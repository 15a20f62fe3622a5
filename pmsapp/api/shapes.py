"""The shapes of requests and answers, from which the OpenAPI description is made.

An entry's shape comes from its table's columns. The logbook checks it, as it does a form.
"""

import dataclasses
import operator
from datetime import date
from functools import reduce
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, RootModel, WithJsonSchema, create_model

from pmsapp.core import fields
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.period import MOST_YEARS, USUAL_MONTHS
from pmsapp.logbook.kinds import EntryKind
from pmsapp.saving.sent import MOST_ENTRIES, TABLES, columns_of

_ABOUT = {
    "id": "Made by the sender, best a UUID. With it a retry is safe.",
    "ship": "The token's ship, which is the default.",
    "date": "The ship's own date.",
    "hours": "What the meter showed.",
    "replaced_meter_h": "On the first reading of a new meter: the old one's last value.",
    "position": "The cylinder or unit number. For work, none means all.",
    "value": "The wear since new, in the part's `wear_unit`.",
    "model": "Of one of the ship's engines. Engines of one model share their spares.",
    "on_hand": "How many are on board.",
    "serial": "Of the part put in.",
    "fitted_age_h": "Hours since overhaul of the part put in.",
}


def _schema(spec: fields.Field) -> dict[str, Any]:
    if spec.kind in fields.NUMERIC:
        kind = "integer" if spec.kind is fields.Kind.WHOLE else "number"
        return {"type": kind, "minimum": spec.at_least, "maximum": spec.highest}
    if spec.kind is fields.Kind.YES_NO:
        return {"type": "boolean"}
    if spec.kind is fields.Kind.DATE:
        return {"type": "string", "format": "date"}
    if spec.kind is fields.Kind.CHOICE:
        return {"type": "string", "enum": list(spec.choices)}
    return {"type": "string", "maxLength": fields.LONGEST_TEXT[spec.kind]}


def _entry(table: EntryKind) -> type[BaseModel]:
    columns: dict[str, Any] = {}
    for name, spec in columns_of(table).items():
        kind: Any = Annotated[object, WithJsonSchema(_schema(spec))]
        required = spec.required and name != "ship"
        about = Field(... if required else spec.default, description=_ABOUT.get(name))
        columns[name] = (kind if required else kind | None, about)
    config = ConfigDict(extra="forbid")
    return create_model(f"{table.name.capitalize()}Entry", __config__=config, **columns)


def _item(table: Any) -> type[BaseModel]:
    named: Any = Literal[table]
    return create_model(f"{table.capitalize()}Item", __base__=ENTRIES[table], table=(named, ...))


ENTRIES = {name: _entry(table) for name, table in TABLES.items()}
_Item: Any = reduce(operator.or_, map(_item, ENTRIES))


class Batch(BaseModel):
    entries: list[_Item] = Field(max_length=MOST_ENTRIES)


class Stored(BaseModel):
    status: Literal[200, 201]
    id: str
    warnings: list[str]


class Refusal(BaseModel):
    status: int
    id: str | None = None
    error: str
    fields: dict[str, str] = Field(description="What is wrong with each field at fault.")


class Results(BaseModel):
    results: list[Stored | Refusal] = Field(description="One for each entry, in their order.")


class Paging(BaseModel):
    model_config = ConfigDict(extra="forbid")

    page: int = Field(1, ge=1, le=10**6)
    per_page: int = Field(100, ge=1, le=1000)
    ship: str | None = Field(None, description=_ABOUT["ship"])


class DueQuery(Paging):
    all: bool = Field(False, description="Also the jobs that need no look yet.")


class ExportQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal["json", "csv", "xlsx", "ics", "pdf"] = "json"
    ship: str | None = Field(None, description="By default, all that the bearer may read.")
    engine: str | None = None
    start: date | None = Field(None, alias="from", description="By default today.")
    to: date | None = Field(None, description=f"The last day; at most {MOST_YEARS} years ahead.")
    months: int | None = Field(
        None, ge=1, le=1200, description=f"Instead of `to`; by default {USUAL_MONTHS}."
    )
    status: Literal["all", "open", "overdue", "due", "postponed", "unknown", "ok"] = Field(
        "all", description="Only the jobs that have this status today."
    )
    q: str = Field("", description="Words of the ship's, engine's, part's or job's name.")
    vital: bool = Field(False, description="Only critical and class jobs.")


_LINE: dict[str, Any] = {field.name: (field.type, ...) for field in dataclasses.fields(Line)}
_PlannedJob: Any = create_model("PlannedJob", **_LINE, simulated=(bool, ...))


class PlannedJobs(RootModel[list[_PlannedJob]]):
    """By date; those without one last."""


class Paged(BaseModel):
    total: int
    page: int
    per_page: int
    next: str | None = Field(description="The address of the next page.")


class Shortfall(BaseModel):
    part: str
    quantity: int = Field(description="How many this job lacks.")
    on_hand: int


class DueItem(BaseModel):
    """It has every key of `pms due --json`."""

    model_config = ConfigDict(extra="allow")

    ship: str
    engine: str
    part: str
    position: int
    job: str
    due_h: float | None
    remaining_h: float | None
    due_date: date | None
    status: Literal["overdue", "due", "postponed", "unknown", "ok"]
    spares_short: list[Shortfall]
    wear: Literal["past_limit", "past_allowed", "near_limit"] | None = Field(
        description="Set if the part's wear calls for this job."
    )
    note: str


class Failure(BaseModel):
    id: str
    ship: str
    engine: str
    part: str
    date: date
    position: int | None
    hours: float | None
    action: str | None
    at_sea: bool
    stop_hours: float | None
    mode: str | None
    cause: str | None
    description: str | None
    serial: str | None
    fitted_age_h: float
    author: str
    closed: bool = Field(description="The office has reviewed it.")


class ScheduleItem(BaseModel):
    ship: str
    engine: str
    part: str
    job: str
    interval_h: float | None = Field(description="The one in force.")
    maker_h: float | None
    interval_months: int | None
    reference: str | None
    critical: bool
    class_item: bool


class Part(BaseModel):
    part: str
    positions: list[int]
    jobs: list[str]
    wear_limit: float | None
    wear_unit: str | None


class Engine(BaseModel):
    ship: str
    engine: str
    model: str
    parts: list[Part]


class DuePage(Paged):
    items: list[DueItem]


class FailurePage(Paged):
    items: list[Failure]


class SchedulePage(Paged):
    items: list[ScheduleItem]


class RegisterPage(Paged):
    items: list[Engine]
