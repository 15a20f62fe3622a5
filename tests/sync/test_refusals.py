"""A package that is damaged, misdirected or wrong inside is refused whole."""

import hmac
import lzma

import pytest

from pmsapp.sync import envelope
from pmsapp.sync.envelope import PackageError
from tests.sync.sides import AURORA, BOREALIS, run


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
    for data, message in [
        (b"", "not a pmsapp package"),
        (b"PK\x03\x04" + package, "unzip it first"),
        (package[:40], "damaged"),
        (package[:-1], "damaged"),
        (package[: len(package) // 2], "damaged"),
        (package + b"\n", "damaged"),
        (package.replace(b"\n", b"\r\n"), "damaged"),
        (package.replace(b"package 1", b"package 2", 1), "Install the newer pmsapp"),
        (package.ljust(envelope.LARGEST_PACKAGE + 1), "over 32 MB"),
    ]:
        assert message in refusal(ashore, data)


def test_a_damaged_start_file_makes_no_database(stage):
    stage.blank.database.path.unlink()
    result = stage.blank.invoke("sync", "unpack", stage.blank.file(stage.start_file[:-1]))
    assert "damaged" in result.stderr
    assert not stage.blank.database.path.exists()


def test_a_package_opens_only_where_it_is_addressed(package, stage, ashore, aboard):
    for_her = ashore.pack(AURORA)
    assert "this copy of Borealis is no part" in refusal(stage.borealis, for_her)
    assert "this copy of Borealis is no part" in refusal(stage.borealis, package)
    assert "addressed to the ship" in refusal(ashore, for_her)
    assert "addressed to the office" in refusal(aboard, package)
    assert "needs its start file first" in refusal(stage.blank, for_her)


def test_another_office_with_a_ship_of_that_name_is_a_stranger(package, stage, aboard):
    other = stage.blank
    other.restore(stage.unenrolled)
    other.enrol()
    assert "has not enrolled that copy" in refusal(other, package)
    assert "no part of that" in refusal(aboard, other.pack())


def test_a_ships_package_cannot_bring_its_own_key(package, ashore):
    key = "ab" * 32
    header = envelope.read_sealed(package).header.model_copy(update={"key": key})
    assert "key of its own" in refusal(ashore, envelope.seal(header, ashore.opened(package), key))


def test_a_signed_package_with_a_bad_value_is_refused(package, ashore):
    _, correction = ashore.opened(package).rows["failure"]["uuid"]
    for table, column, value, message in [
        ("stock_count", "ship_id", BOREALIS, "another ship"),
        ("stock_count", "on_hand", -1, "bad on_hand"),
        ("stock_count", "on_hand", None, "bad on_hand"),
        ("stock_count", "on_hand", 2**40, "bad on_hand"),
        ("stock_count", "part_id", 999, "part 999"),
        ("reading", "hours", "many", "bad hours"),
        ("reading", "hours", "NaN", "bad hours"),
        ("reading", "hours", -1, "bad hours"),
        ("reading", "hours", 1e308, "bad hours"),
        ("reading", "date", "2026-02-30", "bad date"),
        ("reading", "date", "0001-01-01", "bad date"),
        ("reading", "uuid", "17", "bad uuid"),
        ("reading", "author", "a\x00b", "bad author"),
        ("reading", "revision", 1, "rule of the database"),
        ("failure", "action", "ignored", "rule of the database"),
        ("failure", "supersedes", correction, "does not follow"),
        ("failure", "origin", correction, "does not follow"),
        ("failure", "revision", 2**31 - 2, "does not follow"),
    ]:

        def change(body, table=table, column=column, value=value):
            body.rows[table][column][-1] = value

        assert message in refusal(ashore, resealed(ashore, package, change)), (column, value)


def test_a_signed_package_with_other_columns_or_tables_is_refused(package, ashore):
    for change, message in [
        (lambda body: body.rows["reading"].pop("hours"), "columns of this format"),
        (lambda body: body.rows["reading"]["hours"].append(1), "columns of this format"),
        (
            lambda body: body.rows.update(account={"name": ["x"]}),
            "a kind that this format does not",
        ),
    ]:
        assert message in refusal(ashore, resealed(ashore, package, change))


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
    assert "entries for another ship" in refusal(ashore, resealed(ashore, package, on_her_engine))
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
    assert "unpacks to over 1 MB" in refusal(ashore, signed + signature)
