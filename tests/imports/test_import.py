from pathlib import Path

from pmsapp.cli import importing
from pmsapp.core.errors import IN_CELL, IN_SOURCE, NOTHING_SAVED
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.imports import messages
from pmsapp.saving import cell_messages
from tests.office import OVERHAUL, at, on
from tests.wording import said, says

CLEAN = "model,part,quantity,part_cost,critical\nM,Клапан,6,9.99,yes\n"


def parts_file(office, content, name="parts.csv"):
    path = office.folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_one_bad_row_saves_nothing_and_the_corrected_file_is_saved_once(office):
    readings = [at(100 * n) for n in range(50)]
    register = {"ships": {}, "engines": {}, "parts": {}}
    broken = [*readings[:38], readings[38] | {"hours": "38OO"}, *readings[39:]]
    (error,) = said(office.reject(**register, hours=broken), IN_CELL, row=40, column="hours")
    assert error["source"].endswith("hours.csv")
    assert says(error["text"], cell_messages.NOT_A_NUMBER, cell="38OO")
    office.load(**register, hours=readings)
    office.load(**register, hours=readings)
    assert len(office.rows("reading")) == 50


def test_every_fault_is_reported_at_once_and_none_that_merely_follows(office):
    message = office.reject(
        ships={"imo": "9074728"},
        engines={"step_h": 0},
        parts={"critical": "maybe", "quantity": "six"},
        jobs=[OVERHAUL, {"job": "Clean", "interval_h": "often"}],
        hours=[at(0), at(100), on("2015-01-07", 5000), on("2015-02-30", 200)],
        work=[at(100), at(100, job="Clean"), at(100, engine="Aux")],
    )
    found = [said(line, IN_CELL)[0] for line in message.splitlines()[:-1]]
    assert [(int(error["row"]), error["column"]) for error in found] == [
        *((2, "step_h"), (4, "hours"), (5, "date")),
        *((3, "interval_h"), (2, "quantity"), (2, "critical")),
        *((2, "imo"), (4, "engine")),
    ]


def test_an_unreadable_file_does_not_make_errors_of_the_rows_that_name_it(office):
    message = office.reject(ships="name,imo\nAurora,\n", engines={}, hours=at(0))
    (error,) = said(message, IN_CELL, row=1, column="ship")
    assert error["source"].endswith("ships.csv")
    assert says(error["text"], messages.COLUMN_MISSING)
    assert says(message, NOTHING_SAVED, count=1)


def test_a_dry_run_counts_and_writes_nothing(office):
    before = office.contents()
    (table,) = office.json("import", office.files(ships={}), "--dry-run")
    assert table["added"] == 1
    assert office.contents() == before


def test_a_separator_that_the_column_does_not_settle_needs_the_option(office):
    path = parts_file(office, "model;part;mean_life_h\nM;Valve;12.000\n")
    assert says(
        office.refused("import", path), cell_messages.WHICH_DECIMAL_MARK, decimal="--decimal"
    )
    for mark, value in (("comma", 12000), ("point", 12)):
        office.run("import", path, "--decimal", mark)
        assert [part.mean_life_h for part in office.rows("part_type")] == [value]


def test_an_unknown_name_gets_the_nearest_as_a_suggestion(office):
    office.start()
    assert says(office.reject(hours=at(100, ship="Avrora")), DID_YOU_MEAN, name="Aurora")


def test_a_date_that_could_be_read_in_two_ways_is_refused(office):
    office.start()
    assert says(
        office.reject(hours=on("02/05/2025", 100)),
        cell_messages.WHICH_DATE_ORDER,
        cell="02/05/2025",
    )


def test_an_unknown_column_or_file_is_reported(office):
    folder = office.files(ships={"flag": "Malta"})
    (folder / "ships (old).csv").write_text("ship\nOld\n")
    result = office.run("import", folder)
    assert says(result.stderr, IN_CELL, column="flag", text=messages.COLUMN_LEFT_OUT(table="ships"))
    old = str(folder / "ships (old).csv")
    assert says(result.stderr, IN_SOURCE, source=old, text=messages.FILE_LEFT_OUT())
    assert says(result.stderr, importing.WARNING)
    assert len(office.rows("ship")) == 1
    (folder / "failure.csv").touch()
    assert says(office.refused("import", folder), DID_YOU_MEAN, name="failures")


def test_a_single_file_is_known_by_a_word_of_its_name(office):
    assert office.json("import", parts_file(office, CLEAN, "Parts-2026.csv"))[0]["table"] == "parts"
    unnamed = parts_file(office, CLEAN.replace("critical", "maker"), "x.csv")
    assert says(office.refused("import", unnamed), messages.NAME_THE_FILE)
    assert says(office.refused("import", office.folder / "hours.csv"), messages.NO_SUCH_PATH)
    assert says(office.refused("import", office.files()), messages.NO_TABLE_IN_FOLDER)


def test_text_stays_text(office):
    name = "NA'); DROP TABLE ship; -- [bold]=1+1 %s"
    office.start(ships=[{"ship": name}, {"ship": "NA"}], engines={"ship": name}, jobs=OVERHAUL)
    assert [ship.name for ship in office.rows("ship")] == [name, "NA"]
    assert name in office.run("due", "--ship", name).stdout


def test_the_documented_example_leads_to_an_approved_interval(office):
    result = office.run("import", Path(__file__).parents[2] / "docs/example")
    assert not says(result.stderr, importing.WARNING)
    office.run("optimise")
    assert [row["approved"] for row in office.json("approve", "--ship", "Example")] == [True, True]
