"""The logbook: its lists, and each entry with its corrections, its withdrawal and its review."""

from dataclasses import replace
from uuid import UUID

from flask import Blueprint, Response, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.cache import fleet_views
from pmsapp.core.errors import ConflictError, PmsError
from pmsapp.core.frames import Record
from pmsapp.logbook import browsing, failure_reviews, photos
from pmsapp.logbook.kinds import FAILURES, POSTPONEMENTS, STOCK, WORK, EntryKind
from pmsapp.logbook.queries import entry_count
from pmsapp.logbook.submission import Intent
from pmsapp.saving.typed import save_rows
from pmsapp.web import inputs
from pmsapp.web.access import KINDS_BY_NAME, Need, allow, query_id
from pmsapp.web.forms import Done, Form, warnings_of
from pmsapp.web.page import Page, chosen, current_page, with_ids
from pmsapp.web.paging import page_of_query
from pmsapp.web.views.admin import trail
from pmsapp.web.views.logbook.entry_fields import entry_sections

blueprint = Blueprint("logbook", __name__, url_prefix="/logbook")

_LISTED = "<any(failures, hours, work, postponements, measurements, stock):table>"
_ENTRY = f"/<any({', '.join(KINDS_BY_NAME)}):table>/<uuid:origin>"
_REVIEWED = {"all": None, "open": False, "closed": True}
_WITHDRAWN = "This entry has been withdrawn. To put it back, enter it anew."


@blueprint.get("")
@allow(Need.READ)
def page() -> ResponseReturnValue:
    return redirect(url_for(".entries", table=FAILURES.name, ship=request.args.get("ship")))


@blueprint.get(f"/{_LISTED}")
@allow(Need.READ)
def entries(table: str) -> str:
    current = current_page()
    state = chosen("state", tuple(_REVIEWED))
    engines, engine_id = current.of_ship(current.register.engines), query_id("engine_id")
    if table == STOCK.name:
        engines = engines[:0]
    selection = browsing.Selection(
        current.ship_id,
        engine_id if engine_id in engines.index else None,
        query_id("part_id"),
        _REVIEWED[state],
        request.args.get("q", "").strip(),
        found_failed=bool(request.args.get("found")),
    )
    finds = browsing.latest_entries(
        WORK, replace(selection, found_failed=True, withdrawn_too=False)
    )
    kind = KINDS_BY_NAME[table]
    query = browsing.latest_entries(kind, selection)
    unfiltered = selection == browsing.Selection(text="")
    total = entry_count(current.session, kind) if unfiltered else None
    return current.render(
        "logbook/list.html",
        table=table,
        state=state,
        selection=selection,
        engines=with_ids(engines[["engine"]]) if current.ship else [],
        finds=browsing.count(current.session, finds) if table == FAILURES.name else 0,
        paged=page_of_query(current.session, query, total=total),
    )


@blueprint.get(_ENTRY)
@allow(Need.READ)
def entry(table: str, origin: UUID) -> ResponseReturnValue:
    return _show(KINDS_BY_NAME[table], origin, Form())


@blueprint.get("/<any(failures):table>/<uuid:origin>/photos/<uuid:photo>")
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
    if kind is POSTPONEMENTS:
        abort(404)
    shown = browsing.entry_history(current.session, kind, str(origin))[-1]
    sections = entry_sections(current.register, kind, shown.get("engine_id"), shown)
    fields = inputs.flatten(sections)
    form = Form.editing(inputs.texts(shown, fields))

    def save(session: Session) -> Done:
        stored = _standing(session, kind, origin)
        form.require_unchanged(inputs.texts(stored, fields), stored["author"])
        return _revise(current, session, kind, stored, form.row(fields), "corrected")

    fixed = "part" if kind is STOCK else "engine"
    return form.attempt(save) or form.show(
        "form.html",
        title=f"Correct the entry of {shown['date']}: {shown['ship']}, {shown[fixed]}",
        lead=f"The original stays visible. If the {fixed} is wrong, withdraw the entry and make "
        "a new one.",
        sections=sections,
        cancel=url_for(".entry", table=table, origin=origin),
    )


@blueprint.post(f"{_ENTRY}/withdraw")
@allow(Need.LOG)
def withdraw(table: str, origin: UUID) -> ResponseReturnValue:
    current, kind, form = current_page(), KINDS_BY_NAME[table], Form()

    def save(session: Session) -> Done:
        stored = _as_shown(session, kind, origin, form)
        said = {name: inputs.as_text(value) for name, value in trail.content(kind, stored).items()}
        return _revise(current, session, kind, stored, said | {"withdrawn": "yes"}, "withdrawn")

    return form.attempt(save, lambda _: None) or _show(kind, origin, form)


@blueprint.post("/<any(failures):table>/<uuid:origin>/review")
@allow(Need.OFFICE)
def review(table: str, origin: UUID) -> ResponseReturnValue:
    current, form = current_page(), Form()

    def save(session: Session) -> Done:
        stored, closed = _as_shown(session, FAILURES, origin, form), not form["reopen"]
        if stored["closed"] == closed:
            raise ConflictError(f"The report is {'closed' if closed else 'open'} already.")
        author = current.user.name
        failure_reviews.review_failure(session, stored["uuid"], form["note"], author, closed=closed)
        if closed:
            return Done(url_for(".entries", table=table, state="open"), "The report is closed.")
        return Done(url_for(".entry", table=table, origin=origin), "The report is open again.")

    return form.attempt(save) or _show(FAILURES, origin, form)


def _show(table: EntryKind, origin: UUID, form: Form) -> ResponseReturnValue:
    current = current_page()
    history = browsing.entry_history(current.session, table, str(origin))
    by_uuid = {revision["uuid"]: revision for revision in history}
    changes = [
        replace(trail.entry_change(table, revision, by_uuid.get(revision["supersedes"])), url=None)
        for revision in reversed(history)
    ]
    cases = fleet_views.disagreements(current.cached.of_ship(history[-1]["ship_id"]))
    return form.show(
        "logbook/entry.html",
        table=table.name,
        entry=history[-1],
        content=trail.content(table, history[-1]),
        changes=changes,
        reviews=failure_reviews.reviews_of(current.session, str(origin)),
        photos=photos.photos_of(current.session, str(origin)),
        disputed=any((table.name, row["seq"]) in case.sides for case in cases for row in history),
        correctable=table is not POSTPONEMENTS,
    )


def _standing(session: Session, table: EntryKind, origin: UUID) -> Record:
    stored = browsing.entry_history(session, table, str(origin))[-1]
    if stored["withdrawn"]:
        raise PmsError(_WITHDRAWN)
    return stored


def _as_shown(session: Session, table: EntryKind, origin: UUID, form: Form) -> Record:
    stored = _standing(session, table, origin)
    if stored["uuid"] != form["token"]:
        raise ConflictError(
            f"{stored['author']} corrected this entry meanwhile. Read it as it is now."
        )
    return stored


def _revise(
    current: Page, session: Session, table: EntryKind, stored: Record, said: Record, verb: str
) -> Done:
    row: Record = {name: stored[name] for name in ("ship", "engine") if name in stored}
    if table is STOCK:
        row |= {"model": stored["part_model"], "part": stored["part"]}
    row |= said | {"id": stored["origin"]}
    summary = save_rows(session, table, {0: row}, current.submission(Intent.CORRECT))
    if not summary.batches[0].rows.empty:
        current.heard(session)
    message = "Nothing was changed." if summary.batches[0].rows.empty else f"The entry is {verb}."
    url = url_for(".entry", table=table.name, origin=stored["origin"])
    return Done(url, message, warnings_of(summary))
