"""Hours with a column for each engine; whose a sheet's rows are; which table it holds."""

import pytest

from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.imports import messages
from pmsapp.saving import cell_messages
from tests.imports.fleet import FLEET, lines, with_fleet, workbook
from tests.imports.remarks import in_one, remark, taken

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
    assert remark(messages.OWNER_COLUMN_MISSING, at=(1, "engine")) in result.errors


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        (
            f"Date,Main,Generator 2\n{DAY},1,2",
            remark(
                messages.NO_SUCH_MACHINE, (1, "Generator 2"), ship="Borealis", engine="Generator 2"
            ),
        ),
        (f"Date,Main,Generator 2\n{DAY},1,2", remark(DID_YOU_MEAN, name="Generator 1")),
        (
            f"Date,ME,DG1\n{DAY},1,2",
            remark(messages.NO_SUCH_MACHINE, (1, "DG1"), ship="Borealis", engine="DG1"),
        ),
        (f"Date,Main,Main\n{DAY},1,2", remark(messages.COLUMN_TWICE, (1, "C (Main)"), name="Main")),
        (
            f"Date,Main,Main R/H\n{DAY},1,2",
            remark(messages.MACHINE_TWICE, (1, "Main R/H"), title="Main", engine="Main"),
        ),
        (
            f"Report\n\nDate,Main,Generator No.1\n{DAY},1,x",
            remark(cell_messages.NOT_A_NUMBER, (4, "Generator No.1"), cell="x"),
        ),
        (
            "Report\nDATE,Main,Generator 1\n2025-02-30,1,2",
            remark(cell_messages.NOT_A_DATE, (3, "DATE"), cell="2025-02-30"),
        ),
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
    assert remark(messages.OWNER_FROM_ROW["engine"], row=3, name="Generator 2") in result.notes


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("Aurora II hours.csv", ONE, remark(messages.OWNER_COLUMN_MISSING, owner="ship")),
        ("Aurora V hours.csv", ONE, remark(messages.OWNER_COLUMN_MISSING, owner="ship")),
        (
            "hours.xlsx",
            {"Borealis": f"Vessel: Aurora\n{ONE}"},
            remark(messages.TITLE_AND_SHEET_DIFFER, title="Aurora", sheet="Borealis"),
        ),
        (
            "list 3.csv",
            f"ship,engine,date,hours,Leak\nAurora,Main,{DAY},5,x",
            remark(messages.NAME_THE_FILE),
        ),
    ],
)
def test_what_cannot_be_told_is_refused(read, name, content, said):
    assert said in with_fleet(read, name, content).errors


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("Aurora.csv", f"Vessel: Borealis\n{ONE}", taken("Borealis", "file", "Aurora")),
        ("Aurora.csv", f"Borealis third quarter\n{ONE}", taken("Aurora", "title", "Borealis")),
        ("Aurora.xlsx", {"Celeste": ONE}, [remark(messages.ONLY_FILE_NAMES_OWNER, name="Aurora")]),
        (
            "Aurora.csv",
            f"{ONE}Celeste\n{DAY},200",
            [remark(messages.NO_DATE_OR_READINGS, (3,), cell="Celeste")],
        ),
        (
            "hours.csv",
            f"Vessel: Borealis\nShip,Date,Main\nAurora,{DAY},1",
            [remark(messages.TITLE_NOT_IN_ROWS, name="Borealis")],
        ),
        ("fuel.csv", f"Ship,Date,Main\nAurora,{DAY},1", [remark(messages.TAKEN_FOR_HOURS)]),
    ],
)
def test_a_doubt_is_said(read, name, content, said):
    result = with_fleet(read, name, content)
    assert not result.errors
    assert in_one(result.warnings, *said)


def test_a_workbooks_other_sheets_are_not_taken_for_hours(read):
    sheet = f"Ship,Date,Main\nAurora,{DAY},"
    sheets = {"hours": sheet + "1", "hours (old)": sheet + "2", "Fuel": sheet + "3", "Cover": "Hi"}
    result = with_fleet(read, "fleet.xlsx", sheets)
    assert hours(result) == ["Aurora|Main|1"]
    assert result.warnings.count(remark(messages.TO_IMPORT_SHEET)) == 3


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
        ("export.csv", "ship,engine,part,date,serial,remarks", None),
    ],
)
def test_the_table_is_told_by_name_or_by_columns(read, name, header, table):
    assert read({name: header + "\n"}).readings[0].table == table
