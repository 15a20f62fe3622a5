"""Entries that a ship sends: each is stored once, and gets an answer of its own."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from http import HTTPStatus

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.db import Database, require_durable
from pmsapp.core.errors import FieldError, InputError, SentBeforeError
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import Message, Text, sentences
from pmsapp.logbook import photos
from pmsapp.logbook.contacts import note_contact
from pmsapp.logbook.identity import entry_uuid
from pmsapp.logbook.kinds import EntryKind, Failure
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.register.models import Engine, EngineModel
from pmsapp.saving.batches import save_batches
from pmsapp.saving.sent import (
    TABLES,
    Answer,
    Sender,
    Sent,
    content_id,
    is_text,
    read_entry,
    refused,
)
from pmsapp.saving.typed import typed_batch

STORED_BEFORE = Text(
    "intake.stored_before", "An entry with this id is stored already, so do not enter it again."
)
OTHER_VALUES = Text(
    "intake.other_values",
    "This id is stored with other values. If this is another entry, give it a new id.",
)
ID_REPEATED = Text(
    "intake.id_repeated",
    "Earlier entries of this batch have this id, with other values. Give each entry its own id.",
)
NO_SUCH_REPORT = Text(
    "intake.no_such_report", "This ship has no such failure report. Send the report first."
)
NO_SUCH_MODEL = Text("intake.no_such_model", "This ship has no machine of this model.")

_MOST_ROUNDS = 3


def take_entries(
    database: Database,
    sender: Sender,
    entries: Sequence[Sent],
    also: Callable[[Session], None] = lambda _: None,
) -> list[Answer]:
    """Whatever is answered as stored is on the disk. `also` may note more about the sender."""

    def heard(session: Session) -> None:
        _heard(session, sender)
        also(session)

    answers: dict[int, Answer] = {}
    groups: dict[tuple[int, int, str], dict[int, dict[str, str]]] = defaultdict(dict)
    contents: Counter[str] = Counter()
    rounds: Counter[tuple[object, str]] = Counter()
    firsts: dict[tuple[object, ...], int] = {}
    copies: dict[int, int] = {}
    for place, entry in enumerate(entries):
        row = read_entry(entry, sender)
        if isinstance(row, Answer):
            answers[place] = row
            continue
        row["id"] = " ".join(row["id"].split()) or content_id(entry, row, sender, contents)
        if (first := firsts.setdefault((entry.table, *row.values()), place)) != place:
            copies[place] = first
            continue
        # An id with other values waits for the next round, and meets its first as stored. Each
        # round keeps all other writers waiting, so there are few.
        identity = entry.table, entry_uuid(sender.ship_id, row["id"])
        rounds[identity] += 1
        if rounds[identity] > _MOST_ROUNDS:
            answers[place] = Answer(HTTPStatus.CONFLICT, row["id"], {"id": ID_REPEATED()})
            continue
        groups[rounds[identity], list(TABLES).index(str(entry.table)), entry.author][place] = row
    for (_, rank, author), rows in sorted(groups.items()):
        submission = Submission(author, sender.channel, sender.today, Intent.ADD, False)
        table = list(TABLES.values())[rank]
        answers |= _save(database, table, sender.ship_id, rows, submission, heard)
    for place, first in copies.items():
        stored = answers[first].status is HTTPStatus.CREATED
        answers[place] = Answer(HTTPStatus.OK, answers[first].id) if stored else answers[first]
    if not any(answer.status < HTTPStatus.BAD_REQUEST for answer in answers.values()):
        with database.write() as session:
            heard(session)
    return [answers[place] for place in range(len(entries))]


def take_photo(
    database: Database,
    sender: Sender,
    id_: str,
    sent: bytes,
    author: str,
    also: Callable[[Session], None] = lambda _: None,
) -> Answer:
    """`id_` is that of a failure report which has been stored."""
    try:
        jpeg = photos.redrawn(sent)
        with database.write() as session:
            origin = _report(session, sender.ship_id, " ".join(id_.split()))
            if origin is None:
                return Answer(HTTPStatus.NOT_FOUND, id_, {"id": NO_SUCH_REPORT()})
            require_durable(session)
            _heard(session, sender)
            also(session)
            new = photos.attach_photo(
                session, origin, photos.photo_uuid(origin, sent), jpeg, author
            )
    except FieldError as error:
        return Answer(HTTPStatus.UNPROCESSABLE_ENTITY, id_, {error.field: error.message})
    return Answer(HTTPStatus.CREATED if new else HTTPStatus.OK, id_)


def _report(session: Session, ship_id: int, id_: str) -> str | None:
    """Return the report's origin, which is not its id if the id was given later."""
    if not is_text(id_):
        return None
    known = sa.or_(Failure.uuid == entry_uuid(ship_id, id_), Failure.given_id == id_)
    query = sa.select(Failure.origin).join(Engine).where(Engine.ship_id == ship_id, known)
    return session.scalar(query.order_by(Failure.seq).limit(1))


