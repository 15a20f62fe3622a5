"""JSON in and out, for the API and for the on-board page."""

import json
import logging
from collections.abc import Mapping
from typing import Any, TypeVar

from flask import abort, request
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from pmsapp.core.errors import DatabaseUnavailableError, FieldError, PmsError
from pmsapp.i18n import words
from pmsapp.saving.sent import MOST_ENTRIES, Answer

Json = dict[str, Any]
Reply = tuple[Json, int, dict[str, str]]
_Query = TypeVar("_Query", bound=BaseModel)


def read_query(shape: type[_Query]) -> _Query:
    try:
        return shape.model_validate(request.args.to_dict())
    except ValidationError as error:
        fault = error.errors()[0]
        names = (field.alias or name for name, field in shape.model_fields.items())
        unknown = f"This list takes only {', '.join(names)}."
        text = unknown if fault["type"] == "extra_forbidden" else f"{fault['msg']}."
        raise FieldError(str(fault["loc"][0])[:60], text) from error


def read_object() -> Json:
    """Whatever the stated content type, since curl's own is a form's."""
    try:
        body = json.loads(request.get_data(), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        abort(
            400, f"The body is not JSON: {error.msg} at line {error.lineno}, column {error.colno}."
        )
    except (ValueError, RecursionError):
        abort(400, "The body is not JSON in UTF-8, or is nested too deeply.")
    if not isinstance(body, dict):
        raise FieldError("body", "Send one JSON object. Several entries go to /batch.")
    return body


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    found: Json = {}
    for name, value in pairs:
        if name in found and found[name] != value:
            abort(400, f"The key {name[:60]!a} is given twice, with different values.")
        found[name] = value
    return found


def read_batch() -> list[Json]:
    """An item that is no object is refused on its own, as one without a table."""
    entries = read_object().get("entries")
    if not isinstance(entries, list):
        raise FieldError("entries", "This must be a list of entries.")
    if len(entries) > MOST_ENTRIES:
        abort(413, f"A batch takes at most {MOST_ENTRIES} entries. Nothing was saved.")
    return [entry if isinstance(entry, dict) else {} for entry in entries]


def answer_body(answer: Answer) -> Json:
    body = {"status": int(answer.status), "id": answer.id}
    return body | (_faults(answer.fields) if answer.fields else {"warnings": answer.warnings})


def refusal(error: HTTPException | PmsError) -> Reply:
    fields: Json = {"fields": {}}
    if isinstance(error, FieldError):
        return {"status": 422, **_faults({error.field: str(error)})}, 422, {}
    if isinstance(error, DatabaseUnavailableError):
        logging.getLogger(__name__).error("%s", error)
        # Its own text names the database, which is nothing for a ship to know.
        text = "The office's database cannot be used just now. Send this again later."
        return {"status": 503, "error": text, **fields}, 503, {"Retry-After": "60"}
    if isinstance(error, PmsError):
        return {"status": 422, "error": str(error), **fields}, 422, {}
    status, text = error.code or 500, error.description or error.name
    if text == RequestEntityTooLarge.description:
        text = (
            f"The limit here is {(request.max_content_length or 0) // 2**20} MB. Nothing was saved."
        )
    elif status == 404:
        text = "There is nothing at this address."
    elif status == 500:
        text = "The program met a fault of its own. Sending this again is safe."
    headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
    return {"status": status, "error": text, **fields}, status, headers


def _faults(fields: Mapping[str, str]) -> Json:
    text = words.sentences(*(f"{name}: {fault}" for name, fault in fields.items()))
    return {"error": text, "fields": dict(fields)}
