"""A ship's record for an auditor. Her engine has run 10 h a day since 1 January 2024."""

from datetime import date, datetime, timedelta
from unittest.mock import patch

import pytest

from pmsapp.core.errors import PmsError
from pmsapp.fleet.period import past_period
from pmsapp.saving.intake import take_entries
from pmsapp.saving.sent import Sender, Sent
from tests.exports.test_papers_base import needs_reader, text_of
from tests.office import TODAY, filled_once, on, sqlite_only
from tests.web.conftest import site  # noqa: F401

pytestmark = needs_reader

SHIP = 'Заря/"1"'
OTHER = {"ship": "Boreas"}


def own(*rows):
    return [{"ship": SHIP} | row for row in rows]


def after(days, **more):
    return on(date(2024, 1, 1) + timedelta(days=days), 10 * days, **more)


def written_on(day, load, **tables):
    with (
        patch("pmsapp.logbook.service.utc_now", lambda: day),
        patch("pmsapp.fleet.schedules.utc_now", lambda: day),
        patch("pmsapp.cli.context.getpass.getuser", lambda: f"user{day:%m}"),
    ):
        load(**tables)


@filled_once
def fleet(office):
    survey = {"job": "Survey", "part": "Alarm"}
    written_on(
        datetime.fromisoformat("2025-11-20"),
        office.start,
        ships=[*own({"imo": "9074729"}), OTHER],
        engines=[*own({"log_from_h": 0}, {"engine": "Spare"}), OTHER],
        parts=[{"quantity": 2}, {"part": "Alarm", "critical": "yes"}],
        components=own({"serial": "V-OLD"}),
        jobs=[
            {"interval_h": 4000, "renews": "yes", "includes": "Clean"},
            {"job": "Clean", "interval_h": 4150},
            survey | {"interval_months": 12, "fixed_date": "yes", "class_item": "yes"},
        ],
        schedules=own({"job": "Clean", "interval_h": 4150}, {"interval_h": 4000}),
        hours=[*own(after(0), after(360), after(370), after(730), after(800)), OTHER | after(9)],
        work=[
            *own(
                after(410, position=1, serial="V-NEW", fitted_age_h=300, note="Седло <b>"),
                after(420, position=2),
                on("2024-03-01", job="Survey"),
                on("2025-03-04", job="Survey"),
                after(500, job="Clean", position=1, id="slip"),
            ),
            OTHER | on("2025-05-05", note="Boreas note"),
        ],
        postponements=own(
            on("2025-02-01", position=2, reason="No spare", until_h=4300),
            on("2025-12-20", job="Survey", reason="Surveyor away", until_date="2026-03-20"),
        ),
        failures=own(after(600, position=2, stop_hours=3, mode="Burnt", serial="V-3", id="f")),
    )
    written_on(
        datetime.fromisoformat("2025-12-05"),
        office.load,
        work=own(after(500, job="Clean", position=1, id="slip", withdrawn="yes")),
        failures=own(after(600, position=2, stop_hours=5, mode="Burnt", serial="V-3", id="f")),
        schedules=own(
            {"job": "Clean", "interval_h": 3000},
            {"interval_h": 5000, "reference": "Letter 17"},
        ),
    )


def record(office, *period):
    file = office.folder / "record.pdf"
    office.run("export", "record", "--ship", SHIP, *period, "-o", file)
    return text_of(file.read_bytes())


def test_the_record_of_a_year_holds_what_was_worked_out_by_hand(fleet):
    fleet.load(jobs={"job": "Clean", "interval_h": 4100})
    text = record(fleet, "--year", 2025)
    first = "user11, imported 2025-11-20"
    for line in (
        f"Maintenance record 2025 {SHIP}, IMO 9074729 · 2025-01-01 to 2025-12-31",
        "3 sign-offs, of which 3 late",
        # 31 December 2024 is day 365, between two readings; a year on there is one.
        "Main M ≈3,650 7,300 ≈3,650 2",
        "No reading in the period.",
        # Under the 4,000 h then in force, not December's 5,000 h.
        f"2025-02-14 4,100 Overhaul Includes: Clean 1 100 h late Седло <b> {first}",
        "4,200 Overhaul Includes: Clean 2 200 h late, as postponed Clean: 50 h late",
        "2025-03-04 ≈4,280 Survey [CLASS] [CRITICAL] 1 3 days late",
        # Done with the overhaul at 4,100 h, and due 3,000 h on.
        "Clean 1 Overdue 7,100 h 7,300 on 2025-12-31 200 h No reason recorded",
        "Surveyor away Postponed until 2026-03-20",
        "No running hours by then for Spare",
        f"2025-02-01 Overhaul 2 4,300 h No spare {first}",
        f"6,000 Valve 2 At sea 5 Replaced Mode: Burnt. Open {first} Corrected since",
        "2025-02-14 4,100 Valve 1 Overhaul V-OLD 4,100 V-NEW 300",
        "6,000 Valve 2 Failure \N{EN DASH} 1,800 V-3 0",
        "2025-12-05 Overhaul 4,000 5,000 Imported from a file user12 Letter 17",
        "Clean M 4,150 h 4,100 h",
        "Job done Main, Clean, pos. 1 Withdrawn. Meter: 5,000 user12, imported 2025-12-05",
        "Failure Main, Valve, pos. 2 Corrected. Stop hours: 3 → 5 user12",
        "not approved by a class society",
    ):
        assert line in text
    assert "Boreas" not in text
    assert "2024-03-01" not in text