def _heard(session: Session, sender: Sender) -> None:
    if sender.from_ship:
        note_contact(session, sender.ship_id, sender.channel)


def _save(
    database: Database,
    table: EntryKind,
    ship_id: int,
    rows: dict[int, dict[str, str]],
    submission: Submission,
    also: Callable[[Session], None],
) -> dict[int, Answer]:
    """Save all rows at once, as a file is saved; then again without those that were refused."""
    answers = _foreign_models(database, ship_id, rows) if "model" in table else {}
    while left := {place: row for place, row in rows.items() if place not in answers}:
        try:
            # Before the writer's turn, for which every other ship waits.
            batch = typed_batch(table, left)
            with database.write() as session:
                require_durable(session)
                summary = save_batches(session, [batch], batch.remarks, submission)
                also(session)
        except SentBeforeError as error:
            answers |= dict.fromkeys(
                error.rows, Answer(HTTPStatus.CONFLICT, None, {"id": OTHER_VALUES()})
            )
        except InputError as error:
            faults: dict[int, dict[str, Message]] = defaultdict(dict)
            for remark in error.errors:
                assert remark.row in left
                faults[remark.row].setdefault(remark.column or "id", remark.text)
            answers |= {place: refused(fields) for place, fields in faults.items()}
        else:
            written = batch.rows.index
            for place in left:
                said = [remark.text for remark in summary.remarks if remark.row == place]
                status = HTTPStatus.CREATED if place in written else HTTPStatus.OK
                answers[place] = Answer(status, warnings=said)
    answers |= _stored_after_all(database, table, ship_id, rows, answers)
    return {place: replace(answer, id=rows[place]["id"]) for place, answer in answers.items()}


def _foreign_models(
    database: Database, ship_id: int, rows: Mapping[int, Mapping[str, str]]
) -> dict[int, Answer]:
    """A ship may name only her own machines' models, and is told of no other ship's."""
    with database.read() as session:
        query = sa.select(EngineModel.name).join(Engine).where(Engine.ship_id == ship_id)
        own = set(session.scalars(query))
    allowed = {"", *map(name_key, own)}
    return {
        place: refused({"model": sentences(NO_SUCH_MODEL(), suggestion(row["model"], sorted(own)))})
        for place, row in rows.items()
        if name_key(row["model"]) not in allowed
    }


def _stored_after_all(
    database: Database,
    table: EntryKind,
    ship_id: int,
    rows: Mapping[int, Mapping[str, str]],
    answers: Mapping[int, Answer],
) -> dict[int, Answer]:
    """A retry is refused if its machine has been renamed since. It must not be entered again."""
    uuids = {
        place: entry_uuid(ship_id, rows[place]["id"])
        for place, answer in answers.items()
        if answer.status is HTTPStatus.UNPROCESSABLE_ENTITY
    }
    if not uuids:
        return {}
    with database.read() as session:
        query = sa.select(table.model.uuid).where(table.model.uuid.in_(uuids.values()))
        stored = set(session.scalars(query))
    return {
        place: Answer(HTTPStatus.CONFLICT, None, {"id": STORED_BEFORE(), **answers[place].fields})
        for place, uuid_ in uuids.items()
        if uuid_ in stored
    }
