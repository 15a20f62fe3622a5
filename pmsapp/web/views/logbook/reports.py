"""New entries: choosing the ship or machine, the general form, running hours and failures."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue, RouteCallable
from sqlalchemy.orm import Session

from pmsapp.core.errors import PmsError
from pmsapp.core.fields import Asked
from pmsapp.i18n.message import NOTHING, Message, Plural, Text, phrase
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES, HOURS, KINDS, KINDS_BY_NAME, EntryKind, Owner
from pmsapp.logbook.kinds.common import OwnForm
from pmsapp.saving.batches import Summary
from pmsapp.web import inputs
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form, warnings_of
from pmsapp.web.page import current_page, row_of, with_ids
from pmsapp.web.views.logbook.entry_fields import Grid, entry_sections, is_filled
from pmsapp.web.views.logbook.new_entries import save_entries

blueprint = Blueprint("reports", __name__)

ENTRY_SAVED = Text("reports.entry_saved", "The entry is saved.")
NO_HOURS = Text("reports.no_hours", "Enter the hours of at least one machine.")
HOURS_SAVED = Plural(
    "reports.hours_saved",
    "The hours of {count} machine are saved.",
    "The hours of {count} machines are saved.",
)
FAILURE_REPORTED = Text("reports.failure_reported", "The failure is reported.")
NO_POSITION = Text(
    "reports.no_position",
    "The report has no position, so it restarts no job. Correct it if you know which one failed.",
)
METER_SHOWED = Text("reports.meter_showed", "Its meter showed {hours:hours} on {date}.")
NO_PART_TYPES = Text(
    "reports.no_part_types", "This machine's model has no part types yet. Add them first."
)

_GENERAL_FORMS = {
    Owner.MACHINE: OwnForm("reports.for_machine", Owner.MACHINE),
    Owner.SHIP: OwnForm("reports.for_ship", Owner.SHIP),
}


def form_of(kind: EntryKind) -> OwnForm:
    return kind.own_form or _GENERAL_FORMS[kind.owner]


def any_of(kinds: Iterable[EntryKind]) -> str:
    """Return the part of a route that takes the name of one of these kinds, as `table`."""
    return f"<any({', '.join(kind.name for kind in kinds)}):table>"


@blueprint.get(f"/logbook/{any_of(kind for kind in KINDS if form_of(kind).opens_for)}/new")
@allow(Need.LOG)
def choose(table: str) -> ResponseReturnValue:
    """Ask which ship and, if the kind's form is for one machine, which machine."""
    current, kind = current_page(), KINDS_BY_NAME[table]
    form = form_of(kind)

    def form_url(owner_id: int) -> str:
        assert form.opens_for is not None
        arguments: dict[str, Any] = {form.opens_for.value: owner_id}
        return url_for(form.endpoint, table=None if kind.own_form else table, **arguments)

    ship_id = current.ship_id or (current.ships[0]["id"] if len(current.ships) == 1 else None)
    if ship_id and form.opens_for is Owner.SHIP:
        return redirect(form_url(ship_id))
    engines = current.register.in_service(current.today).engines
    return current.render(
        "logbook/choose.html",
        kind=kind,
        ship_id=ship_id,
        engines=with_ids(engines[engines["ship_id"] == ship_id]),
        form_url=form_url,
    )


@allow(Need.LOG)
def for_machine(table: str, engine_id: int) -> ResponseReturnValue:
    return _one_entry(KINDS_BY_NAME[table], engine_id)


@allow(Need.LOG)
def for_ship(table: str, ship_id: int) -> ResponseReturnValue:
    return _one_entry(KINDS_BY_NAME[table], ship_id)


def general_routes(kinds: Collection[EntryKind]) -> Iterator[tuple[str, RouteCallable]]:
    """Return the route and the view of each general form that these kinds need."""
    for owner, path, view in (
        (Owner.MACHINE, "/engines/<id:engine_id>/new", for_machine),
        (Owner.SHIP, "/ships/<id:ship_id>/new", for_ship),
    ):
        if owned := [kind for kind in kinds if kind.owner is owner]:
            yield f"{path}/{any_of(owned)}", view


for _route, _view in general_routes([kind for kind in KINDS if not kind.own_form]):
    blueprint.add_url_rule(_route, view_func=_view, methods=["GET", "POST"])


