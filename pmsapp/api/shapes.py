"""The shapes of requests and answers, from which the OpenAPI description is made.

An entry's shape comes from its kind's declaration. The logbook checks it, as it does a form.
"""

import dataclasses
import operator
from datetime import date
from functools import reduce
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    RootModel,
    WithJsonSchema,
    create_model,
)

from pmsapp.core import fields
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.period import MOST_YEARS, USUAL_MONTHS
from pmsapp.i18n import words
from pmsapp.i18n.message import Message
from pmsapp.logbook.kinds import FAILURES, EntryKind
from pmsapp.saving.sent import MOST_ENTRIES, TABLES, columns_of

_FOR_PROGRAMS = {
    "id": "Made by the sender, best a UUID. With it a retry is safe.",
    "ship": "The token's ship, which is the default.",
    "date": "The ship's own date.",
}
"""What a sender must know of the fields that every kind of entry has."""
_TYPES: dict[fields.Kind, Any] = {
    **dict.fromkeys(fields.NUMERIC, float),
    fields.Kind.WHOLE: int,
    fields.Kind.YES_NO: bool,
    fields.Kind.DATE: date,
}
Worded = Annotated[str, BeforeValidator(str)]
"""A message, as its English sentence."""


def _about(spec: fields.Field) -> str:
    if spec.name in _FOR_PROGRAMS:
        return _FOR_PROGRAMS[spec.name]
    unit = f"In the part's `{spec.unit_column}`." if spec.unit_column else ""
    return words.sentences(f"{spec.label}.", spec.hint, unit)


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
        about = Field(... if required else spec.default, description=_about(spec))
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
    warning_codes: list[str] = Field(description="The code of each warning, in the same order.")


class Refusal(BaseModel):
    status: int
    id: str | None = None
    error: str = Field(description="In English. The wording may change in any release.")
    code: str = Field(description="Names the fault, or the first field's, and does not change.")
    fields: dict[str, str] = Field(description="What is wrong with each field at fault.")
    field_codes: dict[str, str] = Field(description="The code of each of those faults.")


class Results(BaseModel):
    results: list[Stored | Refusal] = Field(description="One for each entry, in their order.")


class Paging(BaseModel):
    model_config = ConfigDict(extra="forbid")

    page: int = Field(1, ge=1, le=10**6)
    per_page: int = Field(100, ge=1, le=1000)
    ship: str | None = Field(None, description=_FOR_PROGRAMS["ship"])


class DueQuery(Paging):
    all: bool = Field(False, description="Also the jobs that need no attention yet.")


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
    q: str = Field("", description="Words of the ship's, machine's, part's or job's name.")
    vital: bool = Field(False, description="Only critical and class jobs.")


_LINE: dict[str, Any] = {
    field.name: (Worded if field.type is Message else field.type, ...)
    for field in dataclasses.fields(Line)
}
_PlannedJob: Any = create_model("PlannedJob", **_LINE, simulated=(bool, ...))


class PlannedJobs(RootModel[list[_PlannedJob]]):
    """The planned jobs by date, and then those without a date."""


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
    interval_days: int | None
    interval_months: int | None
    status: Literal["overdue", "due", "postponed", "unknown", "ok"]
    spares_short: list[Shortfall]
    wear: Literal["past_limit", "past_allowed", "near_limit"] | None = Field(
        description="Set if the part's wear calls for this job."
    )
    note: Worded


def _as_stored(table: EntryKind) -> dict[str, Any]:
    """Return the type of each of its fields in a list of entries."""
    columns = {}
    for name, spec in columns_of(table).items():
        kind = _TYPES.get(spec.kind, str)
        always = spec.required or spec.default is not None or name == "id"
        columns[name] = (kind if always else kind | None, ...)
    return columns


Failure: Any = create_model(
    "Failure",
    **_as_stored(FAILURES),
    author=(str, ...),
    closed=(bool, Field(description="The office has reviewed it.")),
)


class ScheduleItem(BaseModel):
    ship: str
    engine: str
    part: str
    job: str
    interval_h: float | None = Field(description="The current one.")
    maker_h: float | None
    interval_days: int | None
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
    metered: bool = Field(description="If false, its entries may have no `hours`.")
    parts: list[Part]


class DuePage(Paged):
    """The jobs, with the most urgent first."""

    items: list[DueItem]


class FailurePage(Paged):
    """The reports, with the newest first."""

    items: list[Failure]


class SchedulePage(Paged):
    """The jobs, by machine."""

    items: list[ScheduleItem]


class RegisterPage(Paged):
    """The machines that are in service."""

    items: list[Engine]
