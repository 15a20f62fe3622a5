"""The planning sheet."""

from datetime import date

import pytest

from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.imports import messages
from pmsapp.imports.planning_sheet import messages as planning
from pmsapp.register.calendar import MONTHS
from pmsapp.saving import cell_messages
from tests.imports.fleet import lines, with_fleet, workbook
from tests.imports.remarks import in_one, remark
from tests.office import on

MAIN = "Vessel: Aurora; Engine: Main\n"
HEAD = "Component,Job,Cyl,Interval,Last Done,Last Done Hrs\n"
DONE = "2025-03-15,100"


def work(result):
    return lines(result, "work", "ship engine job position hours")


def jobs(result):
    return lines(result, "jobs", "model part job interval_h interval_months")


def test_a_planning_sheet_gives_the_due_points(office):
    office.load(ships={}, engines={}, hours=[on("2025-01-01", 27000), on("2026-05-31", 36000)])
    sheet = (
        "Planned maintenance\nUpdated May 2026\n\n"
        "Vessel,Equipment,Component,Job,Cyl,Interval,Last Done,Last Done Hrs\n"
        "Aurora,Main,Piston,Overhaul,1,12000,15/03/2025,28050\n"
        "Aurora,Main,Piston,Overhaul,2,12000,20/03/2025,28100\n"
        "Aurora,Main,Fuel valve,Test,1,500hrs,18/04/2026,35400\n"
        "Aurora,Main,Fuel valve,Test,2,500hrs,29/05/2026,35980\n"
        "Aurora,Main,Governor,Change oil,,Monthly,25/04/2026,\n"
        "Aurora,Main,Governor,Overhaul,,2yrs,15/03/2025,\n"
        "Aurora,Main,Crankshaft,Gauge,,Semi-annual,31/03/2026,\n"
    )
    path = office.folder / "plan.xlsx"

    def load(text):
        path.write_bytes(workbook({"Sheet1": text}))
        return {row["table"]: row["added"] for row in office.json("import", path)}

    assert load(sheet) == {"parts": 4, "jobs": 5, "work": 7}
    due = office.json("due", "--all")
    assert {(i["job"], i["position"]): (i["due_h"] or i["due_date"], i["status"]) for i in due} == {
        ("Overhaul (Piston)", 1): (40050, "ok"),
        ("Overhaul (Piston)", 2): (40100, "ok"),
        ("Test", 1): (35900, "overdue"),
        ("Test", 2): (36480, "ok"),
        ("Change oil", 1): ("2026-05-25", "overdue"),
        ("Overhaul (Governor)", 1): ("2027-03-15", "ok"),
        ("Gauge", 1): ("2026-09-30", "ok"),
    }
    # With the register left alone, a ship's copy can take the next sheet too.
    assert load(sheet.replace("18/04/2026,35400", "30/05/2026,35990")) == {"work": 1}
    assert office.due(job="Test", position=1)["due_h"] == 36490


def test_the_plainest_sheet_starts_an_empty_register(read):
    sheet = (
        "ship,engine,part,job,position,interval,last done date,last done hours\n"
        f"Aurora,Main,Piston,Overhaul,2,12000,{DONE}\nAurora,Aux,Piston,Clean,,Monthly,,\n"
    )
    result = read({"planning.csv": sheet})
    assert lines(result, "engines", "ship engine model") == [
        "Aurora|Main|Aurora Main",
        "Aurora|Aux|Aurora Aux",
    ]
    assert lines(result, "parts", "model quantity") == ["Aurora Main|2", "Aurora Aux|1"]
    assert result.column("date", "work") == [date(2025, 3, 15)]
    assert (
        remark(planning.MACHINE_ADDED, ship="Aurora", engine="Aux", model="Aurora Aux")
        in result.warnings
    )


def test_intervals_are_sorted_into_hours_and_months(read):
    cases = {
        **dict.fromkeys(["12000", "12 000 h", "12k"], "12000|"),
        **dict.fromkeys(["500hrs", "500 R/H", "every 500 hours", "500:00", "500 м/ч"], "500|"),
        **dict.fromkeys(["Monthly", "1M", "once a month"], "|1"),
        **dict.fromkeys(["Quarterly", "3-monthly", "3 мес."], "|3"),
        **dict.fromkeys(["Semi-annual", "six-monthly", "6 Mths", "twice a year"], "|6"),
        **dict.fromkeys(["2yrs", "Two years", "biennial"], "|24"),
        **dict.fromkeys(["2.5Y", "2,5 years"], "|30"),
        **dict.fromkeys(["8000/24M", "8000h (2 years)", "2 y, 8000 h whichever first"], "8000|24"),
    }
    sheet = "".join(f'Pump,{n},,"{text}",,\n' for n, text in enumerate(cases))
    result = with_fleet(read, "plan.csv", MAIN + HEAD + sheet)
    found = lines(result, "jobs", "interval_h interval_months")
    assert dict(zip(cases, found, strict=True)) == cases


