"""One id, given in two places that know nothing of each other."""

from pmsapp.logbook import photos
from pmsapp.logbook.failure_reviews import review_failure
from tests.office import ago
from tests.sync.sides import AURORA, BOREALIS, exchange, run
from tests.web.small_fleet import picture

SHARED = "0d5c7a52-3f0e-4b8e-9c55-1f6a2b7e9d01"


def test_two_ships_with_one_uuid_each_keep_their_entry_and_stay_in_step(stage):
    ashore, first, second = stage.office, stage.borealis, stage.aurora
    first.save("failures", run(2, ship="Borealis", id=SHARED, description="First"))
    second.save("failures", run(3, id=SHARED, description="Second"))
    with second.database.write() as session:
        photos.attach_photo(session, SHARED, photos.photo_uuid(SHARED, b""), picture(), "crew")
    exchange(ashore, first)
    exchange(ashore, second)
    (origin,) = ashore.standing("failures", "origin", AURORA)
    assert [photo.failure_uuid for photo in ashore.rows("photo")] == [origin]

    second.correct("failures", run(3, id=SHARED, description="Corrected on board"))
    exchange(ashore, second)
    assert ashore.standing("failures", "description") == ["Corrected on board"]
    ashore.correct("failures", run(3, id=origin, description="Corrected ashore"))
    with ashore.database.write() as session:
        review_failure(session, origin, "", "clerk", closed=True)
    exchange(ashore, second, rounds=2)
    assert second.standing("failures", "description") == ["Corrected ashore"]
    assert [review.failure_uuid for review in second.rows("failure_review")] == [SHARED]
    assert ashore.standing("failures", "description", BOREALIS) == ["First", "Seen off Narvik"]
    assert second.due_list() == ashore.due_list()
    assert not any(link.resend_all for side in (ashore, second) for link in side.rows("sync_link"))


def test_a_withdrawal_outranks_the_versions_made_of_an_id_used_on_both_sides(ashore, aboard):
    # Several, since by chance alone it would stand one time in three.
    ids = range(8)
    ashore.save("stock", *(ago(n, id=n, on_hand=1) for n in ids))
    aboard.save("stock", *(ago(n, id=n, on_hand=2) for n in ids))
    aboard.correct("stock", *(ago(n, id=n, on_hand=2, withdrawn="yes") for n in ids))
    exchange(ashore, aboard)
    assert ashore.standing("stock", "on_hand") == aboard.standing("stock", "on_hand") == []
    assert sum(case.says("on_hand")[1] == 1 for case in ashore.cases()) == len(ids)
