"""Taking entries and photos."""

from flask import Blueprint, request
from sqlalchemy.orm import Session

from pmsapp.accounts.tokens import note_use
from pmsapp.api import shapes
from pmsapp.api.bodies import Json, answer_body, read_batch, read_object
from pmsapp.api.caller import caller
from pmsapp.api.description import BATCH_ANSWERS, ENTRY_ANSWERS, PHOTO_ANSWERS, described
from pmsapp.logbook.kinds import EntryKind
from pmsapp.logbook.photos import LARGEST_PHOTO
from pmsapp.saving.intake import take_entries, take_photo
from pmsapp.saving.sent import TABLES, Answer, Sent

blueprint = Blueprint("entries", __name__)


def _take(entries: list[tuple[object, Json]]) -> list[Answer]:
    who = caller()
    sent = [Sent(table, values, who.token.author) for table, values in entries]
    return take_entries(who.database, who.sender, sent, _note_use)


def _note_use(session: Session) -> None:
    note_use(session, caller().token)


def _add_route(kind: EntryKind) -> None:
    def add() -> tuple[Json, int]:
        (answer,) = _take([(kind.name, read_object())])
        return answer_body(answer), answer.status

    add.__doc__ = f"{kind.new_title}."
    view = described(f"add_{kind.name}", ENTRY_ANSWERS, json=shapes.ENTRIES[kind.name])(add)
    blueprint.add_url_rule(f"/{kind.name}", kind.name, view, methods=["POST"])


for _kind in TABLES.values():
    _add_route(_kind)


@blueprint.post("/batch")
@described("add_batch", BATCH_ANSWERS, json=shapes.Batch)
def batch() -> Json:
    """Send several entries.

    Each names its table, and is stored or refused on its own.
    """
    answers = _take([(entry.pop("table", None), entry) for entry in read_batch()])
    return {"results": [answer_body(answer) for answer in answers]}


@blueprint.post("/failures/<path:id>/photos")
@described("add_photo", PHOTO_ANSWERS)
def photo(id: str) -> tuple[Json, int]:
    """Add a photo to a failure report."""
    who, request.max_content_length = caller(), LARGEST_PHOTO
    sent = request.get_data()
    answer = take_photo(who.database, who.sender, id, sent, who.token.author, _note_use)
    return answer_body(answer), answer.status