def test_an_interval_that_could_be_misread_is_refused(read):
    cases = {
        **dict.fromkeys(["6", "6/12", "1/2 year"], planning.UNIT_MISSING),
        **dict.fromkeys(["twice a week", "2 daily", "D", "2k days"], planning.NOT_AN_INTERVAL),
        **dict.fromkeys(["Biweekly", "bi-weekly"], planning.TWO_MEANINGS),
        **dict.fromkeys(["2/day", "1/week"], planning.UNIT_MISSING),
        "daily / weekly": planning.SECOND_INTERVAL,
        **dict.fromkeys(["4000-6000", "500 min", "Dry dock", "()"], planning.NOT_AN_INTERVAL),
        "Bi-monthly": planning.TWO_MEANINGS,
        "250/500 h": planning.SECOND_INTERVAL,
        "12.000": cell_messages.WHICH_DECIMAL_MARK,
    }
    sheet = "".join(f"Pump,{n},,{text},,\n" for n, text in enumerate(cases))
    errors = with_fleet(read, "plan.csv", MAIN + HEAD + sheet).errors
    for row, (text, said) in enumerate(cases.items(), start=3):
        assert remark(said, (row, "Interval"), cell=text) in errors


@pytest.mark.parametrize(
    "sheet",
    [
        f"{HEAD}Piston,Draw,1,9000,{DONE}\n,,2,,{DONE}\nLiner,Gauge,1-2,6M,{DONE}",
        f'{HEAD}Piston,Draw,1,9000,{DONE}\n",-do-,2,ditto,-//-,"\nLiner,Gauge,1 & 2,6M,{DONE}',
        f"{HEAD}Piston\n,Draw,No. 1,9000,{DONE}\n,,Cyl 2,,{DONE}\nLiner,Gauge,1-2,6M,{DONE}",
        "Cyl,Component,Job,Interval,Last Done,Last Done Hrs\n"
        f"1,Piston,Draw,9000,{DONE}\n,Liner,Gauge,6M,{DONE}\n"
        f"2,Piston,Draw,9000,{DONE}\n,Liner,Gauge,6M,{DONE}",
        "Component,Job,Interval,Last Done,Last Done Hrs\n"
        f"Cylinder 1\nPiston,Draw,9000,{DONE}\nLiner,Gauge,6M,{DONE}\n"
        f"No. 2 unit\nPiston,Draw,9000,{DONE}\nLiner,Gauge,6M,{DONE}",
        "Component,Job,Interval,Unit,Last Done,Last Done Hrs\n"
        f"Piston No. 1,Draw,9000,hrs,{DONE}\n#2 Piston,Draw,9000,hrs,{DONE}\n"
        f"Liner (cyl 1),Gauge,6,months,{DONE}\nLiner,Gauge cyl 2,6,months,{DONE}",
        "Component,Job,Cyl,Interval,,Last done,,Next due,\n,,,Hours,Months,Date,Hours,Date,Hours\n"
        f"Piston,Draw,1,9000,,{DONE},,9100\n,,2,,,{DONE},,9100\nLiner,Gauge,1-2,,6,{DONE}\n"
        "merge A2:A3\nmerge D2:E2\nmerge F2:G2\nmerge H2:I2\nmerge A4:A5\nmerge B4:B5",
    ],
    ids=["blanks", "dittos", "part heading", "cylinder first", "headings", "names", "two rows"],
)
def test_sheets_of_every_style_say_the_same(read, sheet):
    result = with_fleet(read, "plan.xlsx", {"Sheet1": MAIN + sheet})
    assert lines(result, "parts", "part quantity") == ["Piston|2", "Liner|2"]
    assert jobs(result) == ["M|Piston|Draw|9000|", "M|Liner|Gauge||6"]
    done = [f"Aurora|Main|{job}|{n}|100" for job in ("Draw", "Gauge") for n in (1, 2)]
    assert sorted(work(result)) == done


def test_a_part_after_the_last_cylinder_is_not_that_cylinders(read):
    sheet = "Cyl,Component,Job,Interval,Last Done\n6,Piston,Draw,900,\n,Governor,Oil,6M,2025-03-15"
    assert work(with_fleet(read, "plan.csv", MAIN + sheet)) == ["Aurora|Main|Oil||"]


def test_headings_say_whose_the_rows_are(read):
    row = "Filter,Clean,,500,2025-03-15,"
    sheet = (
        f"M/V Aurora - planned maintenance\n{HEAD}MAIN ENGINE\nFuel system\n{row}1\n"
        f"Generator No. 2\n{row}2\n\nVessel:,Borealis\n{HEAD}Engine:,Generator 1\n{row}3\n"
    )
    result = with_fleet(read, "plan.csv", sheet)
    assert work(result) == [
        "Aurora|Main|Clean||1",
        "Aurora|Generator 2|Clean||2",
        "Borealis|Generator 1|Clean||3",
    ]
    assert jobs(result) == ["M|Filter|Clean|500|", "G|Filter|Clean|500|"]
    assert remark(planning.TAKEN_FOR_HEADING, (4,), cell="Fuel system") in result.warnings


