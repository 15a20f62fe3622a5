"""The list of disagreements, and settling one from it."""

from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Kind
from pmsapp.web.views.logbook.disagreements import CHANGED_MEANWHILE, SETTLED
from tests.office import ago
from tests.wording import says

ADDRESS = "/logbook/disagreements"


def decide(page, verdict, note=""):
    form = page.form("settle")
    values = form.values.to_dict() | {"verdict": verdict, "note": note}
    return page.visitor.post(form.action, values)


def test_the_office_settles_a_failure_that_was_reported_twice(site):
    site.office.start(hours=[ago(300, 0), ago(1, 5000)], failures=ago(3, cause="Soot"))
    site.office.load(failures=ago(2, cause="<b>Heat</b>"))
    shown = site.user("viewer").get(ADDRESS)
    assert (shown.has("office-settles"), shown.has("settle")) == (True, False)

    listed = site.user("office").get(ADDRESS)
    assert listed.find("disagreement-count").text == "1"
    assert listed.find("disagreement-kind").text == Kind.DUPLICATE_FAILURE.name
    assert says(listed.find("disagreement-text").text, messages.BOTH_FAILURES_COUNT)
    assert "cause Soot <b>Heat</b>" in listed.find("sides").text
    assert [button.get("value") for button in listed.all("verdict")] == ["first", "second", "both"]
    assert len(listed.all("correct-entry")) == 2

    assert decide(listed, "nonsense").status == 422
    settled = decide(listed, "second", "Told by phone")
    assert says(settled.text, SETTLED, verdict=messages.KEEP_SECOND_ENTRY())
    assert settled.has("no-disagreements")
    assert "Told by phone" in settled.find("ruling").text

    late = decide(listed, "first", "<i>Mine</i>")
    assert late.status == 409
    assert says(late.text, CHANGED_MEANWHILE)
    assert "<i>Mine</i>" in late.find("unsaved-remark").text
