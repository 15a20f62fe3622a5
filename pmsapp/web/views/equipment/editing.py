"""The forms that add, edit and retire ships, models, machines, parts, jobs and positions."""

from dataclasses import dataclass, replace

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import last_author
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record
from pmsapp.core.names import MISSPELLING, name_key, suggestion
from pmsapp.i18n.message import Message, Text, phrase, sentences
from pmsapp.register.queries import Register
from pmsapp.register.stated import label, stated_row
from pmsapp.register.tables import SUBJECTS
from pmsapp.saving.typed import LOG_START, copy_ship, save_record
from pmsapp.web import inputs
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form, warnings_of
from pmsapp.web.inputs import Sections
from pmsapp.web.page import Page, current_page

blueprint = Blueprint("editing", __name__)

ADD_SHIP = Text("editing.add_ship", "Add a ship")
ADD_MODEL = Text("editing.add_model", "Add a model")
ADD_ENGINE = Text("editing.add_engine", "Add a machine to {owner}")
ADD_PART = Text("editing.add_part", "Add a part type to {owner}")
ADD_JOB = Text("editing.add_job", "Add a job to {owner}")
ADD_COMPONENT = Text("editing.add_component", "Add a position to {owner}")
ADD_SISTER = Text("editing.add_sister", "Add a sister ship of {ship}")
EDIT = Text("editing.edit", "Edit {name}")
ADDED = Text("editing.added", "{name} is added.")
SAVED = Text("editing.saved", "{name} is saved.")
SISTER_ADDED = Text("editing.sister_added", "{ship} is added, with the machines of {sister}.")
NEW_MODEL = Text("editing.new_model", "'{name}' would be a new model, with no parts or jobs.")
GONE = Text("editing.gone", "What you were editing no longer exists.")


@dataclass(frozen=True)
class _Kind:
    add_title: Text
    owner: str | None = None
    """The subject that a record belongs to."""
    of_owner: tuple[str, ...] = ()
    """The columns that name its owner. The address gives them, so the form does not ask."""
    unchangeable: tuple[str, ...] = ()
    """The columns that are asked only for a new record."""

    def fixed(self, *, is_new: bool) -> tuple[str, ...]:
        return self.of_owner if is_new else (*self.of_owner, *self.unchangeable)


_KINDS = {
    "ship": _Kind(ADD_SHIP),
    "model": _Kind(ADD_MODEL),
    "engine": _Kind(ADD_ENGINE, "ship", ("ship",)),
    "part": _Kind(ADD_PART, "model", ("model",)),
    "job": _Kind(ADD_JOB, "model", ("model",)),
    "component": _Kind(ADD_COMPONENT, "engine", ("ship", "engine"), ("part", "position")),
}


def _add_routes(subject: str, kind: _Kind) -> None:
    @allow(Need.OFFICE)
    def add(**owner: int) -> ResponseReturnValue:
        return _edit(subject, None, next(iter(owner.values()), None))

    @allow(Need.OFFICE)
    def edit(**record: int) -> ResponseReturnValue:
        return _edit(subject, record[f"{subject}_id"], None)

    under = f"/{kind.owner}s/<id:{kind.owner}_id>" if kind.owner else ""
    methods = ["GET", "POST"]
    blueprint.add_url_rule(f"{under}/{subject}s/new", f"add_{subject}", add, methods=methods)
    blueprint.add_url_rule(f"/{subject}s/<id:{subject}_id>/edit", subject, edit, methods=methods)


for _subject, _kind in _KINDS.items():
    _add_routes(_subject, _kind)


def _edit(subject: str, id_: int | None, owner_id: int | None) -> ResponseReturnValue:
    current, kind = current_page(), _KINDS[subject]

    def context(session: Session) -> Record:
        """The record; or for a new one its owner, with the owner's own id."""
        if id_ is not None:
            return _stored(session, subject, id_)
        if kind.owner is None or owner_id is None:
            return {}
        return _stored(session, kind.owner, owner_id) | {f"{kind.owner}_id": owner_id}

    shown, models = context(current.session), list(current.register.models["model"])
    sections = _sections(current, subject, shown, id_)
    fields = inputs.flatten(sections)
    fixed = kind.fixed(is_new=id_ is None)
    initial = inputs.defaults(SUBJECTS[subject]) | {"part": request.args.get("part", "")}
    form = Form.editing(inputs.texts(shown, fields)) if id_ else Form(initial)

    def save(session: Session) -> Done:
        stored = context(session)
        if id_ is not None:
            author = last_author(session, subject, id_)
            form.require_unchanged(inputs.texts(stored, fields), author)
        if subject == "engine":
            form.confirm(_model_doubts(form["model"], models))
        row = form.row(fields) | {name: str(stored[name]) for name in fixed}
        saved_id, summary = save_record(
            session,
            subject,
            row,
            current.submission(),
            owner_id=stored.get(f"{kind.owner}_id"),
            id_=id_,
        )
        message = (SAVED if id_ else ADDED)(name=label(subject, row))
        # A position that is typed in is meant to be beyond the quantity.
        summary = replace(summary, remarks=[r for r in summary.remarks if r.column != "position"])
        return Done(_home(subject, saved_id, stored), message, warnings_of(summary))

    owner = label(kind.owner, shown) if kind.owner else ""
    return form.attempt(save) or form.show(
        "form.html",
        title=EDIT(name=label(subject, shown)) if id_ else kind.add_title(owner=owner),
        sections=sections,
        cancel=_home(subject, id_, shown),
    )