def test_sister_ships_on_their_own_sheets_share_the_jobs(read):
    sheet = f"Engine,{HEAD}Main,Piston,Overhaul,1,9000,{DONE}\n,Liner,Overhaul,1,2yrs,new,0"
    result = with_fleet(read, "fleet.xlsx", {"Aurora": sheet, "Borealis": sheet})
    assert lines(result, "jobs", "job renews") == [
        "Overhaul (Piston)|True",
        "Overhaul (Liner)|True",
    ]
    assert work(result) == [f"{s}|Main|Overhaul (Piston)|1|100" for s in ("Aurora", "Borealis")]


def test_a_job_without_an_interval_is_left_out_with_all_its_cylinders(read):
    sheet = f"{MAIN}{HEAD}Pump,Strip,1,As required,{DONE}\n,,2,,{DONE}\nLiner,Wash,1,500,,\n,,2,,,"
    result = with_fleet(read, "plan.csv", sheet)
    assert lines(result, "parts", "part quantity") == ["Liner|2"]
    assert result.warnings.count(remark(planning.UNPLANNED)) == 2


def test_a_sheet_keeps_what_the_register_has(read):
    register = {
        "parts.csv": "model,part,quantity,critical\nM,Piston,6,yes\n",
        "jobs.csv": "model,part,job,interval_h,labour_h\nM,Piston,Overhaul,9000,8\n",
    }

    def plan(row):
        head = "Component,Job,Cyl,Interval,Critical,Last Done\n"
        return with_fleet(lambda files: read(register | files), "plan.csv", MAIN + head + row)

    result = plan("PISTON,overhaul,1,,no,")
    assert lines(result, "parts", "part quantity critical") == ["Piston|6|True"] * 2
    assert lines(result, "jobs", "job interval_h labour_h") == ["Overhaul|9000|8"] * 2
    shared = remark(planning.SHARED_BY_MODEL, model="M")
    errors = plan("Piston,Overhaul,1,12000,,").errors
    assert in_one(errors, remark(planning.STORED_HOURS, hours=9000), shared)
    assert in_one(
        plan("Piston,Overhaul,1,2yrs,,").errors, remark(planning.NO_STORED_CALENDAR), shared
    )


def test_the_only_machine_of_a_model_may_change_its_intervals(read):
    files = {
        "ships.csv": "ship\nAurora\n",
        "engines.csv": "ship,engine,model\nAurora,Main,M\n",
        "parts.csv": "model,part\nM,Piston\n",
        "jobs.csv": "model,part,job,interval_months\nM,Piston,Overhaul,12\n",
        "plan.csv": f"{MAIN}{HEAD}Piston,Overhaul,,8000 h / 2 years,,",
    }
    warnings = read(files).warnings
    months = (
        remark(planning.STORED_CALENDAR, interval=MONTHS(count=12)),
        remark(planning.BECOMES_CALENDAR, interval=MONTHS(count=24)),
    )
    hours = remark(planning.NO_STORED_HOURS), remark(planning.BECOMES_HOURS, hours=8000)
    assert in_one(warnings, *months)
    assert in_one(warnings, *hours)


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        (
            f"{HEAD}Generator 3\nFilter,Clean,,500,{DONE}",
            remark(messages.NO_SUCH_MACHINE, ship="Aurora", engine="Generator 3"),
        ),
        (f"{HEAD}M/V Borealys\nFilter,Clean,,500,{DONE}", remark(DID_YOU_MEAN, name="Borealis")),
        (f"{HEAD}Pump,Strip,,500,,100", remark(planning.HOURS_NEED_DATE, (3, "Last Done"))),
        (
            f"{HEAD}Pump,Strip,1-3,500,soon,",
            remark(cell_messages.NOT_A_DATE, (3, "Last Done"), cell="soon"),
        ),
        (
            f"{HEAD}Pump,Strip,,ditto,{DONE}",
            remark(planning.DITTO_OF_NOTHING, (3, "Interval"), cell="ditto"),
        ),
        (
            f"{HEAD}Pump,Strip,1,500,,\n,,2,600,,",
            remark(planning.JOB_DIFFERS, (4, "Interval"), row=3),
        ),
        (
            f"{HEAD}Fuel system\nFilter,Clean,,500,{DONE}\nOil system\nFilter,Clean,,500,{DONE}1",
            remark(planning.SAME_JOB_DONE_TWICE, (6, "Job"), row=4),
        ),
        (
            "Component,Job,Interval,Last Done\nPump,Strip,500,38050",
            remark(planning.HOURS_OR_DAY_NUMBER, cell="38050"),
        ),
    ],
)
def test_what_could_be_misread_is_refused(read, sheet, said):
    assert said in with_fleet(read, "plan.csv", MAIN + sheet).errors
