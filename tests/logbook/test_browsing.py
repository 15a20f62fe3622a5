from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import HOURS
from pmsapp.logbook.queries import entry_count
from tests.office import ago


def test_the_quick_count_of_entries_is_that_of_the_list(office):
    office.start(hours=[ago(30, 100, id="a"), ago(20, 200, id="b"), ago(10, 300, id="c")])
    office.load(hours=[ago(30, 110, id="a"), ago(20, 200, id="b", withdrawn="yes")])
    office.load(hours=ago(30, 120, id="a"))
    with office.database.read() as session:
        listed = browsing.fetch(session, browsing.latest_entries(HOURS, browsing.Selection()))
        assert entry_count(session, HOURS) == len(listed) == 3
    assert len(office.rows("reading")) == 6
