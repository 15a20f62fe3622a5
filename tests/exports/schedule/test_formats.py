"""Each format, opened by a reader that did not write it."""

import csv
import io
import time
from datetime import date, datetime

import pytest

from pmsapp.register.models import FleetSetting
from tests.exports.schedule.fleet import FORMULA, OTHER, events, export, lines, pdf_pages, sheets
from tests.office import one, sqlite_only

pytestmark = sqlite_only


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
    row = one(rows, Date=datetime.fromisoformat("2026-08-05"))
    keys = "Job", "Interval, h", "Due at, h", "Man-hours", "Forecast"
    assert [row[key] for key in keys] == [FORMULA, 1500, 11300.4, 31.2, "yes"]
    assert {cell.data_type for row in cells for cell in row} == {"s", "n", "d"}
    assert rows[-1]["Note"] == "No forecast: the engine is idle. No running hours since 2026-04-22."
    assert (schedule.freeze_panes, schedule.auto_filter.ref) == ("A2", "A1:Q18")
    assert schedule.print_area.endswith("$A$1:$M$18")
    by_month = {f"{month:%Y-%m}": figures for month, *figures in list(months.values)[1:]}
    assert (by_month["2026-06"], by_month["2026-11"]) == ([2, None, 2], [3, 3, 2])
    assert ("Note", f"{OTHER} is stale: no running hours since 2026-04-22.") in about.values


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
    assert [event["summary"] for event in (*dated[:2], never, idle)] == [
        "OVERDUE: Aurora, Main: Late, no. 1\N{EN DASH}2",
        "POSTPONED: Aurora, Main: Put off, no. 1\N{EN DASH}3 (forecast)",
        "NO DATE: 1 job on Aurora",
        f"NO DATE: 1 job on {OTHER}",
    ]
    told = dated[1]["description"].replace("\N{WORD JOINER}", "")
    assert "No spare; see C:\\New, <b> \nEND:VEVENT" in told
    assert idle["description"] == "Помпа: Замена. No forecast: the engine is idle."
    assert never.uid != idle.uid


def test_the_pdf_goes_by_month_repeats_its_header_and_gives_each_ship_her_pages(fleet):
    *hers, other = pdf_pages(export(fleet, "pdf", "--months", 36))
    assert len(hers) > 2
    assert all("Date Status Engine Job Positions Interval" in page for page in (*hers, other))
    assert "Aurora · Overdue 2026-06-01 overdue Main Valve: Late" in hers[0]
    august = "August 2026 · 31.2 man-hours ≈ 2026-08-05 Main Valve: =1+1 1\N{EN DASH}3 1,500 h"
    assert f"{august} 11,300.4 31.2" in hers[0]
    assert "November 2026 · at least 3 man-hours 2026-11-01" in " ".join(hers)
    assert "≈ 2026-06-21 postponed Main" in hers[0]
    assert "<b>" in hers[0]
    assert f"{OTHER} is stale" in other
    assert "Without a date Помпа Крыльчатка: Замена" in other


def test_every_format_says_that_a_simulated_fleet_is_so(fleet):
    with fleet.database.write() as session:
        session.add(FleetSetting(name="simulated", value="{}"))
    assert export(fleet, "csv").endswith(b",yes\r\n")
    assert sheets(export(fleet, "xlsx"))[0].title == "Schedule (simulated)"
    assert all(event["summary"].endswith("(simulated)") for event in events(export(fleet, "ics")))
    assert all("SIMULATED" in page for page in pdf_pages(export(fleet, "pdf")))
