"""Each format, opened by a reader that did not write it."""

import csv
import io
import time
from datetime import date, datetime

import pytest

from pmsapp.core.fields import DATE, JOB, LABOUR
from pmsapp.due.messages import IDLE, SHIP_NO_HOURS_SINCE
from pmsapp.exports.labels import SIMULATED, STATUS_LABELS, YES
from pmsapp.exports.schedule import ical, messages, wall_plan, wording, workbook
from pmsapp.exports.schedule.files import FORMATS
from pmsapp.exports.schedule.period import choose_period
from pmsapp.exports.schedule.plan import Wanted, make_plan
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.i18n import words
from pmsapp.i18n.reader import Reader, worded_for
from pmsapp.register.models import FleetSetting
from tests.exports.schedule.fleet import FORMULA, OTHER, events, export, lines, pdf_pages, sheets
from tests.office import TODAY, one
from tests.wording import says

LAST_READ = date(2026, 4, 22)


def test_the_csv_file_has_the_keys_of_the_json_plain_numbers_and_no_formula(fleet):
    data, expected = export(fleet, "csv"), lines(fleet)
    assert data.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    assert [(list(row), row["uid"]) for row in rows] == [(list(e), e["uid"]) for e in expected]
    row = one(rows, date="2026-08-05")
    keys = "job", "positions", "interval_h", "due_h", "forecast"
    assert [row[key] for key in keys] == [f"'{FORMULA}", "1|2|3", "1500", "11300.4", "yes"]
    assert rows[-1]["ship"] == OTHER


def test_the_workbook_has_real_dates_and_numbers_and_no_formula(fleet):
    schedule, months, about = sheets(export(fleet, "xlsx"))
    titles, *cells = schedule.iter_rows()
    rows = [{t.value: cell.value for t, cell in zip(titles, row, strict=True)} for row in cells]
    row = one(rows, **{str(DATE.label): datetime.fromisoformat("2026-08-05")})
    keys = JOB.label, workbook.INTERVAL_H, wording.DUE_AT, LABOUR.label, workbook.FORECAST
    assert [row[str(key)] for key in keys] == [FORMULA, 1500, 11300.4, 31.2, str(YES)]
    assert {cell.data_type for row in cells for cell in row} == {"s", "n", "d"}
    assert rows[-1][str(wording.NOTE)] == f"{IDLE()} {messages.NO_HOURS_SINCE(day=LAST_READ)}"
    assert (schedule.freeze_panes, schedule.auto_filter.ref) == ("A2", "A1:R18")
    assert schedule.print_area.endswith("$A$1:$M$18")
    by_month = {f"{month:%Y-%m}": figures for month, *figures in list(months.values)[1:]}
    assert (by_month["2026-06"], by_month["2026-11"]) == ([2, None, 2], [3, 3, 2])
    assert (str(wording.NOTE), str(SHIP_NO_HOURS_SINCE(ship=OTHER, day=LAST_READ))) in about.values


