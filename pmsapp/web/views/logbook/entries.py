"""The logbook: its lists, and each entry with its corrections, its withdrawal and its review."""

from dataclasses import replace
from uuid import UUID

from flask import Blueprint, Response, abort, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.cache import fleet_views
from pmsapp.core.errors import ConflictError, PmsError
from pmsapp.core.fields import NAMING, NUMERIC, Field, Kind
from pmsapp.core.frames import Record
from pmsapp.i18n.message import Message, Text, phrase, sentences
from pmsapp.logbook import browsing, failure_reviews, photos
from pmsapp.logbook.kinds import FAILURES, HOURS, KINDS, KINDS_BY_NAME, WORK, EntryKind, Owner
from pmsapp.logbook.kinds.failures import review_note
from pmsapp.logbook.queries import entry_count
from pmsapp.logbook.submission import Intent
from pmsapp.saving.typed import save_rows
from pmsapp.web import inputs
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.forms import Done, Form, warnings_of
from pmsapp.web.page import Page, chosen, current_page, with_ids
from pmsapp.web.paging import page_of_query
from pmsapp.web.views.admin import trail
from pmsapp.web.views.logbook.entry_fields import entry_sections
from pmsapp.web.views.logbook.reports import any_of, form_of

blueprint = Blueprint("logbook", __name__, url_prefix="/logbook")

IS_WITHDRAWN = Text(
    "logbook.is_withdrawn", "This entry has been withdrawn. To put it back, enter it again."
)
CORRECTED_MEANWHILE = Text(
    "logbook.corrected_meanwhile", "{author} corrected this entry meanwhile. Read it as it is now."
)
CORRECTED = Text("logbook.corrected", "The entry is corrected.")
WITHDRAWN = Text("logbook.withdrawn", "The entry is withdrawn.")
UNCHANGED = Text("logbook.unchanged", "Nothing was changed.")
CLOSED = Text("logbook.report_closed", "The report is closed.")
REOPENED = Text("logbook.report_reopened", "The report is open again.")
CLOSED_ALREADY = Text("logbook.report_closed_already", "The report is closed already.")
OPEN_ALREADY = Text("logbook.report_open_already", "The report is open already.")

_ENTRY = f"/{any_of(KINDS)}/<uuid:origin>"
_REPORT = f"/{any_of([FAILURES])}/<uuid:origin>"
_REVIEWED = {"all": None, "open": False, "closed": True}
_CANNOT_BE_CORRECTED = {
    "ship": phrase("If the ship is wrong, withdraw the entry and make a new one."),
    "engine": phrase("If the machine is wrong, withdraw the entry and make a new one."),
    "part": phrase("If the part is wrong, withdraw the entry and make a new one."),
}


@blueprint.app_template_global()
def entry_kinds() -> list[EntryKind]:
    """Return the kinds in the order of the logbook's tabs. It opens at the failures."""
    return list(dict.fromkeys([FAILURES, *KINDS]))


@blueprint.get("")
@allow(Need.READ)
def page() -> ResponseReturnValue:
    return redirect(url_for(".entries", table=FAILURES.name, ship=request.args.get("ship")))


@blueprint.get(f"/{any_of(KINDS)}")
@allow(Need.READ)
def entries(table: str) -> str:
    current, kind = current_page(), KINDS_BY_NAME[table]
    state = chosen("state", tuple(_REVIEWED))
    engines, engine_id = current.of_ship(current.register.engines), query_id("engine_id")
    if kind.owner is not Owner.MACHINE:
        engines = engines[:0]
    selection = browsing.Selection(
        current.ship_id,
        engine_id if engine_id in engines.index else None,
        query_id("part_id"),
        _REVIEWED[state],
        request.args.get("q", "").strip(),
        found_failed=bool(request.args.get("found")),
    )

    def count_found_failed() -> int:
        found = replace(selection, found_failed=True, withdrawn_too=False)
        return browsing.count(current.session, browsing.latest_entries(WORK, found))

    query = browsing.latest_entries(kind, selection)
    unfiltered = selection == browsing.Selection(text="")
    total = entry_count(current.session, kind) if unfiltered else None
    stated = [spec for spec in kind.form_fields if spec.name not in (*NAMING, "date")]
    return current.render(
        _template("list", kind),
        kind=kind,
        new_kinds=[k for k in dict.fromkeys([kind, HOURS, FAILURES]) if form_of(k).opens_for],
        state=state,
        selection=selection,
        engines=with_ids(engines[["engine"]]) if current.ship else [],
        columns=[spec for spec in stated if spec.kind is not Kind.TEXT],
        notes=[spec for spec in stated if spec.kind is Kind.TEXT],
        numbers=[spec.name for spec in stated if spec.kind in NUMERIC],
        count_found_failed=count_found_failed,
        paged=page_of_query(current.session, query, total=total),
    )


@blueprint.get(_ENTRY)
@allow(Need.READ)
def entry(table: str, origin: UUID) -> ResponseReturnValue:
    return _show(KINDS_BY_NAME[table], origin, Form())


@blueprint.get(f"{_REPORT}/photos/<uuid:photo>")
@allow(Need.READ)
def photo(table: str, origin: UUID, photo: UUID) -> Response:
    jpeg = photos.load_photo(current_page().session, str(origin), str(photo)) or abort(404)
    response = Response(jpeg, mimetype="image/jpeg")
    response.set_etag(str(photo))
    response.make_conditional(request)
    return response


