"""New entries from the office or a ship: wear measurements, and counts of the spares."""

import re
from collections.abc import Sequence
from datetime import date

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.core.errors import PmsError
from pmsapp.core.fields import Asked
from pmsapp.core.frames import Record
from pmsapp.fleet.snapshot import fleet_of
from pmsapp.i18n.message import Message, Plural, Text
from pmsapp.i18n.message import gettext as _
from pmsapp.logbook import browsing, typing_errors
from pmsapp.logbook.kinds import MEASUREMENTS, STOCK
from pmsapp.register.outline import outline
from pmsapp.saving.batches import Summary
from pmsapp.wear.last_measurement import last_wear
from pmsapp.web import inputs
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.forms import ABOUT_ROW, Done, Form, local_url, warnings_of
from pmsapp.web.page import Page, current_page, row_of, with_ids
from pmsapp.web.views.logbook.entry_fields import Grid, is_filled
from pmsapp.web.views.logbook.new_entries import save_entries

blueprint = Blueprint("counting", __name__)

CHOOSE_PART = Text("counting.choose_part", "Choose the part that was measured first.")
NO_SUCH_PART = Text(
    "counting.no_such_part", "{engine} has no such part in service. Choose one of its own."
)
BAD_STEP = Text(
    "counting.bad_step",
    "'{typed}' names no part to measure. Open the form from the machine's page.",
)
NO_WEAR = Text("counting.no_wear", "Enter the wear of at least one position.")
WEAR_SAVED = Plural(
    "counting.wear_saved",
    "{part}: the wear of {count} position is saved.",
    "{part}: the wear of {count} positions is saved.",
)
LIMIT_REACHED = Text(
    "counting.limit_reached", "{part} {positions:ranges}: the wear limit of {limit} is reached."
)
NO_COUNT = Text("counting.no_count", "Enter the count of at least one part.")
COUNT_SAVED = Plural(
    "counting.count_saved",
    "The count of {count} part is saved.",
    "The count of {count} parts is saved.",
)

_STEP = re.compile(r"([0-9]{1,9})-([0-9]{1,9})-(.*)", re.DOTALL)
_THREE_DECIMALS = re.compile(r"[0-9]{1,3}[.,][0-9]{3}")
_NO_THOUSANDS_BELOW = 100


def measuring_url(steps: Sequence[tuple[int, int, str]], day: str, back: str) -> str:
    """Return the way through a form for each (machine's id, part's id, meter), and then `back`."""
    if not steps:
        return back
    (engine_id, part_id, hours), *rest = steps
    return url_for(
        "counting.measure",
        engine_id=engine_id,
        part_id=part_id,
        date=day,
        hours=hours or None,
        then=["{}-{}-{}".format(*step) for step in rest],
        back=back,
    )


@blueprint.route("/engines/<id:engine_id>/measure", methods=["GET", "POST"])
@allow(Need.LOG)
def measure(engine_id: int) -> ResponseReturnValue:
    current = current_page()
    engine, part_id = row_of(current.register.engines, engine_id), query_id("part_id")
    register = current.register.with_engines(current.register.engines.loc[[engine_id]])
    parts = [part for each in outline(register, current.today) for part in each["parts"]]
    worn = [part for part in parts if part["wears"]]
    if part_id is None and len(worn) == 1:
        part_id = worn[0]["id"]
    if part_id is None:
        if request.method == "POST":
            raise PmsError(CHOOSE_PART())
        return current.render("logbook/choose_part.html", engine=engine, types=parts)
    part = next((part for part in parts if part["id"] == part_id), None)
    if part is None:
        raise PmsError(NO_SUCH_PART(engine=engine["engine"]))
    known = last_wear(current.session, fleet_of(current.session, register, current.today))
    lasts = {position: last for (_engine, id_, position), last in known.items() if id_ == part_id}
    return _measure(current, engine, part, lasts)


