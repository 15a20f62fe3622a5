"""JSON in and out, for the API and for the on-board page."""

import json
import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from flask import abort, request
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException

from pmsapp.api import messages
from pmsapp.core.batch import CELL_EMPTY
from pmsapp.core.errors import DatabaseUnavailableError, FieldError, PmsError
from pmsapp.i18n.message import Message, sentences
from pmsapp.i18n.reader import current_reader, worded_for
from pmsapp.register.messages import CORRECT_OR_ADD
from pmsapp.saving.sent import MOST_ENTRIES, Answer

Json = dict[str, Any]
Reply = tuple[Json, int, dict[str, str]]
_Query = TypeVar("_Query", bound=BaseModel)

_FOR_SENDERS = {CELL_EMPTY: messages.MISSING, CORRECT_OR_ADD: messages.ASK_THE_OFFICE}
"""A sender has no cells, and cannot add to the equipment."""
_BY_STATUS = {
    401: messages.SIGN_IN,
    404: messages.NOT_FOUND,
    405: messages.WRONG_METHOD,
    500: messages.OWN_FAULT,
}


def read_query(shape: type[_Query]) -> _Query:
    try:
        return shape.model_validate(request.args.to_dict())
    except ValidationError as error:
        fault = error.errors()[0]
        names = (field.alias or name for name, field in shape.model_fields.items())
        if fault["type"] == "extra_forbidden":
            message = messages.UNKNOWN_PARAMETER(names=names)
        else:
            message = messages.WRONG_PARAMETER(cause=fault["msg"])
        raise FieldError(str(fault["loc"][0])[:60], message) from error


def read_object() -> Json:
    """Read the body as JSON whatever its stated type, since curl calls it a form by default."""
    try:
        body = json.loads(request.get_data(), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        abort(400, messages.NOT_JSON(cause=error.msg, line=error.lineno, place=error.colno))
    except (ValueError, RecursionError):
        abort(400, messages.UNREADABLE())
    if not isinstance(body, dict):
        raise FieldError("body", messages.NOT_AN_OBJECT())
    return body


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    found: Json = {}
    for name, value in pairs:
        if name in found and found[name] != value:
            abort(400, messages.KEY_REPEATED(key=ascii(name[:60])))
        found[name] = value
    return found


def read_batch() -> list[Json]:
    """An item that is not an object is refused on its own, as one without a table."""
    entries = read_object().get("entries")
    if not isinstance(entries, list):
        raise FieldError("entries", messages.NOT_A_LIST())
    if len(entries) > MOST_ENTRIES:
        abort(413, messages.BATCH_TOO_LONG(count=MOST_ENTRIES))
    return [entry if isinstance(entry, dict) else {} for entry in entries]


def answer_body(answer: Answer) -> Json:
    """Word it for the current reader. Each sentence comes with its code, for programs."""
    body = {"status": int(answer.status), "id": answer.id}
    reader = current_reader()
    with worded_for(replace(reader, instead={**_FOR_SENDERS, **reader.instead})):
        if answer.fields:
            return body | _field_faults(answer.fields)
        return body | {
            "warnings": [str(warning) for warning in answer.warnings],
            "warning_codes": [_code(warning) for warning in answer.warnings],
        }


def refusal(error: HTTPException | PmsError) -> Reply:
    if isinstance(error, FieldError):
        return {"status": 422, **_field_faults({error.field: error.message})}, 422, {}
    if isinstance(error, DatabaseUnavailableError):
        logging.getLogger(__name__).error("%s", error)
        # Its own message names the database, which a ship has no need to know.
        return refusal_body(503, messages.NO_DATABASE()), 503, {"Retry-After": "60"}
    if isinstance(error, PmsError):
        return refusal_body(422, error.message), 422, {}
    status = error.code or 500
    headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
    return refusal_body(status, _reason(status, error.description or error.name)), status, headers


def refusal_body(status: int, message: Message) -> Json:
    fault = {"error": str(message), "code": _code(message)}
    return {"status": status, **fault, "fields": {}, "field_codes": {}}


def _reason(status: int, description: Message | str) -> Message:
    """A description that is not a message is Flask's own."""
    if isinstance(description, Message):
        return description
    if status == 413:
        return messages.TOO_LARGE(megabytes=(request.max_content_length or 0) // 2**20)
    if status in _BY_STATUS:
        return _BY_STATUS[status]()
    return messages.REFUSED(cause=description)


def _field_faults(fields: Mapping[str, Message]) -> Json:
    named = (messages.IN_FIELD(name=name, fault=fault) for name, fault in fields.items())
    codes = {name: _code(fault) for name, fault in fields.items()}
    return {
        "error": str(sentences(*named)),
        "code": next(iter(codes.values())),
        "fields": {name: str(fault) for name, fault in fields.items()},
        "field_codes": codes,
    }


def _code(message: Message) -> str:
    """Of several sentences the first names the fault, and the others say how to fix it."""
    return message.parts[0].code