@pytest.fixture
def zone(monkeypatch):
    def move_to(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield move_to
    monkeypatch.undo()
    time.tzset()


def test_1_november_is_a_whole_day_in_every_time_zone(fleet, zone):
    for name in ("WEST+8", "EAST-12"):
        zone(name)
        data = export(fleet, "ics", "--vital")
        (survey,) = events(data)
        assert (survey.start, survey.end) == (date(2026, 11, 1), date(2026, 11, 2))
        assert b"\r\nDTSTART;VALUE=DATE:20261101\r\n" in data


def test_the_calendar_marks_trouble_and_forecasts_and_keeps_text_as_text(fleet):
    data, expected = export(fleet, "ics"), lines(fleet)
    *dated, never, idle = events(data)
    assert max(map(len, data.split(b"\r\n"))) <= 75
    assert [(e.uid, str(e.start)) for e in dated] == [(e["uid"], e["date"]) for e in expected[:-2]]
    late, postponed = (
        f"Aurora, Main: {ical.ON_POSITIONS(job=job, positions=positions)}"
        for job, positions in (("Late", [1, 2]), ("Put off", [1, 2, 3]))
    )
    assert [event["summary"] for event in (*dated[:2], never, idle)] == [
        str(ical.OVERDUE(title=late)),
        str(ical.POSTPONED(title=ical.FORECAST(title=postponed))),
        str(ical.UNDATED(count=1, ship="Aurora")),
        str(ical.UNDATED(count=1, ship=OTHER)),
    ]
    told = dated[1]["description"].replace("\N{WORD JOINER}", "")
    assert "No spare; see C:\\New, <b> \nEND:VEVENT" in told
    assert idle["description"] == f"Помпа: Замена. {IDLE()}"
    assert never.uid != idle.uid


def test_the_pdf_goes_by_month_repeats_its_header_and_gives_each_ship_her_pages(fleet):
    *hers, other = pdf_pages(export(fleet, "pdf", "--months", 36))
    assert len(hers) > 2
    header = " ".join(str(column.title) for column in wall_plan.COLUMNS[:6])
    assert all(header in page for page in (*hers, other))
    overdue, postponed = STATUS_LABELS["overdue"], STATUS_LABELS["postponed"]
    assert f"Aurora · {overdue} 2026-06-01 {overdue} Main Valve: Late" in hers[0]
    august = f"{words.month(date(2026, 8, 1))} · {wall_plan.MAN_HOURS(hours=31.2)}"
    line = f"≈ 2026-08-05 Main Valve: =1+1 1\N{EN DASH}3 {words.hours(1500)}"
    assert f"{august} {line} 11,300.4 31.2" in hers[0]
    november = f"{words.month(date(2026, 11, 1))} · {wall_plan.MAN_HOURS_AT_LEAST(hours=3)}"
    assert f"{november} 2026-11-01" in " ".join(hers)
    assert f"≈ 2026-06-21 {postponed} Main" in hers[0]
    assert "<b>" in hers[0]
    assert says(other, SHIP_NO_HOURS_SINCE, ship=OTHER)
    assert f"{wall_plan.UNDATED()} Помпа Крыльчатка: Замена" in other


def test_every_format_says_that_a_simulated_fleet_is_so(fleet):
    with fleet.database.write() as session:
        session.add(FleetSetting(name="simulated", value="{}"))
    rows = csv.DictReader(io.StringIO(export(fleet, "csv").decode("utf-8-sig")))
    assert {row["simulated"] for row in rows} == {"yes"}
    # The first release's last column keeps its place.
    assert rows.fieldnames[-2:] == ["simulated", "interval_days"]
    assert sheets(export(fleet, "xlsx"))[0].title == str(workbook.SIMULATED_SHEET())
    assert all(says(event["summary"], ical.AS_SIMULATED) for event in events(export(fleet, "ics")))
    assert all(says(page, SIMULATED) for page in pdf_pages(export(fleet, "pdf")))


def test_a_plan_is_worded_for_whoever_reads_it_but_csv_and_json_stay_as_they_are(fleet):
    with fleet.database.read() as session:
        plan = make_plan(session, load_fleet(session, TODAY), Wanted(), choose_period(TODAY))
    for_programs = [FORMATS[name].render(plan) for name in ("csv", "json")]
    with worded_for(Reader("uk")):
        text = " ".join(pdf_pages(FORMATS["pdf"].render(plan)))
        assert [FORMATS[name].render(plan) for name in ("csv", "json")] == for_programs
    for shown in ("серпень 2026", "05.08.26", "11 300,4"):
        assert shown in text


def test_a_name_in_braces_is_no_array_formula_in_the_workbook(fleet):
    fleet.load(jobs={"job": "{=1+1}", "interval_months": 1})
    jobs = sheets(export(fleet, "xlsx"))[0]["G"]
    assert ("{=1+1}", "s") in [(cell.value, cell.data_type) for cell in jobs]
