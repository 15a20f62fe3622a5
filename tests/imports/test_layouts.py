"""Hours with a column for each engine; whose a sheet's rows are; which table it holds."""

import pytest

from tests.imports.fleet import FLEET, lines, with_fleet, workbook

DAY = "2025-11-01"
ONE = f"Date,Main\n{DAY},100\n"


def hours(result):
    return lines(result, "hours", "ship engine hours")


def test_each_figure_is_a_reading_and_an_empty_cell_is_none(read):
    sheet = (
        "ship,date,Main,Generator 1\nAurora,2025-11-01,30510,12040:30\n"
        "Aurora,2025-12-01,31020,\nBorealis,2025-12-01,N/A,0\n"
    )
    result = with_fleet(read, "hours.csv", sheet)
    assert lines(result, "hours", "ship engine date hours") == [
        "Aurora|Main|2025-11-01|30510",
        "Aurora|Generator 1|2025-11-01|12040.5",
        "Aurora|Main|2025-12-01|31020",
        "Borealis|Generator 1|2025-12-01|0",
    ]
    assert not result.warnings


@pytest.mark.parametrize(
    "sheet",
    [
        f"Date,MAIN ENGINE R/H,No.2 Generator (hrs)\n{DAY},100,200",
        f"Week,Date,Main total,Generator-2,Remarks\n44,{DAY},100,200,ok",
        f"Date,Main,Generator 2\n,R/H,R/H\n{DAY},100,200",
        f"Date,Running hours,\n,Main,Generator 2\n{DAY},100,200\nmerge A1:A2\nmerge B1:C1",
        f"Date,Main,Generator,\n,,1,2\n{DAY},100,,200\nmerge C1:D1",
        f"Date,Main,,Generator 2,\n,This month,Total,This month,Total\n{DAY},7,100,8,200",
    ],
)
def test_an_engine_is_found_under_its_usual_titles(read, sheet):
    result = with_fleet(read, "report.xlsx", {"Aurora": sheet})
    assert hours(result) == ["Aurora|Main|100", "Aurora|Generator 2|200"]


def test_engines_may_be_named_by_numbers_but_sheet1_names_none(read):
    fleet = FLEET | {"engines.csv": "ship,engine,model\nAurora,1,G\nAurora,2,G\n"}
    result = read(fleet | {"hours.xlsx": workbook({"Aurora": f"Date,2,1\n{DAY},1,2"})})
    assert hours(result) == ["Aurora|2|1", "Aurora|1|2"]
    result = read(fleet | {"Aurora hours.xlsx": workbook({"Sheet1": f"Date,Hours\n{DAY},5"})})
    assert "column engine: This column is missing" in result.errors


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        (
            f"Date,Main,Generator 2\n{DAY},1,2",
            "row 1, column Generator 2: Borealis has no engine 'Generator 2'. Did you mean",
        ),
        (f"Date,ME,DG1\n{DAY},1,2", "row 1, column DG1: Borealis has no engine 'DG1'."),
        (f"Date,Main,Main\n{DAY},1,2", "column C (Main): The column Main stands twice"),
        (f"Date,Main,Main R/H\n{DAY},1,2", "column Main R/H: The column Main is for Main too"),
        (f"Report\n\nDate,Main,Generator No.1\n{DAY},1,x", "row 4, column Generator No.1: 'x' is"),
        ("Report\nDATE,Main,Generator 1\n2025-02-30,1,2", "row 3, column DATE: '2025-02-30' is"),
    ],
)
def test_a_fault_is_named_by_the_files_own_row_and_title(read, sheet, said):
    assert said in with_fleet(read, "Borealis hours.csv", sheet).errors


