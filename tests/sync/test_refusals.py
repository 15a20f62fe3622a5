"""A package that is damaged, misdirected or wrong inside is refused whole."""

import hmac
import lzma

import pytest

from pmsapp.sync import envelope, formats, messages
from pmsapp.sync.envelope import PackageError
from tests.sync.sides import AURORA, BOREALIS, run
from tests.wording import says


@pytest.fixture(scope="module")
def package(built, tmp_path_factory):
    """From Aurora: a reading, a failure and its correction, and a stock count."""
    ship = built.reset(tmp_path_factory.mktemp("package")).aurora
    ship.save("hours", run(1))
    ship.save("failures", run(1, position=1, id="17"))
    ship.correct("failures", run(1, position=2, id="17"))
    ship.save("stock", run(1, on_hand=2))
    return ship.pack()


def refusal(side, data):
    return side.refused("sync", "unpack", side.file(data))


def resealed(office, data, change):
    header, body = envelope.read_sealed(data).header, office.opened(data)
    change(body)
    return envelope.seal(header, body, office.key(header))


def test_a_flipped_bit_anywhere_is_refused(package, ashore):
    before, sealed = ashore.contents(), envelope.read_sealed(package)
    key = ashore.key(sealed.header)
    for place in range(len(package)):
        damaged = bytearray(package)
        damaged[place] ^= 1 << place % 8
        with pytest.raises(PackageError):
            # Beyond the header, the database has no part in it but to give the key.
            ashore.unpack(bytes(damaged)) if place < sealed.body_at else envelope.read_sealed(
                bytes(damaged)
            ).open(key)
    assert ashore.contents() == before
    assert ashore.unpack(package).entries == 4