@blueprint.route("/engines/<id:engine_id>/failure", methods=["GET", "POST"])
@allow(Need.LOG)
def failure(engine_id: int) -> ResponseReturnValue:
    components = current_page().register.components
    quantities = components.loc[components["engine_id"] == engine_id, "part_id"].value_counts()

    def warn_without_position(summary: Summary) -> list[Message]:
        saved = summary.batches[0].rows
        unplaced = saved["position"].isna() & saved["part_id"].map(quantities).gt(1)
        return [NO_POSITION()] if unplaced.any() else []

    return _one_entry(
        FAILURES,
        engine_id,
        button=phrase("Report"),
        saved=FAILURE_REPORTED,
        more_warnings=warn_without_position,
    )


def _one_entry(
    kind: EntryKind,
    owner_id: int,
    *,
    button: Message | None = None,
    saved: Text = ENTRY_SAVED,
    more_warnings: Callable[[Summary], list[Message]] = lambda _: [],
) -> ResponseReturnValue:
    """Show or save the general form. The address may give the part, job and position."""
    current = current_page()
    if kind.owner is Owner.MACHINE:
        owner = row_of(current.register.engines, owner_id)
        cancel = url_for("fleet.engine", engine_id=owner_id)
    else:
        owner = row_of(current.register.ships, owner_id)
        cancel = url_for("fleet.ship", ship_id=owner_id)
    names = {name: owner[name] for name in kind.owner_names}
    sections = entry_sections(current.register, kind, owner_id, {}, names)
    given = {name: request.args.get(name, "") for name in ("part", "job", "position")}
    form = Form(inputs.defaults(kind) | given | {"date": current.today.isoformat()})

    def save(session: Session) -> Done:
        row = form.row(inputs.flatten(sections)) | names | {"id": form.entry_id()}
        summary = save_entries(session, form, kind, {0: row}, [""])
        url = url_for("logbook.entry", table=kind.name, origin=row["id"])
        return Done(url, saved(), [*warnings_of(summary), *more_warnings(summary)])

    return form.attempt(save) or form.show(
        "form.html",
        title=phrase(
            "{action}: {names:commas}", action=kind.new_title, names=tuple(names.values())
        ),
        lead=_about_machine(kind, owner_id) if kind.owner is Owner.MACHINE else NOTHING,
        sections=sections,
        button=button,
        cancel=cancel,
    )


def _about_machine(kind: EntryKind, engine_id: int) -> Message:
    current = current_page()
    needs_parts = kind.subject is not None and kind[kind.subject].required
    if needs_parts and not current.register.components["engine_id"].eq(engine_id).any():
        return NO_PART_TYPES()
    if not kind.carries_meter_hours or engine_id in current.register.without_meter:
        return NOTHING
    meter = browsing.last_readings(current.session, [engine_id]).get(engine_id)
    return METER_SHOWED(hours=meter["hours"], date=meter["date"]) if meter else NOTHING


@blueprint.route("/ships/<id:ship_id>/hours", methods=["GET", "POST"])
@allow(Need.LOG)
def hours(ship_id: int) -> ResponseReturnValue:
    current, grid = current_page(), Grid.of(HOURS, Asked.PER_MACHINE)
    ship = row_of(current.register.ships, ship_id)
    form = Form(inputs.defaults(HOURS) | {"date": current.today.isoformat()})
    serving = current.register.in_service(current.today).engines.index
    serving = serving.difference(current.register.without_meter)
    # One that was retired or lost its meter after the form was opened keeps what was typed for it.
    names = {
        engine["id"]: engine["engine"]
        for engine in with_ids(current.register.engines)
        if engine["ship_id"] == ship_id
        and (engine["id"] in serving or is_filled(form, grid.each, engine["id"]))
    }

    def save(session: Session) -> Done:
        places = {id_: {"ship": ship["ship"], "engine": name} for id_, name in names.items()}
        if not (rows := grid.rows(form, places)):
            raise PmsError(NO_HOURS())
        summary = save_entries(session, form, HOURS, rows, map(str, names))
        url = url_for(".hours", ship_id=ship_id)
        return Done(url, HOURS_SAVED(count=len(rows)), warnings_of(summary, names))

    return form.attempt(save, grid.field_of) or form.show(
        "logbook/hours.html",
        ship=ship,
        engines=names,
        grid=grid,
        meters=browsing.last_readings(current.session, list(names)),
    )
