"""A ship's record for an auditor. Her machine has run 10 h a day since 1 January 2024."""

from datetime import date, datetime, timedelta
from unittest.mock import patch

import pytest

from pmsapp.cli.messages import IS_THE_DATABASE
from pmsapp.core.errors import PmsError
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.exports.labels import LABELLED, RANGE, STATUS_LABELS
from pmsapp.exports.papers import record_texts as texts
from pmsapp.exports.papers.record_cells import stamp
from pmsapp.fleet import period as periods
from pmsapp.fleet.period import past_period
from pmsapp.i18n import words
from pmsapp.logbook.disagreements import rulings
from pmsapp.logbook.kinds import FAILURES, WORK
from pmsapp.register.tables import JOBS
from pmsapp.saving.intake import take_entries
from pmsapp.saving.sent import Sender, Sent
from pmsapp.web.views.advice.papers import YEAR
from tests.exports.test_papers_base import needs_reader, text_of
from tests.office import TODAY, filled_once, on, sqlite_only
from tests.web.conftest import site  # noqa: F401
from tests.wording import says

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
                after(500, job="Clean", position=1, id="error"),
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
        work=own(after(500, job="Clean", position=1, id="error", withdrawn="yes")),
        failures=own(after(600, position=2, stop_hours=5, mode="Burnt", serial="V-3", id="f")),
        schedules=own(
            {"job": "Clean", "interval_h": 3000},
            {"interval_h": 5000, "reference": "Letter 17"},
        ),
    )


def imported(author, day):
    return texts.BY_IMPORT(author=author, day=day)


def record(office, *period):
    file = office.folder / "record.pdf"
    office.run("export", "record", "--ship", SHIP, *period, "-o", file)
    return text_of(file.read_bytes())


def test_the_record_of_a_year_holds_what_was_worked_out_by_hand(fleet):
    fleet.load(jobs={"job": "Clean", "interval_h": 4100})
    text = record(fleet, "--year", 2025)
    first, hours = imported("user11", "2025-11-20"), words.hours
    includes, position = texts.INCLUDES(jobs="Clean"), texts.POSITION
    mode = LABELLED(label=FAILURES["mode"].label, value="Burnt")
    at_sea, replaced = FAILURES["at_sea"].label, FAILURES["action"].choice_labels["replaced"]
    for line in (
        f"{texts.TITLE_OF_YEAR(year=2025)} {SHIP}, IMO 9074729 · "
        f"{RANGE(low='2025-01-01', high='2025-12-31')}",
        f"{texts.SIGN_OFFS(count=3)} {texts.DONE_LATE(count=3)}",
        # 31 December 2024 is day 365, between two readings; a year on there is one.
        "Main M ≈3,650 7,300 ≈3,650 2",
        f"{texts.NO_READING()}",
        # Under the 4,000 h that applied then, not December's 5,000 h.
        f"2025-02-14 4,100 Overhaul {includes} 1 {texts.LATE(by=hours(100))} Седло <b> {first}",
        f"4,200 Overhaul {includes} 2 {texts.LATE_AS_POSTPONED(by=hours(200))} "
        f"Clean: {texts.LATE(by=hours(50))}",
        f"2025-03-04 ≈4,280 Survey {texts.CLASS()} {texts.CRITICAL()} 1 "
        f"{texts.LATE(by=texts.DAYS(count=3))}",
        # Done with the overhaul at 4,100 h, and due 3,000 h on.
        f"Clean 1 {STATUS_LABELS['overdue']} {hours(7100)} 7,300 {texts.ON_DAY(day='2025-12-31')} "
        f"{hours(200)} {texts.NO_REASON()}",
        f"Surveyor away {texts.POSTPONED(limits='2026-03-20')}",
        f"{texts.NO_HOURS_BY_THEN(machines=['Spare'])}",
        f"2025-02-01 Overhaul 2 {hours(4300)} No spare {first}",
        f"6,000 Valve 2 {at_sea} 5 {replaced} {mode} {texts.OPEN()} {first} "
        f"{texts.CORRECTED_SINCE()}",
        "2025-02-14 4,100 Valve 1 Overhaul V-OLD 4,100 V-NEW 300",
        f"6,000 Valve 2 {texts.AFTER_FAILURE()} \N{EN DASH} 1,800 V-3 0",
        f"2025-12-05 Overhaul 4,000 5,000 {texts.FROM_A_FILE()} user12 Letter 17",
        f"Clean M {JOBS['interval_h'].label} 4,150 4,100",
        f"{WORK.entry_title} Main, Clean, {position(position=1)} {texts.WITHDRAWN()} "
        f"{WORK['hours'].label}: 5,000 {imported('user12', '2025-12-05')}",
        f"{FAILURES.entry_title} Main, Valve, {position(position=2)} {texts.CORRECTED()} "
        f"{FAILURES['stop_hours'].label}: 3 → 5 user12",
        f"{texts.NOT_APPROVED()}",
    ):
        assert line in text
    assert "Boreas" not in text
    assert "2024-03-01" not in text


