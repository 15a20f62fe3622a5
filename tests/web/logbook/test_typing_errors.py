"""What is allowed but is probably a typing error is held back once, or pointed out."""

from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.logbook.kinds.failures import STOP_TOO_LONG
from pmsapp.web.forms import SEND_AGAIN
from pmsapp.web.views.due import job_forms
from tests.office import OVERHAUL, TODAY, ago
from tests.web.reading import faults, saved, stored
from tests.wording import says

RUNNING = [ago(300, 0), ago(1, 5900)]


def doubted(page):
    assert page.status == 422, page.text
    assert says(page.text, SEND_AGAIN)
    return page


def test_a_job_signed_off_again_or_in_the_wrong_year_is_questioned(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    user, address = site.user(), "/due/sign-off?item=1-1-1"
    early = doubted(user.get(address).submit(date="2016-05-20"))
    assert says(early.text, job_forms.BEFORE_INTERVAL, date="2016-05-20")
    saved(user.get(address).submit(date=ago(12)["date"]))
    again = doubted(user.get(address).submit())
    assert says(again.text, job_forms.JUST_DONE, since=ago(12)["date"])
    assert len(office.rows("work")) == 1
    saved(again.submit())
    assert stored(office, "work", "date") == [(ago(12)["date"],), (TODAY,)]


def test_an_interval_far_from_the_makers_is_questioned_and_a_dash_is_no_reference(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    form = site.user().get("/schedules/1/1/set")
    assert faults(form.submit(interval_h=7000, reference="-", reason="Trial")).keys() == {
        "reference"
    }
    long = doubted(form.submit(interval_h=60000, reference="Letter 7", reason="Trial"))
    # Another typing error is another question.
    short = doubted(long.submit(interval_h=600))
    assert office.due()["current_h"] == 6000
    saved(short.submit())
    assert office.due()["current_h"] == 600


def test_a_model_that_nearly_exists_is_questioned(office, site):
    office.load(ships={}, engines={"model": "Type 6S50"})
    form = site.user().get("/ships/1/engines/new")
    near = doubted(form.submit(engine="B", model="Type 6S 50"))
    assert says(near.text, DID_YOU_MEAN, name="Type 6S50")
    saved(form.submit(engine="B", model="Pump"))


def test_a_stop_that_cannot_have_ended_yet_is_pointed_out(office):
    office.start(hours=RUNNING)
    assert says(office.load(failures=ago(2, stop_hours=400)).stderr, STOP_TOO_LONG)
    assert not says(office.load(failures=ago(20, stop_hours=400)).stderr, STOP_TOO_LONG)