@blueprint.route("/ships/<id:ship_id>/copy", methods=["GET", "POST"])
@allow(Need.OFFICE)
def copy(ship_id: int) -> ResponseReturnValue:
    current = current_page()
    sister = _stored(current.session, "ship", ship_id)
    sections = dict(_sections(current, "ship", {}, None))
    own = {"ship": "", "imo": ""}
    form = Form(inputs.texts(sister, inputs.flatten(sections)) | own)
    hint = phrase("0 for a new ship. If empty, from each machine's first reading.")
    sections[phrase("Her machines")] = [replace(inputs.input_for(LOG_START), hint=hint)]

    def save(session: Session) -> Done:
        row = form.row(inputs.flatten(sections))
        new_id = copy_ship(session, ship_id, row, current.submission())
        message = SISTER_ADDED(ship=row["ship"], sister=sister["ship"])
        return Done(url_for("fleet.ship", ship_id=new_id), message)

    return form.attempt(save) or form.show(
        "form.html",
        title=ADD_SISTER(ship=sister["ship"]),
        lead=phrase(
            "She gets the same machines, with their parts and jobs at the maker's intervals. "
            "Hours, serial numbers, warranties and approvals are not copied."
        ),
        sections=sections,
        cancel=url_for("fleet.ship", ship_id=ship_id),
    )


def _model_doubts(typed: str, models: list[str]) -> list[Message]:
    if name_key(typed) in map(name_key, models):
        return []
    hint = suggestion(typed, models, MISSPELLING)
    return [sentences(NEW_MODEL(name=typed), hint)] if hint else []


def _stored(session: Session, subject: str, id_: int) -> Record:
    if (row := stated_row(session, subject, id_)) is None:
        raise PmsError(GONE())
    return row


def _home(subject: str, id_: int | None, context: Record) -> str:
    """The page that shows the record, or else its owner."""
    if id_ is not None and subject not in ("part", "job"):
        return url_for(f"fleet.{subject}", **{f"{subject}_id": id_})  # type: ignore[arg-type]
    owner = _KINDS[subject].owner
    return _home(owner, context[f"{owner}_id"], {}) if owner else url_for("fleet.page")


def _sections(current: Page, subject: str, context: Record, id_: int | None) -> Sections:
    fields = inputs.inputs_of(SUBJECTS[subject])
    register = current.register
    if subject == "engine" and id_ is None:
        register = replace(register, models=register.in_service(current.today).models)
    model_id = context.get("model_id")
    for name, (widget, names) in _choices(register, subject, model_id, id_).items():
        fields[name] = replace(fields[name], widget=widget, options=inputs.options(names))
    if subject in fields:
        fields[subject] = replace(fields[subject], label=phrase("Name"))
    if subject == "engine" and id_ is not None:
        fields["model"] = replace(
            fields["model"], hint=phrase("Its parts and jobs come from the model.")
        )
    if subject == "part":
        fields["on_failure"] = replace(fields["on_failure"], required=True)
    without = (*_KINDS[subject].fixed(is_new=id_ is None), *(["retired"] if id_ is None else []))
    return inputs.sections_of(SUBJECTS[subject], fields, without=without)


def _choices(
    register: Register, subject: str, model_id: int | None, id_: int | None
) -> dict[str, tuple[str, list[str]]]:
    """The fields that name another record: their widgets, and the names to offer."""
    parts = register.parts.loc[register.parts["model_id"] == model_id, "part"]
    jobs = register.jobs.loc[register.jobs["model_id"] == model_id, "job"]
    offers: dict[str, dict[str, tuple[str, list[str]]]] = {
        "ship": {"series": ("text", sorted(set(register.ships["series"].dropna())))},
        # A typing error must not move a machine to a new, empty model.
        "engine": {"model": ("select" if id_ else "text", sorted(register.models["model"]))},
        "part": {"parent": ("select", list(parts[parts.index != id_]))},
        "job": {
            "part": ("select", list(parts)),
            "includes": ("checkboxes", list(jobs[jobs.index != id_])),
        },
        "component": {"part": ("select", list(parts))},
    }
    return offers.get(subject, {})
