"""Taking entries and photos."""

from flask import Blueprint, request
from sqlalchemy.orm import Session

from pmsapp.accounts.tokens import note_use
from pmsapp.api import shapes
from pmsapp.api.bodies import Json, answer_body, read_batch, read_object
from pmsapp.api.caller import caller
from pmsapp.api.description import Answers, described
from pmsapp.logbook.photos import LARGEST_PHOTO
from pmsapp.saving.intake import take_entries, take_photo
from pmsapp.saving.sent import TABLES, Answer, Sent

blueprint = Blueprint("entries", __name__)

_STORED: Answers = {201: (shapes.Stored, "Stored"), 200: (shapes.Stored, "Stored before, as it is")}
_SUMMARIES = {
    "hours": "Enter a meter reading.",
    "failures": "Report a failure.",
    "work": "Sign off a job.",
    "measurements": "Enter a wear measurement.",
    "stock": "Enter a count of a spare part.",
}


def _take(entries: list[tuple[object, Json]]) -> list[Answer]:
    who = caller()
    sent = [Sent(table, values, who.token.author) for table, values in entries]
    return take_entries(who.database, who.sender, sent, _note_use)


def _note_use(session: Session) -> None:
    note_use(session, caller().token)


def _add_route(table: str) -> None:
    def add() -> tuple[Json, int]:
        (answer,) = _take([(table, read_object())])
        return answer_body(answer), answer.status

    add.__doc__ = _SUMMARIES[table]
    answers: Answers = {**_STORED, 409: (shapes.Refusal, "This id is stored with other values")}
    view = described(f"add_{table}", answers, json=shapes.ENTRIES[table])(add)
    blueprint.add_url_rule(f"/{table}", table, view, methods=["POST"])


for _table in TABLES:
    _add_route(_table)


@blueprint.post("/batch")
@described("add_batch", {200: (shapes.Results, "An answer for each entry")}, json=shapes.Batch)
def batch() -> Json:
    """Send several entries.

    Each names its table, and is stored or refused on its own.
    """
    answers = _take([(entry.pop("table", None), entry) for entry in read_batch()])
    return {"results": [answer_body(answer) for answer in answers]}


@blueprint.post("/failures/<path:id>/photos")
@described("add_photo", {**_STORED, 404: (shapes.Refusal, "No such report")})
def photo(id: str) -> tuple[Json, int]:
    """Add a photo to a failure report."""
    who, request.max_content_length = caller(), LARGEST_PHOTO
    sent = request.get_data()
    answer = take_photo(who.database, who.sender, id, sent, who.token.author, _note_use)
    return answer_body(answer), answer.status
