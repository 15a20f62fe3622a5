from pathlib import Path

from tests.office import OVERHAUL, at, on

CLEAN = "model,part,quantity,part_cost,critical\nM,Клапан,6,9.99,yes\n"


def parts_file(office, content, name="parts.csv"):
    path = office.folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_one_bad_row_saves_nothing_and_the_mended_file_is_saved_once(office):
    readings = [at(100 * n) for n in range(50)]
    register = {"ships": {}, "engines": {}, "parts": {}}
    broken = [*readings[:38], readings[38] | {"hours": "38OO"}, *readings[39:]]
    assert "hours.csv, row 40, column hours: '38OO' is not a number" in office.reject(
        **register, hours=broken
    )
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
    places = [line.split(".csv, ")[1].split(":")[0] for line in message.splitlines()[:-1]]
    assert places == [
        *("row 2, column step_h", "row 4, column hours", "row 5, column date"),
        *("row 3, column interval_h", "row 2, column quantity", "row 2, column critical"),
        *("row 2, column imo", "row 4, column engine"),
    ]


def test_an_unreadable_file_does_not_make_errors_of_the_rows_that_name_it(office):
    message = office.reject(ships="name,imo\nAurora,\n", engines={}, hours=at(0))
    assert "ships.csv, row 1, column ship: This column is missing" in message
    assert "1 error;" in message


def test_a_dry_run_counts_and_writes_nothing(office):
    before = office.contents()
    (table,) = office.json("import", office.files(ships={}), "--dry-run")
    assert table["added"] == 1
    assert office.contents() == before


def test_a_separator_that_the_column_does_not_settle_needs_the_option(office):
    path = parts_file(office, "model;part;mean_life_h\nM;Valve;12.000\n")
    assert "--decimal point or --decimal comma" in office.refused("import", path)
    for mark, value in (("comma", 12000), ("point", 12)):
        office.run("import", path, "--decimal", mark)
        assert [part.mean_life_h for part in office.rows("part_type")] == [value]


def test_an_unknown_name_gets_the_nearest_as_a_suggestion(office):
    office.start()
    assert "Did you mean 'Aurora'?" in office.reject(hours=at(100, ship="Avrora"))


def test_a_date_that_could_be_read_in_two_ways_is_refused(office):
    office.start()
    assert "as in 2025-11-03" in office.reject(hours=on("02/05/2025", 100))


def test_an_unknown_column_or_file_is_reported(office):
    folder = office.files(ships={"flag": "Malta"})
    (folder / "ships (old).csv").write_text("ship\nOld\n")
    result = office.run("import", folder)
    assert "column flag: ships has no such column" in result.stderr
    assert "ships (old).csv: No table has this name" in result.stderr
    assert len(office.rows("ship")) == 1
    (folder / "failure.csv").touch()
    assert "Did you mean 'failures'?" in office.refused("import", folder)


def test_a_single_file_is_known_by_a_word_of_its_name(office):
    assert office.json("import", parts_file(office, CLEAN, "Parts-2026.csv"))[0]["table"] == "parts"
    assert "Name the file after its table" in office.refused(
        "import", parts_file(office, CLEAN.replace("critical", "maker"), "x.csv")
    )
    assert "no such file" in office.refused("import", office.folder / "hours.csv")
    assert "has no <table>.csv" in office.refused("import", office.files())


def test_text_stays_text(office):
    name = "NA'); DROP TABLE ship; -- [bold]=1+1 %s"
    office.start(ships=[{"ship": name}, {"ship": "NA"}], engines={"ship": name}, jobs=OVERHAUL)
    assert [ship.name for ship in office.rows("ship")] == [name, "NA"]
    assert name in office.run("due", "--ship", name).stdout


def test_the_documented_example_leads_to_an_approved_interval(office):
    assert "Warning" not in office.run("import", Path(__file__).parents[2] / "docs/example").stderr
    office.run("optimise")
    assert [row["approved"] for row in office.json("approve", "--ship", "Example")] == [True, True]