@sqlite_only
def test_it_names_whoever_wrote_reviewed_or_postponed_by_any_way(fleet):
    sender = Sender(fleet.rows("ship")[0].id, SHIP, "onboard", TODAY)
    sent = {"engine": "Main", "job": "Clean", "date": "2026-01-05"}
    take_entries(fleet.database, sender, [Sent("work", sent, "second, sent by chief")])
    day = datetime.fromisoformat("2026-02-10")
    with patch("pmsapp.logbook.failure_reviews.utc_now", lambda: day):
        written_on(day, fleet.load, failures=own(on("2026-01-02", position=1)))
    text = record(fleet, "--from", "2026-01-01", "--to", "2026-01-31")
    assert "second, sent by chief, on-board" in text
    # Postponed in December, so section 4 does not have it.
    assert "Postponed until 2026-03-20 Recorded by user11, imported 2025-11-20" in text
    assert "No job was postponed" in text
    assert "user02, 2026-02-10. Imported as history." in text


@sqlite_only
def test_empty_sections_say_so(fleet):
    text = record(fleet, "--to", "2023-12-31")
    for line in (
        *("No job is recorded as done", "No job was overdue", "No job was postponed"),
        *("No failure is recorded", "No part was exchanged", "No interval in force was changed"),
        *("No entry of the period was corrected", "No running hours by then for Spare"),
    ):
        assert line in text


@sqlite_only
def test_a_ships_user_gets_her_own_record_under_a_safe_name(fleet, site):  # noqa: F811
    crew, ids = site.user("ship", ship=SHIP), {row.name: row.id for row in fleet.rows("ship")}
    form = crew.get(f"/ships/{ids[SHIP]}").form("Download the record")
    response = crew.client.get(form.action, query_string=form.values, buffered=True)
    assert response.mimetype == "application/pdf"
    assert response.headers["Content-Disposition"].endswith(
        "''record-2025-06-02-to-2026-06-01-%D0%97%D0%B0%D1%80%D1%8F-1.pdf"
    )
    assert "2025-06-02 to 2026-06-01" in text_of(response.data)
    assert "before it begins" in crew.get(form.action, 400, first=TODAY, last="2020-01-01").text
    assert "Year" in crew.get(form.action, 400, year="last").text
    crew.get(f"/ships/{ids['Boreas']}/record.pdf", 403)


@sqlite_only
def test_a_refusal_leaves_no_file_and_the_database_whole(fleet):
    command, file = ("export", "record", "--ship"), fleet.folder / "record.pdf"
    assert "Did you mean 'Boreas'" in fleet.invoke(*command, "Borea", "-o", file).stderr
    assert "the database itself" in fleet.refused(*command, SHIP, "-o", fleet.location)
    assert not file.exists()


@pytest.mark.parametrize(
    ("year", "first", "last", "covered"),
    [
        (2026, None, None, "2026-01-01 2026-06-01"),
        (None, date(2024, 2, 29), None, "2024-02-29 2025-02-28"),
        (None, None, date(2024, 2, 29), "2023-03-01 2024-02-29"),
        (None, date(2020, 5, 5), date.max, "2020-05-05 2026-06-01"),
    ],
)
def test_a_period_is_twelve_months_unless_both_ends_are_given(year, first, last, covered):
    period = past_period(TODAY, year, first, last)
    assert f"{period.first} {period.last}" == covered


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"year": 2027}, "from 1900 to 2026"),
        ({"year": 2025, "last": TODAY}, "not both"),
        ({"first": date.max}, "still to come"),
        ({"last": date.min}, "before 1900"),
    ],
)
def test_an_impossible_period_is_refused(given, cause):
    with pytest.raises(PmsError, match=cause):
        past_period(TODAY, **given)
