"""The review list of disagreements."""

from dataclasses import dataclass
from uuid import UUID

import sqlalchemy as sa
from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.core.errors import ConflictError
from pmsapp.i18n.message import Text
from pmsapp.logbook.disagreements import rulings
from pmsapp.logbook.disagreements.case import Disagreement, Kind
from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.logbook.disagreements.verdicts import Side, Verdict, verdicts
from pmsapp.logbook.models import Ruling
from pmsapp.logbook.photos import reports_with_photos
from pmsapp.register.queries import load_register
from pmsapp.sync.provenance import side_namer
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form
from pmsapp.web.page import current_page
from pmsapp.web.paging import page_of_list
from pmsapp.web.views.admin import trail

blueprint = Blueprint("disagreements", __name__, url_prefix="/logbook/disagreements")

_PER_PAGE, _SETTLED_SHOWN = 20, 10

SETTLED = Text("disagreements.settled", "It is settled. {verdict}.")
CHANGED_MEANWHILE = Text(
    "disagreements.changed_meanwhile",
    "Somebody has settled or changed this meanwhile. The list below is up to date.",
)


@dataclass(frozen=True)
class _Shown:
    """One disagreement, as the page shows it."""

    case: Disagreement
    token: str
    sides: list[Side]
    lines: dict[str, list[object]]
    """By field, what each side says."""
    verdicts: dict[str, Verdict]

    @property
    def passes_on_details(self) -> bool:
        return any(verdict.inherits for verdict in self.verdicts.values())

    def may_correct(self, side: Side) -> bool:
        """Of two versions, a verdict must first choose the one to correct."""
        return side.table.correctable and self.case.kind is not Kind.CONFLICTING_EDITS


@blueprint.get("")
@allow(Need.READ)
def page() -> ResponseReturnValue:
    return _show(Form())


@blueprint.post("/<id:ship_id>/<uuid:key>")
@allow(Need.OFFICE)
def settle(ship_id: int, key: UUID) -> ResponseReturnValue:
    current, form = current_page(), Form()

    def save(session: Session) -> Done:
        found = find_disagreements(
            session, load_register(session).of_ships([ship_id]), current.today
        )
        case = next((c for c in found if (c.key, _token(c)) == (str(key), form["token"])), None)
        if case is None:
            raise ConflictError(CHANGED_MEANWHILE())
        said = form["verdict"], form["note"], current.submission(), side_namer(session)
        verdict = rulings.settle(session, case, *said)
        return Done(url_for(".page", ship=request.args.get("ship")), SETTLED(verdict=verdict.text))

    return form.attempt(save) or _show(form)


def _token(case: Disagreement) -> str:
    """Name the revisions that were shown, in their order."""
    return " ".join(f"{table}-{seq}" for table, seq in case.sides)


def _show(form: Form) -> tuple[str, int]:
    current = current_page()
    paged = page_of_list(current.disagreements, _PER_PAGE)
    sides = rulings.load_sides(current.session, paged.rows, side_namer(current.session))
    origins = [side.entry["origin"] for pair in sides for side in pair]
    pictured = reports_with_photos(current.session, origins)
    settled = trail.rulings().limit(_SETTLED_SHOWN)
    if current.ship_id:
        settled = settled.where(Ruling.ship_id == sa.literal(current.ship_id))
    return form.show(
        "logbook/disagreements.html",
        paged=paged,
        cases=[_case(case, pair, pictured) for case, pair in zip(paged.rows, sides, strict=True)],
        settled=current.session.execute(settled).mappings().all(),
    )


def _case(case: Disagreement, sides: list[Side], pictured: set[str]) -> _Shown:
    said = [
        trail.content(side.table, side.entry)
        | {"withdrawn": side.entry["withdrawn"] or None}
        | {"photo": side.entry["origin"] in pictured or None}
        for side in sides
    ]
    names = dict.fromkeys(name for content in said for name in content)
    lines = {name: [content.get(name) for content in said] for name in names}
    stated = {name: values for name, values in lines.items() if _says_something(name, values)}
    return _Shown(case, _token(case), sides, stated, verdicts(case.kind, sides))


def _says_something(name: str, values: list[object]) -> bool:
    return any(value is not None and (value or name != "fitted_age_h") for value in values)
