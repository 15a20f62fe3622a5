"""The forms and pages follow from a kind's declaration: they have each of its fields."""

import pytest

from pmsapp.core.fields import NAMING, Asked, Kind
from pmsapp.logbook.kinds import KINDS, WORK, Owner
from pmsapp.saving.cells import as_cell
from pmsapp.web.views.logbook import reports
from tests.logbook.samples import FLEET, sample, sample_row
from tests.web.logbook.pages import facts, listed
from tests.web.reading import saved

each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)


def typed(spec):
    return None if sample(spec) == "no" else sample(spec)


def check_stored(office, kind):
    last = office.rows(kind.model.__tablename__)[-1]._asdict()
    own = [spec for spec in kind.form_fields if spec.name not in NAMING]
    assert {spec.name: as_cell(last[spec.name]) for spec in own} == {
        spec.name: sample(spec) for spec in own
    }


@each_kind
def test_the_general_form_takes_every_field_and_the_pages_show_it(office, site, kind):
    """Every kind has a form of its own so far, so this gives each the general one as well."""
    ((route, view),) = reports.general_routes([kind])
    site.app.add_url_rule(route, "general", view, methods=["GET", "POST"])
    office.start(**FLEET)
    user = site.user()
    form = user.get(f"/{'engines' if kind.owner is Owner.MACHINE else 'ships'}/1/new/{kind.name}")
    asked = [spec for spec in kind.form_fields if spec.name not in kind.owner_names]
    entry = saved(form.submit(fields={spec.name: typed(spec) for spec in asked}))
    check_stored(office, kind)

    shown = {spec.name: sample(spec) for spec in kind.form_fields if spec.name != "ship"}
    assert {name: text.replace(",", "") for name, text in facts(entry).items()} == shown
    trail = listed(user.get("/admin/audit", of=kind.name))[0]
    for spec in asked:
        if spec.kind in (Kind.NAME, Kind.TEXT):
            assert listed(user.get(f"/logbook/{kind.name}", q=sample(spec).upper())), spec.name
            assert spec.choice_labels or sample(spec) in trail[-1], spec.name
    assert not listed(user.get(f"/logbook/{kind.name}", q="nowhere"))

    if kind.correctable:
        correction = entry.follow("logbook.correct")
        assert correction.form().names >= {spec.name for spec in asked} - NAMING.keys()
        saved(correction.submit())
        assert office.rows(kind.model.__tablename__)[-1].revision == 0
    else:
        assert not entry.has("logbook.correct")
    saved(entry.submit("withdraw"))
    assert office.rows(kind.model.__tablename__)[-1].withdrawn
    check_stored(office, kind)


def test_a_sign_off_asks_for_every_field_of_work_as_often_as_it_is_declared(office, site):
    office.start(**FLEET)
    position = sample_row(WORK)["position"]
    keys = {
        Asked.ONCE: "",
        Asked.PER_MACHINE: "-1",
        Asked.PER_JOB: "-1-1",
        Asked.PER_POSITION: f"-1-1-{position}",
    }
    fields = {
        spec.name + keys[spec.asked]: typed(spec)
        for spec in WORK.form_fields
        if spec.name not in (*NAMING, "position")
    }
    saved(site.user().get("/due/sign-off", item=f"1-1-{position}").submit(fields=fields))
    check_stored(office, WORK)