def _measure(
    current: Page, engine: Record, part: Record, lasts: dict[int, Record]
) -> ResponseReturnValue:
    day = request.args.get("date") or current.today.isoformat()
    grid = Grid.of(MEASUREMENTS, Asked.PER_POSITION)
    form = Form(
        inputs.defaults(MEASUREMENTS) | {"date": day, "hours": request.args.get("hours", "")}
    )
    components = current.register.components
    own = components[
        components["engine_id"].eq(engine["id"]) & components["part_id"].eq(part["id"])
    ]
    # One that was retired after the form was opened keeps what was typed for it.
    positions = [
        n
        for n in sorted(own["position"])
        if n in part["positions"] or is_filled(form, grid.each, n)
    ]
    listed = url_for(
        "logbook.entries",
        table=MEASUREMENTS.name,
        ship=engine["ship"],
        engine_id=engine["id"],
        part_id=part["id"],
    )
    onward = measuring_url(_later_steps(), day, local_url(request.args.get("back"), listed))
    names = {position: _("Position {position}", position=position) for position in positions}

    def save(session: Session) -> Done:
        place = {"ship": engine["ship"], "engine": engine["engine"], "part": part["part"]}
        if not (rows := grid.rows(form, {n: place | {"position": str(n)} for n in positions})):
            raise PmsError(NO_WEAR())
        for row in rows.values():
            row["value"] = _as_decimal(row["value"], part["wear_limit"])
        summary = save_entries(session, form, MEASUREMENTS, rows, map(str, positions))
        saved = _saved(summary, "value")
        doubts = {
            n: typing_errors.wear_doubt(value, on, part, lasts.get(n)) for n, on, value in saved
        }
        form.confirm([ABOUT_ROW(name=names[n], text=doubt) for n, doubt in doubts.items() if doubt])
        message = WEAR_SAVED(part=part["part"], count=len(rows))
        return Done(onward, message, [*_worn_out(part, saved), *warnings_of(summary, names)])

    return form.attempt(save, grid.field_of) or form.show(
        "logbook/measure.html",
        engine=engine,
        part=part,
        positions=positions,
        lasts=lasts,
        grid=grid,
        meter=browsing.last_readings(current.session, [engine["id"]]).get(engine["id"]),
        listed=listed,
        onward=onward,
    )


def _later_steps() -> list[tuple[int, int, str]]:
    """Each is checked against the user's ship when its own form opens."""
    steps = []
    for typed in request.args.getlist("then"):
        if not (found := _STEP.fullmatch(typed)):
            raise PmsError(BAD_STEP(typed=typed))
        steps.append((int(found[1]), int(found[2]), found[3]))
    return steps


def _as_decimal(typed: str, limit: float | None) -> str:
    """1.250 is refused elsewhere as possibly thousands, which a small limit rules out."""
    small = limit is not None and limit < _NO_THOUSANDS_BELOW
    return f"{typed}0" if small and _THREE_DECIMALS.fullmatch(typed) else typed


def _worn_out(part: Record, saved: list[tuple[int, date, float]]) -> list[Message]:
    limit = part["wear_limit"]
    if past := [position for position, _day, value in saved if limit and value >= limit]:
        shown = typing_errors.amount(limit, part["wear_unit"])
        return [LIMIT_REACHED(part=part["part"], positions=past, limit=shown)]
    return []


@blueprint.route("/ships/<id:ship_id>/stock", methods=["GET", "POST"])
@allow(Need.LOG)
def stock(ship_id: int) -> ResponseReturnValue:
    current = current_page()
    ship, register = row_of(current.register.ships, ship_id), current.register.seen_from(ship_id)
    grid = Grid.of(STOCK, Asked.PER_PART)
    form = Form(inputs.defaults(STOCK) | {"date": current.today.isoformat()})
    fitted = set(register.in_service(current.today).components["part_id"])
    parts = {
        part["id"]: part
        for part in with_ids(register.parts.sort_values(["model_id", "part"]))
        if part["id"] in fitted or is_filled(form, grid.each, part["id"])
    }
    names = {id_: f"{part['part']} ({part['model']})" for id_, part in parts.items()}
    lasts = browsing.last_counts(current.session, ship_id)
    listed = url_for("logbook.entries", table=STOCK.name, ship=ship["ship"])

    def save(session: Session) -> Done:
        places = {
            id_: {"ship": ship["ship"], "model": part["model"], "part": part["part"]}
            for id_, part in parts.items()
        }
        if not (rows := grid.rows(form, places)):
            raise PmsError(NO_COUNT())
        summary = save_entries(session, form, STOCK, rows, map(str, parts))
        doubts = {
            id_: typing_errors.stock_doubt(int(on_hand), day, lasts.get(id_))
            for id_, day, on_hand in _saved(summary, "on_hand")
        }
        form.confirm(
            [ABOUT_ROW(name=names[id_], text=doubt) for id_, doubt in doubts.items() if doubt]
        )
        return Done(listed, COUNT_SAVED(count=len(rows)), warnings_of(summary, names))

    return form.attempt(save, grid.field_of) or form.show(
        "logbook/stock.html",
        ship=ship,
        types=list(parts.values()),
        engines=register.in_service(current.today).engines.groupby("model")["engine"].agg(list),
        lasts=lasts,
        grid=grid,
        listed=listed,
    )


def _saved(summary: Summary, column: str) -> list[tuple[int, date, float]]:
    """Return the key, date and figure of each new entry. A form that is sent again makes none."""
    rows = summary.batches[0].rows
    return [
        (key, day.date(), float(figure))
        for key, day, figure in zip(rows.index, rows["date"], rows[column], strict=True)
    ]
