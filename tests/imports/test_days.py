"""Intervals in days and weeks, in planning sheets and in files of jobs."""

import json

import pytest

from pmsapp.core.batch import WHOLE_OUT_OF_RANGE
from pmsapp.imports.planning_sheet import messages as planning
from pmsapp.register import messages
from pmsapp.register.calendar import MONTHS, MOST_DAYS, WEEKS
from tests.imports.fleet import lines, with_fleet
from tests.imports.remarks import remark
from tests.office import ago
from tests.wording import says

MAIN = "Vessel: Aurora; Engine: Main\n"
INTERVALS = "interval_h interval_days interval_months"


def load_sheet(office, text):
    (path := office.folder / "planning.csv").write_text(MAIN + text, encoding="utf-8")
    return office.run("import", path)


def stored(office):
    return [(job.interval_h, job.interval_days, job.interval_months) for job in office.rows("job")]


def test_days_and_weeks_are_read_as_people_write_them(read):
    cases = {
        **dict.fromkeys(["Daily", "every day", "once a day", "1D", "ежедневно", "щодня"], "|1|"),
        **dict.fromkeys(["Weekly", "1 wk", "Each week", "еженедельно", "1 раз в неделю"], "|7|"),
        **dict.fromkeys(["Щотижня", "раз на тиждень", "7 діб", "7 сут."], "|7|"),
        **dict.fromkeys(["Fortnightly", "2W", "two weeks", "2-weekly", "every other week"], "|14|"),
        **dict.fromkeys(["2 недели", "раз в 2 недели", "кожні 2 тижні"], "|14|"),
        **dict.fromkeys(["10 days", "ten days", "every 10 days", "10 дней", "10 днів"], "|10|"),
        **dict.fromkeys(["500 h / weekly", "500h or every 7 days", "1 week (500 hrs)"], "500|7|"),
        **dict.fromkeys(["щомісяця", "1 міс."], "||1"),
        "1825 days": "|1825|",
    }
    rows = "".join(f'Pump,{n},"{text}",\n' for n, text in enumerate(cases))
    result = with_fleet(read, "plan.csv", f"{MAIN}Component,Job,Interval,Last done\n{rows}")
    assert dict(zip(cases, lines(result, "jobs", INTERVALS), strict=True)) == cases


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Days", "14"),
        ("Weeks", "2"),
        ("Weeks", "14 days"),
        ("Frequency (days)", "14"),
        ("Period in weeks", "2"),
        ('"Периодичность, сут."', "14"),
        ("Interval,Unit", "2,weeks"),
        ("Interval,Frequency type", "14,D"),
    ],
)
@pytest.mark.parametrize("name", ["plan.csv", "jobs.csv"])
def test_the_unit_may_stand_in_the_title_or_in_a_column(read, name, titles, cells):
    if name == "plan.csv":
        sheet = f"{MAIN}Component,Job,{titles},Last done\nPump,Grease,{cells},\n"
    else:
        sheet = f"Model,Part,Job,{titles.replace('Unit', 'Interval unit')}\nM,Pump,Grease,{cells}\n"
    assert lines(with_fleet(read, name, sheet), "jobs", "interval_days") == ["14"]


def test_the_days_that_are_left_are_not_taken_for_an_interval(read):
    sheet = f"{MAIN}Component,Job,Interval,Last done date,Days\nPump,Grease,500,,12\n"
    assert remark(planning.INTERVAL_OR_TIME_LEFT) in with_fleet(read, "plan.csv", sheet).errors
    sheet = (
        f"{MAIN}Component,Job,Interval,,Last done,,Remaining,\n,,"
        "Hours,Months,Date,Hours,Hours,Days\nPump,Grease,500,,,,240,12\n"
    )
    assert lines(with_fleet(read, "plan.csv", sheet), "jobs", INTERVALS) == ["500||"]


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("weekly / monthly", messages.DAYS_AND_MONTHS),
        ("1.5 weeks", WHOLE_OUT_OF_RANGE),
        ("0 days", WHOLE_OUT_OF_RANGE),
        (f"{MOST_DAYS + 1} days", WHOLE_OUT_OF_RANGE),
    ],
)
def test_what_cannot_be_stored_is_refused_at_its_cell(read, cell, said):
    sheet = f"{MAIN}Component,Job,Interval,Last done\nPump,Grease,{cell},\n"
    assert with_fleet(read, "plan.csv", sheet).errors == [remark(said, (3, "Interval"))]


def test_a_planning_sheet_gives_due_dates_and_says_who_did_the_work(office):
    office.load(ships={}, engines={})
    load_sheet(
        office,
        "Component,Job,Interval,Last done date,Done by\n"
        "Bilge,Pump out,Daily,2026-06-01,Oiler\nStrainer,Clean,3 weeks,2026-05-04,\n",
    )
    due = [(i["interval_days"], i["due_date"], i["status"]) for i in office.json("due", "--all")]
    assert due == [(21, "2026-05-25", "overdue"), (1, "2026-06-02", "ok")]
    assert [entry.done_by for entry in office.rows("work")] == ["Oiler", None]

    told = load_sheet(office, "Component,Job,Interval,Last done\nStrainer,Clean,Monthly,\n").stderr
    assert says(told, planning.BECOMES_CALENDAR, interval=MONTHS(count=1))
    assert stored(office) == [(None, 1, None), (None, None, 1)]


def test_days_replace_the_stored_months_with_a_warning_and_never_join_them(office):
    office.start(jobs={"interval_h": 500, "interval_months": 1})
    both = {"interval_days": 14, "interval_months": 1}
    assert says(office.reject(jobs=both), messages.DAYS_AND_MONTHS)

    told = office.load(jobs={"interval_days": 14}).stderr
    assert says(told, messages.CALENDAR_REPLACED, before=MONTHS(count=1), after=WEEKS(count=2))
    assert stored(office) == [(500, 14, None)]
    office.load(jobs={"interval_h": "", "labour_h": 2})
    assert stored(office) == [(None, 14, None)]
    assert says(office.reject(jobs={"interval_days": ""}), messages.JOB_NEEDS_INTERVAL)
    assert says(office.load(jobs={"interval_months": 2}).stderr, messages.CALENDAR_REPLACED)
    assert stored(office) == [(None, None, 2)]


def test_days_are_in_the_exports(office):
    office.start(jobs={"interval_days": 1}, work=ago(1))
    office.run("export", "all", "-o", out := office.folder / "all")
    office.load(jobs={"interval_months": 3})
    office.run("import", out / "jobs.csv")
    assert stored(office) == [(None, 1, None)]

    office.run("export", "schedule", "-o", path := office.folder / "plan.json")
    plan = json.loads(path.read_text())
    assert {line["interval_days"] for line in plan} == {1}
    assert len({line["date"] for line in plan}) == len({line["uid"] for line in plan}) == 365