def test_a_file_that_is_no_whole_package_is_refused(package, ashore):
    newest = formats.newest().number
    rest = package.partition(b"\n")[2]
    for data, text in [
        (b"", messages.NO_PACKAGE),
        (b"PK\x03\x04" + package, messages.NO_PACKAGE),
        (package[:40], messages.DAMAGED),
        (package[:-1], messages.WRONG_SIGNATURE),
        (package[: len(package) // 2], messages.WRONG_SIGNATURE),
        (package + b"\n", messages.WRONG_SIGNATURE),
        (package.replace(b"\n", b"\r\n"), messages.DAMAGED),
        (b"pmsapp package 0\n" + rest, messages.DAMAGED),
        (b"pmsapp package 1\n" + rest, messages.WRONG_SIGNATURE),
        (b"pmsapp package %d\n" % (newest + 1) + rest, messages.NEWER_FORMAT),
    ]:
        assert says(refusal(ashore, data), text)
    too_large = refusal(ashore, package.ljust(envelope.LARGEST_PACKAGE + 1))
    assert says(too_large, messages.TOO_LARGE, megabytes=32)


def test_the_trailer_may_gain_keys_and_name_a_format_that_is_not_known_here(package, ashore):
    def with_trailer(text):
        sealed = envelope.read_sealed(package)
        signed = package[: package.rindex(b'{"reads"')] + text
        return signed + hmac.digest(bytes.fromhex(ashore.key(sealed.header)), signed, "sha256")

    for bad in b"{", b'{"reads":0}', b'{"reads":99999999999}':
        assert says(refusal(ashore, with_trailer(bad)), messages.DAMAGED)
    assert ashore.unpack(with_trailer(b'{"reads":99,"later":[]}')).entries == 4
    assert ashore.packed(AURORA).format == formats.newest().number


def test_a_damaged_start_file_makes_no_database(stage):
    stage.blank.database.path.unlink()
    result = stage.blank.invoke("sync", "unpack", stage.blank.file(stage.start_file[:-1]))
    assert says(result.stderr, messages.WRONG_SIGNATURE)
    assert not stage.blank.database.path.exists()


def test_a_package_opens_only_where_it_is_addressed(package, stage, ashore, aboard):
    for_her = ashore.pack(AURORA)
    assert says(refusal(stage.borealis, for_her), messages.ANOTHER_COPY, own="Borealis")
    assert says(refusal(stage.borealis, package), messages.ANOTHER_COPY, own="Borealis")
    assert says(refusal(ashore, for_her), messages.FOR_THE_SHIP)
    assert says(refusal(aboard, package), messages.FOR_THE_OFFICE)
    assert says(refusal(stage.blank, for_her), messages.NEEDS_START_FILE)


def test_another_office_with_a_ship_of_that_name_is_a_stranger(package, stage, aboard):
    other = stage.blank
    other.restore(stage.unenrolled)
    other.enrol()
    assert says(refusal(other, package), messages.UNKNOWN_COPY)
    assert says(refusal(aboard, other.pack()), messages.ANOTHER_COPY)


def test_a_ships_package_cannot_bring_its_own_key(package, ashore):
    key = "ab" * 32
    header = envelope.read_sealed(package).header.model_copy(update={"key": key})
    assert says(
        refusal(ashore, envelope.seal(header, ashore.opened(package), key)), messages.OWN_KEY
    )


def test_a_signed_package_with_a_bad_value_is_refused(package, ashore):
    _, correction = ashore.opened(package).rows["failure"]["uuid"]
    for table, column, value, message in [
        ("stock_count", "ship_id", BOREALIS, messages.ANOTHER_SHIP()),
        ("stock_count", "on_hand", -1, None),
        ("stock_count", "on_hand", None, None),
        ("stock_count", "on_hand", 2**40, None),
        ("stock_count", "part_id", 999, messages.LOST_PART(name="part 999")),
        ("reading", "hours", "many", None),
        ("reading", "hours", "NaN", None),
        ("reading", "hours", -1, None),
        ("reading", "hours", 1e308, None),
        ("reading", "date", "2026-02-30", None),
        ("reading", "date", "0001-01-01", None),
        ("reading", "uuid", "17", None),
        ("reading", "author", "a\x00b", None),
        ("reading", "revision", 1, messages.BREAKS_RULE),
        ("failure", "action", "ignored", messages.BREAKS_RULE),
        ("failure", "supersedes", correction, messages.BROKEN_CHAIN(table="failure")),
        ("failure", "origin", correction, messages.BROKEN_CHAIN(table="failure")),
        ("failure", "revision", 2**31 - 2, messages.BROKEN_CHAIN(table="failure")),
    ]:

        def change(body, table=table, column=column, value=value):
            body.rows[table][column][-1] = value

        message = message or messages.BAD_VALUE(table=table, name=column)
        text, values = (message, {}) if callable(message) else (message.text, message.values)
        assert says(refusal(ashore, resealed(ashore, package, change)), text, **values), value


def test_a_signed_package_with_other_columns_or_tables_is_refused(package, ashore):
    for change, message in [
        (lambda body: body.rows["reading"].pop("hours"), messages.WRONG_COLUMNS),
        (lambda body: body.rows["reading"]["hours"].append(1), messages.WRONG_COLUMNS),
        (
            lambda body: body.rows.update(account={"name": ["x"]}),
            messages.UNKNOWN_TABLE,
        ),
    ]:
        assert says(refusal(ashore, resealed(ashore, package, change)), message)


def test_a_ships_key_writes_nothing_into_another_ships_logbook(package, ashore):
    (hers,) = ashore.logbook(BOREALIS)["failure"]

    def on_her_engine(body):
        body.rows["reading"]["engine_id"] = [hers["engine_id"]]
        body.refers[f"engine {hers['engine_id']}"] = ("Main", None, BOREALIS)

    def under_her_id(body):
        rows = body.rows["failure"]
        rows["uuid"][0] = rows["supersedes"][1] = hers["uuid"]
        rows["origin"] = [hers["uuid"]] * 2

    def correcting_hers(body):
        rows = body.rows["failure"]
        rows["origin"][1] = rows["supersedes"][1] = hers["uuid"]

    before = ashore.logbook(BOREALIS)
    assert says(refusal(ashore, resealed(ashore, package, on_her_engine)), messages.ANOTHER_SHIP)
    backup = ashore.backup()
    for change, taken in ((correcting_hers, 3), (under_her_id, 4)):
        ashore.restore(backup)
        assert ashore.unpack(resealed(ashore, package, change)).entries == taken
        assert ashore.logbook(BOREALIS) == before
        assert ashore.standing("failures", "description", BOREALIS) == [hers["description"]]


def test_a_package_that_unpacks_to_too_much_is_refused(package, ashore, monkeypatch):
    # Filling the real limit takes seconds.
    monkeypatch.setattr(envelope, "_LARGEST_UNPACKED", 2**20)
    sealed = envelope.read_sealed(package)
    signed = package[: sealed.body_at] + lzma.compress(b" " * 2**21, preset=0)
    signature = hmac.digest(bytes.fromhex(ashore.key(sealed.header)), signed, "sha256")
    assert says(refusal(ashore, signed + signature), messages.UNPACKS_TOO_LARGE, megabytes=1)
