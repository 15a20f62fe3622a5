"""Photos go to the office, a few at a time."""

import io
import random

from PIL import Image

from pmsapp.cli.sync import PHOTOS_LEFT
from pmsapp.logbook.photos import attach_photo, photo_uuid
from pmsapp.sync import envelope, messages
from pmsapp.sync.photo_rows import PHOTO_BUDGET
from tests.sync.sides import AURORA, exchange, run
from tests.wording import says


def add_photos(ship, *sizes):
    """Small pictures, padded to these sizes."""
    if not ship.rows("failure"):
        ship.save("failures", run(1, position=1))
    origin = ship.rows("failure")[0].uuid
    with ship.database.write() as session:
        for size in sizes:
            picture = io.BytesIO()
            Image.frombytes("L", (8, 8), random.randbytes(64)).save(picture, "JPEG")
            jpeg = picture.getvalue().ljust(size, b"\0")
            attach_photo(session, origin, photo_uuid(origin, jpeg), jpeg, "crew")


def photos(side):
    return [row.uuid for row in side.rows("photo")]


def test_a_package_takes_photos_up_to_its_budget_but_always_one(ashore, aboard):
    add_photos(aboard, PHOTO_BUDGET - 1000, 1000, 1000, PHOTO_BUDGET + 1)
    sent = []
    for _ in range(4):
        packed = aboard.packed()
        sent.append((packed.photos, packed.photos_left, ashore.unpack(packed.data).photos))
        answer = ashore.pack(AURORA)
        assert ashore.opened(answer).photos is None
        aboard.unpack(answer)
    assert sent == [(2, 2, 2), (1, 1, 1), (1, 0, 1), (0, 0, 0)]
    assert photos(ashore) == photos(aboard)
    assert max(len(row.jpeg) for row in ashore.rows("photo")) < 1000, "redrawn, so not padded"


def test_a_photo_goes_until_it_is_acknowledged_and_is_stored_once(ashore, aboard):
    add_photos(aboard, 1000)
    aboard.pack()
    aboard.unpack(ashore.pack(AURORA))
    assert [ashore.unpack(aboard.pack()).photos for _ in range(2)] == [1, 0]
    assert photos(ashore) == photos(aboard)


def test_a_late_package_has_no_photo_sent_again(ashore, aboard):
    add_photos(aboard, 1000)
    late = aboard.pack()
    add_photos(aboard, 1000)
    exchange(ashore, aboard)
    ashore.unpack(late)
    aboard.unpack(ashore.pack(AURORA))
    assert aboard.packed().photos == 0


def test_photos_may_be_left_for_later(ashore, aboard):
    add_photos(aboard, 1000)
    path = aboard.folder / "light.pms"
    told = aboard.run("sync", "pack", "--no-photos", "-o", path).stderr
    assert says(told, PHOTOS_LEFT, count=1)
    result = ashore.unpack(path.read_bytes())
    assert (result.entries, result.photos) == (1, 0)
    aboard.unpack(ashore.pack(AURORA))
    assert ashore.unpack(aboard.pack()).photos == 1


def test_a_restored_office_gets_its_photos_again(ashore, aboard):
    backup = ashore.backup()
    add_photos(aboard, 1000)
    exchange(ashore, aboard)
    ashore.restore(backup)
    add_photos(aboard, 1000)
    exchange(ashore, aboard, rounds=2)
    assert photos(ashore) == photos(aboard)


def test_a_package_whose_photo_is_no_picture_is_refused(ashore, aboard):
    add_photos(aboard, 1000)
    data = aboard.pack()
    header, body = envelope.read_sealed(data).header, aboard.opened(data)
    body.photos["jpeg"] = ["PHN2Zz4="]
    path = ashore.file(envelope.seal(header, body, aboard.key(header)))
    assert says(ashore.refused("sync", "unpack", path), messages.BAD_FIELD, name="photo")
