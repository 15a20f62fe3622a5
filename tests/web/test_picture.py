from datetime import timedelta

from pmsapp.frames import records
from pmsapp.web.picture import Pictures
from tests.office import OVERHAUL, TODAY, ago


def test_past_months_are_kept_only_while_working_them_out_again_would_give_the_same(office):
    office.start(
        jobs=[OVERHAUL | {"interval_h": 1000}, {"job": "Test", "interval_months": 2}],
        hours=[ago(200, 0), ago(130, 1100, id="a"), ago(20, 2000)],
    )
    days, pictures = [TODAY - timedelta(days=n) for n in (120, 60, 10)], Pictures()

    def shares(source):
        with office.database.read() as session:
            picture = source.current(session, TODAY)
            return [picture.overdue_on(day) for day in days]

    before = shares(pictures)
    for change, kept in (
        ({"work": ago(0, 2100)}, [True, True, False]),
        ({"work": ago(125, 1150, job="Test")}, [False] * 3),
        ({"hours": ago(130, 900, id="a")}, [False] * 3),
        ({"jobs": OVERHAUL | {"interval_h": 800}}, [False] * 3),
    ):
        office.load(**change)
        after = shares(pictures)
        assert [new is old for new, old in zip(after, before, strict=True)] == kept
        assert list(map(records, after)) == list(map(records, shares(Pictures())))
        before = after
