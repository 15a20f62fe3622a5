"""An entry as a ship sends it in JSON: reading it, and the answer that it gets."""

import json
import uuid
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from http import HTTPStatus
from typing import Any

from pmsapp.core.errors import FieldError
from pmsapp.core.fields import NUMERIC, Field, Kind
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import Message, Text, sentences
from pmsapp.logbook.kinds import KINDS, EntryKind

UNKNOWN_TABLE = Text("sent.unknown_table", "Write {tables:or}.")
UNKNOWN_COLUMN = Text("sent.unknown_column", "The table {table} has no such column.")
OTHER_SHIP = Text("sent.other_ship", "You may make entries only for {ship}.")
BROKEN_TEXT = Text("sent.broken_text", "This holds a null or broken character. Leave it out.")
NOT_A_NUMBER = Text("sent.not_a_number", "This must be a number.")
NOT_TRUE_OR_FALSE = Text("sent.not_true_or_false", "This must be true or false.")
NOT_TEXT = Text("sent.not_text", "This must be text.")

TABLES = {kind.name: kind for kind in KINDS if kind.sent_by_ships}
"""The kinds of entry that a ship may send, in the order in which they are saved."""
MOST_ENTRIES = 100
_MOST_UNKNOWN_NAMED = 20
_CONTENT_IDS = uuid.UUID("a3c1de52-7b0e-4f6a-9d18-52e0c4b7f913")


@dataclass(frozen=True)
class Sender:
    ship_id: int
    ship: str
    channel: str
    today: date
    from_ship: bool = True
    """False when the office makes the entry for her."""


@dataclass(frozen=True)
class Sent:
    table: object
    values: Mapping[str, Any]
    """By column, as they came out of JSON."""
    author: str


@dataclass(frozen=True)
class Answer:
    status: HTTPStatus
    id: str | None = None
    fields: Mapping[str, Message] = field(default_factory=dict)
    """What is wrong with each."""
    warnings: Sequence[Message] = ()


def columns_of(table: EntryKind) -> dict[str, Field]:
    """A ship adds entries here. It corrects and withdraws them on the pages."""
    return {spec.name: spec for spec in table.fields if spec.name != "withdrawn"}


def refused(fields: Mapping[str, Message]) -> Answer:
    return Answer(HTTPStatus.UNPROCESSABLE_ENTITY, None, fields)


def read_entry(entry: Sent, sender: Sender) -> dict[str, str] | Answer:
    """Return every column as a form would send it, so that a retry is compared in full."""
    given = entry.values.get("id")
    id_ = str(given) if type(given) is int or (type(given) is str and is_text(given)) else None
    table = TABLES.get(entry.table) if isinstance(entry.table, str) else None
    if table is None:
        return replace(refused({"table": UNKNOWN_TABLE(tables=tuple(TABLES))}), id=id_)
    columns, row, faults = columns_of(table), {}, {}
    for name in [name for name in entry.values if name not in columns][:_MOST_UNKNOWN_NAMED]:
        shown = name[:60] if is_text(name) else ascii(name[:60])
        faults[shown] = sentences(UNKNOWN_COLUMN(table=table.name), suggestion(shown, columns))
    for name, spec in columns.items():
        try:
            row[name] = _cell(spec, entry.values.get(name))
        except FieldError as error:
            faults[name] = error.message
    if name_key(row.get("ship", "")) not in ("", name_key(sender.ship)):
        return Answer(HTTPStatus.FORBIDDEN, id_, {"ship": OTHER_SHIP(ship=sender.ship)})
    return replace(refused(faults), id=id_) if faults else row | {"ship": sender.ship}


def _cell(spec: Field, value: object) -> str:
    numeric, yes_no = spec.kind in NUMERIC, spec.kind is Kind.YES_NO
    match value:
        case None:
            return ""
        case str() if is_text(value):
            return value
        case str():
            raise FieldError(spec.name, BROKEN_TEXT())
        case bool() if yes_no:
            return "yes" if value else "no"
        case bool():
            pass
        case int() if numeric or yes_no or spec.kind is Kind.NAME:
            return str(value)
        case float() if numeric:
            # 12.0 says what 12 says. With an exponent, 264.266 cannot be taken for thousands.
            return str(int(value)) if value.is_integer() else f"{value:.17e}"
    wrong = NOT_A_NUMBER if numeric else NOT_TRUE_OR_FALSE if yes_no else NOT_TEXT
    raise FieldError(spec.name, wrong())


def is_text(value: str) -> bool:
    """Whether a database can store it. JSON can hold characters that none can."""
    return "\0" not in value and not any("\ud800" <= letter <= "\udfff" for letter in value)


def content_id(entry: Sent, row: Mapping[str, str], sender: Sender, seen: Counter[str]) -> str:
    """Make an id from what the entry says, and from how many equal entries came before it."""
    # Without the empty columns, so that a field added in a later release changes no id.
    stated = {name: text for name, text in row.items() if text.strip()}
    content = json.dumps([entry.table, stated | {"ship": sender.ship_id}], sort_keys=True)
    seen[content] += 1
    return str(uuid.uuid5(_CONTENT_IDS, f"{seen[content]} {content}"))
