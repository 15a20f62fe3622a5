"""Photos: which files are taken, what is left of them, and whose report they join."""

import io
from urllib.parse import quote

import pytest
from PIL import ExifTags, Image

from pmsapp.api.messages import TOO_LARGE
from pmsapp.core.errors import FieldError
from pmsapp.logbook import messages
from pmsapp.logbook.photos import redrawn
from tests.api.ship import entry, item, picture
from tests.office import ago
from tests.wording import says

UUID = "0d5c7a52-3f0e-4b8e-9c55-1f6a2b7e9d01"
NO_PICTURES = {
    "empty": b"",
    "svg": b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>",
    "gif": picture("GIF"),
    "half a jpeg": picture()[:1500],
    "half a png": picture("PNG")[:300],
}


def send(ship, id_, file):
    return ship.send("POST", f"/failures/{quote(id_, safe='')}/photos", data=file).json


def opened(jpeg):
    return Image.open(io.BytesIO(jpeg), formats=["JPEG"])


def test_only_the_picture_is_stored_and_only_once(office, aurora):
    exif = Image.Exif()
    exif[ExifTags.Base.Make] = "Telltale"
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitude] = (12.0, 30.0, 0.0)
    file = picture(exif=exif, comment="Telltale") + b"<script>Telltale</script>"
    aurora.post("failures", entry("failures", UUID))
    assert [send(aurora, UUID, file)["status"] for _ in range(2)] == [201, 200]
    assert send(aurora, f"{UUID}\0", file)["status"] == 404
    (stored,) = office.rows("photo")
    assert (stored.failure_uuid, stored.jpeg) == (UUID, redrawn(file))
    assert b"Telltale" not in stored.jpeg
    assert not opened(stored.jpeg).getexif()


@pytest.mark.parametrize("name", NO_PICTURES)
def test_what_is_no_whole_jpeg_or_png_is_refused(name):
    with pytest.raises(FieldError) as refusal:
        redrawn(NO_PICTURES[name])
    assert refusal.value.message.has(messages.NOT_A_PHOTO)


def test_a_small_file_of_too_many_pixels_is_refused():
    with pytest.raises(FieldError) as refusal:
        redrawn(picture("PNG", Image.new("1", (4001, 4000))))
    assert says(refusal.value.message, messages.PHOTO_TOO_LARGE, millions=16)


def test_a_photo_is_turned_upright_and_shrunk():
    lying = Image.new("L", (1600, 200), "white")
    lying.paste(0, (0, 0, 800, 200))
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    upright = opened(redrawn(picture(image=lying, exif=exif))).convert("L")
    assert upright.size == (160, 1280)
    assert upright.getpixel((80, 100)) < 10 < 245 < upright.getpixel((80, 1200))


@pytest.mark.parametrize(
    ("kind", "mode", "colour", "seen"),
    [
        ("PNG", "RGBA", (0, 0, 0, 0), (255, 255, 255)),
        ("PNG", "I;16", 2**15, (128, 128, 128)),
        ("JPEG", "CMYK", (0, 255, 255, 0), (255, 0, 0)),
    ],
)
def test_a_picture_keeps_its_look_in_any_colour_mode(kind, mode, colour, seen):
    stored = opened(redrawn(picture(kind, Image.new(mode, (8, 8), colour))))
    assert stored.getpixel((4, 4)) == pytest.approx(seen, abs=3)


def test_damaged_exif_does_not_cost_the_picture():
    assert opened(redrawn(picture("PNG", exif=b"Exif\0\0damaged"))).size == (256, 256)


def test_a_photo_joins_only_a_report_of_the_same_ship(office, aurora, borealis):
    aurora.batch(item("failures", UUID), item("failures", "17"))
    for ship, id_ in [(borealis, UUID), (borealis, "17"), (aurora, "18")]:
        assert send(ship, id_, picture())["status"] == 404
    assert office.rows("photo") == []


def test_any_id_that_a_report_can_have_can_be_given_in_the_address(office, aurora):
    ids = ["/1", "2026/7", "a//b/", "x/photos", "№ 5?#%20", "two\nlines", ".."]
    aurora.batch(*(item("failures", id_) for id_ in ids))
    assert [send(aurora, id_, picture())["status"] for id_ in ids] == [201] * len(ids)
    joined = [photo.failure_uuid for photo in office.rows("photo")]
    assert joined == [report.origin for report in office.rows("failure")]


def test_an_imported_report_takes_a_photo_under_its_listed_id(office, aurora):
    office.load(failures=[ago(9), ago(30)])
    office.load(failures=ago(9, id="given later"))
    ids = [report["id"] for report in aurora.get("failures")["items"]]
    assert ids[0] == "given later"
    assert [send(aurora, id_, picture())["status"] for id_ in ids] == [201, 201]
    assert office.rows("contact")
    assert office.rows("api_token")[0].used_at


def test_a_report_takes_five_photos_of_up_to_two_megabytes(office, aurora):
    aurora.post("failures", entry("failures", "1"))
    largest = picture().ljust(2 * 2**20)
    assert says(send(aurora, "1", largest + b" ")["error"], TOO_LARGE, megabytes=2)
    assert list(send(aurora, "1", b"text")["fields"]) == ["photo"]
    files = [largest, *(picture(quality=50 + n) for n in range(5)), largest]
    assert [send(aurora, "1", file)["status"] for file in files] == [*[201] * 5, 422, 200]