@pytest.mark.parametrize(
    ("name", "content", "ships"),
    [
        ("hours.csv", f"Vessel:,Borealis\n{ONE}", ["Borealis"]),
        ("hours.csv", f"Vessel: M/V Borealis (IMO 9074729)\n{ONE}", ["Borealis"]),
        ("hours.csv", f"Report of MV Borealis for the third quarter\n{ONE}", ["Borealis"]),
        ("Borealis R-H 2025-11.csv", ONE, ["Borealis"]),
        ("Aurora.csv", f"M/V Celeste running hours\n{ONE}", ["Celeste"]),
        ("Aurora.xlsx", {"Aurora": ONE, "Borealis": ONE}, ["Aurora", "Borealis"]),
        ("Aurora.xlsx", {"2024": ONE, "2025": ONE}, ["Aurora", "Aurora"]),
        ("hours.csv", f"Vessel: Aurora\n{ONE}\nVessel: Borealis\n{ONE}", ["Aurora", "Borealis"]),
        ("hours.csv", f"Date,Main\nBorealis\n{DAY},1\nAURORA\n{DAY},2", ["Borealis", "Aurora"]),
    ],
)
def test_the_ship_comes_from_a_title_a_heading_or_a_name(read, name, content, ships):
    assert with_fleet(read, name, content).column("ship", "hours") == ships


def test_the_engine_comes_from_a_sheets_name_or_a_heading(read):
    sheets = {"Main engine": f"Date,Hours\n{DAY},1\nGenerator No. 2\n{DAY},2"}
    result = with_fleet(read, "Aurora hours.xlsx", sheets)
    assert hours(result) == ["Aurora|Main|1", "Aurora|Generator 2|2"]
    assert "From row 3 on the engine is Generator 2." in result.notes


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("Aurora II hours.csv", ONE, "name the ship with --ship"),
        ("Aurora V hours.csv", ONE, "name the ship with --ship"),
        ("hours.xlsx", {"Borealis": f"Vessel: Aurora\n{ONE}"}, "by the sheet's name 'Borealis'"),
        ("list 3.csv", f"ship,engine,date,hours,Leak\nAurora,Main,{DAY},5,x", "with --table"),
    ],
)
def test_what_cannot_be_told_is_refused(read, name, content, said):
    assert said in with_fleet(read, name, content).errors


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("Aurora.csv", f"Vessel: Borealis\n{ONE}", "Borealis, but the file's name has Aurora"),
        ("Aurora.csv", f"Borealis third quarter\n{ONE}", "Aurora, but the title has Borealis"),
        ("Aurora.xlsx", {"Celeste": ONE}, "Only the file's name says"),
        ("Aurora.csv", f"{ONE}Celeste\n{DAY},200", "row 3: 'Celeste'"),
        ("hours.csv", f"Vessel: Borealis\nShip,Date,Main\nAurora,{DAY},1", "and no row does"),
        ("fuel.csv", f"Ship,Date,Main\nAurora,{DAY},1", "taken for hour meters"),
    ],
)
def test_a_doubt_is_said(read, name, content, said):
    result = with_fleet(read, name, content)
    assert not result.errors
    assert said in result.warnings


def test_a_workbooks_other_sheets_are_not_taken_for_hours(read):
    sheet = f"Ship,Date,Main\nAurora,{DAY},"
    sheets = {"hours": sheet + "1", "hours (old)": sheet + "2", "Fuel": sheet + "3", "Cover": "Hi"}
    result = with_fleet(read, "fleet.xlsx", sheets)
    assert hours(result) == ["Aurora|Main|1"]
    assert result.warnings.count("so it is left out") == 3


@pytest.mark.parametrize(
    ("name", "header", "table"),
    [
        ("jobs.csv", "ship,engine,part,job,interval,last done date,last done hours", "planning"),
        ("work.csv", "Vessel,Equipment,Component,Job,Cyl,Interval,Last Done", "planning"),
        ("jobs.csv", "ship,engine,part,job,interval", "planning"),
        ("jobs.csv", "model,part,job,interval,last done", "jobs"),
        ("schedules.csv", "ship,engine,part,job,interval_h", "schedules"),
        ("hours-march.csv", "ship,engine,date,hours,Signed", "hours"),
        ("export.csv", "Vessel,Engine,Date,Running Hours", "hours"),
        ("fleet.csv", "ship,engine,model", "engines"),
        ("fleet.csv", "ship,imo,flag", "ships"),
        ("export.csv", "ship,engine,job,date,hours", "work"),
        ("export.csv", "ship,engine,part,date,cause", "failures"),
        ("export.csv", "ship,engine,part,date,hours", None),
    ],
)
def test_the_table_is_told_by_name_or_by_columns(read, name, header, table):
    assert read({name: header + "\n"}).readings[0].table == table
