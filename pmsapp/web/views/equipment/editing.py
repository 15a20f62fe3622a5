"""The register, to change: one form for adding, editing and retiring each kind of record."""

from dataclasses import dataclass, replace

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import last_author
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record
from pmsapp.core.names import MISSPELLING, name_key, suggestion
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


@dataclass(frozen=True)
class _Kind:
    noun: str
    layout: dict[str, str]
    owner: str | None = None
    """The subject that a record belongs to."""
    fixed: tuple[str, ...] = ()
    """The columns that name its owner."""


_KINDS = {
    "ship": _Kind(
        "ship",
        {
            "": "ship imo series mean_passage_h",
            "Costs, for advice and losses": "hourly_revenue daily_cost labour_rate",
        },
    ),
    "model": _Kind("model", {"": "model"}),
    "engine": _Kind(
        "engine",
        {
            "": "engine model kind",
            "Hours and advice": "log_from_h stop_share step_h warranty_until",
        },
        "ship",
        ("ship",),
    ),
    "part": _Kind(
        "part type",
        {
            "": "part quantity code parent on_failure critical",
            "Costs, for advice and losses": "part_cost repair_cost stop_hours failure_extra_cost",
            "Stated life, used until the log has enough failures": "mean_life_h shape scale_h",
            "Restoration and wear": "shore_hours wear_limit wear_unit on_board",
        },
        "model",
        ("model",),
    ),
    "job": _Kind(
        "job",
        {
            "": "job part interval_h interval_months renews fixed_date class_item instructions",
            "Costs and advice": "labour_h material_cost max_interval_h level ladder includes",
            "Inspection": "coverage detection measures",
        },
        "model",
        ("model",),
    ),
    "component": _Kind(
        "position", {"": "part position serial installed_at_h"}, "engine", ("ship", "engine")
    ),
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

    def anchor(session: Session) -> Record:
        """The record; or for a new one its owner, with the owner's own id."""
        if id_ is not None:
            return _stored(session, subject, id_)
        if kind.owner is None or owner_id is None:
            return {}
        return _stored(session, kind.owner, owner_id) | {f"{kind.owner}_id": owner_id}

    shown, models = anchor(current.session), list(current.register.models["model"])
    sections = _sections(current, subject, shown, id_)
    fields = inputs.flatten(sections)
    fixed = (*kind.fixed, *(("part", "position") if subject == "component" and id_ else ()))
    initial = inputs.defaults(SUBJECTS[subject]) | {"part": request.args.get("part", "")}
    form = Form.editing(inputs.texts(shown, fields)) if id_ else Form(initial)

    def save(session: Session) -> Done:
        stored = anchor(session)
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
        message = f"{label(subject, row)} is {'saved' if id_ else 'added'}."
        # A position that is typed in is meant to be beyond the quantity.
        summary = replace(summary, remarks=[r for r in summary.remarks if r.column != "position"])
        return Done(_home(subject, saved_id, stored), message, warnings_of(summary))

    owner = label(kind.owner, shown) if kind.owner else ""
    new = f"Add {'an' if subject == 'engine' else 'a'} {kind.noun}{f' to {owner}' if owner else ''}"
    return form.attempt(save) or form.show(
        "form.html",
        title=f"Edit {label(subject, shown)}" if id_ else new,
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
    hint = "0 for a new ship. Empty: from each engine's first reading."
    sections["Her engines"] = [replace(inputs.input_for(LOG_START), hint=hint)]

    def save(session: Session) -> Done:
        row = form.row(inputs.flatten(sections))
        new_id = copy_ship(session, ship_id, row, current.submission())
        message = f"{row['ship']} is added, with the engines of {sister['ship']}."
        return Done(url_for("fleet.ship", ship_id=new_id), message)

    return form.attempt(save) or form.show(
        "form.html",
        title=f"Add a sister ship of {sister['ship']}",
        lead="She gets the same engines, and with them their parts and jobs at the maker's "
        "intervals. Hours, serial numbers, warranties and approvals are not copied.",
        sections=sections,
        cancel=url_for("fleet.ship", ship_id=ship_id),
    )


def _model_doubts(typed: str, models: list[str]) -> list[str]:
    if name_key(typed) in map(name_key, models):
        return []
    hint = suggestion(typed, models, MISSPELLING)
    return [f"'{typed}' would be a new model, with no parts or jobs.{hint}"] if hint else []


def _stored(session: Session, subject: str, id_: int) -> Record:
    if (row := stated_row(session, subject, id_)) is None:
        raise PmsError(f"This {_KINDS[subject].noun} is no longer in the register.")
    return row


def _home(subject: str, id_: int | None, anchor: Record) -> str:
    """The page that shows the record, or else its owner."""
    if id_ is not None and subject not in ("part", "job"):
        return url_for(f"fleet.{subject}", **{f"{subject}_id": id_})  # type: ignore[arg-type]
    owner = _KINDS[subject].owner
    return _home(owner, anchor[f"{owner}_id"], {}) if owner else url_for("fleet.page")


def _sections(current: Page, subject: str, anchor: Record, id_: int | None) -> Sections:
    layout = dict(_KINDS[subject].layout)
    if id_ is not None:
        layout["Retire"] = "retired"
        if subject == "component":
            layout[""] = "serial installed_at_h"
    fields = inputs.inputs_of(SUBJECTS[subject])
    register = current.register
    if subject == "engine" and id_ is None:
        register = replace(register, models=register.in_service(current.today).models)
    model_id = anchor.get("model_id")
    for name, (widget, names) in _choices(register, subject, model_id, id_).items():
        fields[name] = replace(fields[name], widget=widget, options=inputs.options(names))
    if subject in fields:
        fields[subject] = replace(fields[subject], label="Name")
    if subject == "engine" and id_ is not None:
        fields["model"] = replace(fields["model"], hint="Its parts and jobs come from the model.")
    if subject == "part":
        fields["on_failure"] = replace(fields["on_failure"], required=True)
    return inputs.arrange(layout, fields)


def _choices(
    register: Register, subject: str, model_id: int | None, id_: int | None
) -> dict[str, tuple[str, list[str]]]:
    """The fields that name another record: their widgets, and the names to offer."""
    parts = register.parts.loc[register.parts["model_id"] == model_id, "part"]
    jobs = register.jobs.loc[register.jobs["model_id"] == model_id, "job"]
    offers: dict[str, dict[str, tuple[str, list[str]]]] = {
        "ship": {"series": ("text", sorted(set(register.ships["series"].dropna())))},
        # A slip of the keys must not move an engine to a new, empty model.
        "engine": {"model": ("select" if id_ else "text", sorted(register.models["model"]))},
        "part": {"parent": ("select", list(parts[parts.index != id_]))},
        "job": {
            "part": ("select", list(parts)),
            "includes": ("checkboxes", list(jobs[jobs.index != id_])),
        },
        "component": {"part": ("select", list(parts))},
    }
    return offers.get(subject, {})