def test_it_names_whoever_wrote_reviewed_or_postponed_by_any_way(fleet):
    sender = Sender(fleet.rows("ship")[0].id, SHIP, "onboard", TODAY)
    sent = {"engine": "Main", "job": "Clean", "date": "2026-01-05"}
    take_entries(fleet.database, sender, [Sent("work", sent, "second, sent by chief")])
    day = datetime.fromisoformat("2026-02-10")
    with patch("pmsapp.logbook.kinds.failures.utc_now", lambda: day):
        written_on(day, fleet.load, failures=own(on("2026-01-02", position=1)))
    text = record(fleet, "--from", "2026-01-01", "--to", "2026-01-31")
    assert says(text, texts.BY_ON_BOARD_PAGE, author="second, sent by chief")
    # Postponed in December, so section 4 does not have it.
    by = texts.RECORDED_BY(stamp=imported("user11", "2025-11-20"))
    assert f"{texts.POSTPONED(limits='2026-03-20')} {by}" in text
    assert says(text, texts.NO_POSTPONEMENTS)
    assert f"user02, 2026-02-10. {texts.HISTORY()}" in text


def test_an_entry_that_a_ruling_wrote_is_stamped_in_the_readers_words():
    shown = stamp("office", rulings.CHANNEL, datetime.fromisoformat("2026-02-10"))
    assert shown == str(texts.BY_SETTLING(author="office", day="2026-02-10"))


def test_it_shows_a_new_meter_and_a_part_that_was_found_failed(fleet):
    fleet.load(
        hours=own(on("2026-04-10", 5, replaced_meter_h=8300)),
        work=own(on("2026-04-02", position=1, found_failed="yes", note="Cracked")),
    )
    text = record(fleet, "--from", "2026-04-01")
    assert says(text, texts.METER_REPLACED, days=[date(2026, 4, 10)])
    assert f"{texts.FAILURES(count=1)} {texts.FOUND_AT_A_JOB(count=1)}" in text
    assert f"{texts.FOUND_AT(job='Overhaul')} Cracked" in text


def test_empty_sections_say_so(fleet):
    text = record(fleet, "--to", "2023-12-31")
    for empty in (
        *(texts.NO_WORK, texts.NOTHING_OUTSTANDING, texts.NO_POSTPONEMENTS, texts.NO_FAILURES),
        *(texts.NO_EXCHANGES, texts.NO_INTERVAL_CHANGES, texts.NO_AMENDMENTS),
    ):
        assert says(text, empty)
    assert says(text, texts.NO_HOURS_BY_THEN, machines=["Spare"])


def test_a_text_field_that_work_declares_is_shown_with_its_label(fleet, monkeypatch):
    # The serial number stands in for a new field: the record knows it only as the part put in.
    monkeypatch.setattr("pmsapp.studies.ship_record.PART_PUT_IN", ())
    text = record(fleet, "--year", 2025)
    assert f"Седло <b> {LABELLED(label=WORK['serial'].label, value='V-NEW')}" in text


def test_a_ships_user_gets_her_own_record_under_a_safe_name(fleet, site):  # noqa: F811
    crew, ids = site.user("ship", ship=SHIP), {row.name: row.id for row in fleet.rows("ship")}
    form = crew.get(f"/ships/{ids[SHIP]}").form("record-of-period")
    response = crew.client.get(form.action, query_string=form.values, buffered=True)
    assert response.mimetype == "application/pdf"
    assert response.headers["Content-Disposition"].endswith(
        "''record-2025-06-02-to-2026-06-01-%D0%97%D0%B0%D1%80%D1%8F-1.pdf"
    )
    assert says(text_of(response.data), RANGE, low="2025-06-02", high="2026-06-01")
    assert says(crew.get(form.action, 400, first=TODAY, last="2020-01-01").text, periods.ENDS_FIRST)
    assert f"{YEAR.label}: " in crew.get(form.action, 400, year="last").text
    crew.get(f"/ships/{ids['Boreas']}/record.pdf", 403)


@sqlite_only
def test_a_refusal_leaves_no_file_and_the_database_whole(fleet):
    command, file = ("export", "record", "--ship"), fleet.folder / "record.pdf"
    assert says(fleet.invoke(*command, "Borea", "-o", file).stderr, DID_YOU_MEAN, name="Boreas")
    assert says(fleet.refused(*command, SHIP, "-o", fleet.location), IS_THE_DATABASE)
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
        ({"year": 2027}, periods.YEAR_OUT_OF_RANGE(earliest=1900, latest=2026, year=2027)),
        ({"year": 2025, "last": TODAY}, periods.YEAR_AND_DATES()),
        ({"first": date.max}, periods.IN_FUTURE(first=date.max)),
        ({"last": date.min}, periods.TOO_EARLY(earliest=date(1900, 1, 1))),
    ],
)
def test_an_impossible_period_is_refused(given, cause):
    with pytest.raises(PmsError) as refusal:
        past_period(TODAY, **given)
    assert refusal.value.message == cause