@blueprint.route(f"{_ENTRY}/correct", methods=["GET", "POST"])
@allow(Need.LOG)
def correct(table: str, origin: UUID) -> ResponseReturnValue:
    current, kind = current_page(), KINDS_BY_NAME[table]
    if not kind.correctable:
        abort(404)
    shown, fixed = browsing.entry_history(current.session, kind, str(origin))[-1], _fixed(kind)
    sections = entry_sections(current.register, kind, shown[kind.owner.value], shown, fixed)
    fields = inputs.flatten(sections)
    form = Form.editing(inputs.texts(shown, fields))

    def save(session: Session) -> Done:
        stored = _standing(session, kind, origin)
        form.require_unchanged(inputs.texts(stored, fields), stored["author"])
        return _revise(current, session, kind, stored, form.row(fields), CORRECTED())

    names = [shown[name] for name in fixed if shown[name]]
    return form.attempt(save) or form.show(
        "form.html",
        title=phrase(
            "Correct the entry of {date}: {names:commas}", date=shown["date"], names=names
        ),
        lead=sentences(phrase("The original stays visible."), _CANNOT_BE_CORRECTED[fixed[-1]]),
        sections=sections,
        cancel=url_for(".entry", table=table, origin=origin),
    )


@blueprint.post(f"{_ENTRY}/withdraw")
@allow(Need.LOG)
def withdraw(table: str, origin: UUID) -> ResponseReturnValue:
    current, kind, form = current_page(), KINDS_BY_NAME[table], Form()

    def save(session: Session) -> Done:
        stored = _as_shown(session, kind, origin, form)
        said = {spec.name: inputs.as_text(stored[spec.name]) for spec in kind.form_fields}
        return _revise(current, session, kind, stored, said | {"withdrawn": "yes"}, WITHDRAWN())

    return form.attempt(save, lambda _: None) or _show(kind, origin, form)


@blueprint.post(f"{_REPORT}/review")
@allow(Need.OFFICE)
def review(table: str, origin: UUID) -> ResponseReturnValue:
    current, form = current_page(), Form()

    def save(session: Session) -> Done:
        stored, closed = _as_shown(session, FAILURES, origin, form), not form["reopen"]
        if stored["closed"] == closed:
            raise ConflictError(CLOSED_ALREADY() if closed else OPEN_ALREADY())
        author = current.user.name
        failure_reviews.review_failure(session, stored["uuid"], form["note"], author, closed=closed)
        if closed:
            return Done(url_for(".entries", table=table, state="open"), CLOSED())
        return Done(url_for(".entry", table=table, origin=origin), REOPENED())

    return form.attempt(save) or _show(FAILURES, origin, form)


def _show(kind: EntryKind, origin: UUID, form: Form) -> ResponseReturnValue:
    current = current_page()
    history = browsing.entry_history(current.session, kind, str(origin))
    by_uuid = {revision["uuid"]: revision for revision in history}
    changes = [
        replace(trail.entry_change(kind, revision, by_uuid.get(revision["supersedes"])), url=None)
        for revision in reversed(history)
    ]
    cases = fleet_views.disagreements(current.cached.of_ship(history[-1]["ship_id"]))
    return form.show(
        _template("entry", kind),
        kind=kind,
        entry=history[-1],
        stated=_stated(kind, history[-1]),
        changes=changes,
        reviews=failure_reviews.reviews_of(current.session, str(origin)),
        review_note=review_note,
        photos=photos.photos_of(current.session, str(origin)),
        disputed=any((kind.name, row["seq"]) in case.sides for case in cases for row in history),
    )


def _template(page: str, kind: EntryKind) -> str:
    """Return the general template, unless the kind has one of its own that extends it."""
    names = [f"logbook/{page}_of/{kind.name}.html", f"logbook/{page}.html"]
    return str(current_app.jinja_env.select_template(names).name)


def _stated(kind: EntryKind, entry: Record) -> list[Field]:
    """Return the fields to show: not an empty one, nor a figure that is just the default."""
    given = (kind[name] for name, value in trail.content(kind, entry).items() if value is not None)
    return [
        spec for spec in given if (spec.kind not in NUMERIC or entry[spec.name] != spec.default)
    ]


def _fixed(kind: EntryKind) -> tuple[str, ...]:
    """Return the names that a correction keeps. A part of any of a ship's models is among them."""
    return (*kind.owner_names, "model", "part") if "model" in kind else kind.owner_names


def _standing(session: Session, kind: EntryKind, origin: UUID) -> Record:
    stored = browsing.entry_history(session, kind, str(origin))[-1]
    if stored["withdrawn"]:
        raise PmsError(IS_WITHDRAWN())
    return stored


def _as_shown(session: Session, kind: EntryKind, origin: UUID, form: Form) -> Record:
    stored = _standing(session, kind, origin)
    if stored["uuid"] != form["token"]:
        raise ConflictError(CORRECTED_MEANWHILE(author=stored["author"]))
    return stored


def _revise(
    current: Page, session: Session, kind: EntryKind, stored: Record, said: Record, done: Message
) -> Done:
    names = {name: inputs.as_text(stored[name]) for name in _fixed(kind)}
    row = names | said | {"id": stored["origin"]}
    summary = save_rows(session, kind, {0: row}, current.submission(Intent.CORRECT))
    changed = not summary.batches[0].rows.empty
    if changed:
        current.heard(session)
    url = url_for(".entry", table=kind.name, origin=stored["origin"])
    return Done(url, done if changed else UNCHANGED(), warnings_of(summary))
