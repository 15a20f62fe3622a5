"""What is exported comes back."""

import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from pmsapp.cli.messages import ADD_OVERWRITE
from pmsapp.core.db import Database
from pmsapp.exports.tables import FILE_EXISTS
from pmsapp.logbook.kinds import POSTPONEMENTS
from pmsapp.logbook.messages import STAYS_CORRECTED
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.saving.batches import ONE_ROW_OF_SETTINGS
from pmsapp.saving.formulas import guarded, unguarded
from pmsapp.saving.typed import save_rows
from tests.office import OVERHAUL, RATES, TODAY, Office, ago, at
from tests.web.visitor import Site
from tests.wording import says

RISKY = ["=1+1", "+7", "-5 bar", "@SUM(A1)", "'=quoted", "'plain", 'Two\nlines, "Ёж"; tab\there']
SETTINGS = (
    "criterion,due_percent,due_days,stale_days,recent_use_days,weibull_min_failures,"
    "postpone_percent,postpone_days\nlong-run,{},60,30,90,3,25,90\n"
)


def exported(office, name="out"):
    office.run("export", "all", "-o", office.folder / name)
    return office.folder / name


def tables(folder):
    return {path.stem: path.read_text(encoding="utf-8-sig") for path in folder.iterdir()}


def cells(folder, table):
    return list(csv.DictReader(io.StringIO(tables(folder)[table])))


def imported(folder, home):
    home.mkdir()
    with Database(home / "other.db") as database:
        other = Office(str(database.path), database, home)
        other.run("import", folder)
        return other, other.json("fit"), other.json("due", "--all")


def test_an_awkward_fleet_comes_back_with_the_same_fits_and_due_list(office, tmp_path):
    office.start(
        settings=SETTINGS.format(40),
        ships=RATES | {"hourly_revenue": 264.266, "imo": "9074729"},
        engines=[{"log_from_h": 0}, {"engine": "=Aux", "retired": ago(5)["date"]}],
        parts=[{"quantity": 2, "parent": "Head"}, {"part": "Head", "on_board": "no"}],
        components=[{"serial": "007", "installed_at_h": 0}, {"position": 3}],
        jobs=[
            OVERHAUL | {"interval_h": 1000, "includes": "-Test"},
            {"job": "-Test", "interval_months": 12, "instructions": RISKY[-1]},
            {"job": "Clean", "part": "Head", "interval_h": 4000},
        ],
        hours=[ago(300, 0), ago(200, 2000), ago(100, 10.4, replaced_meter_h=3000), ago(1, 900)],
        failures=[
            ago(290 - 9 * n, 200 + 190 * n, position=2, description=text.replace("'=", "''="), id=n)
            for n, text in enumerate(RISKY)
        ],
        work=[ago(100, 2950, position=1), ago(99, position=2, id="gone"), ago(50, position=2)],
        measurements=ago(3, value=1.125),
        stock={"date": TODAY, "on_hand": 0},
        # Under the maker's interval alone, this valve's 2,950 h would look like a gap in the log.
        schedules={"interval_h": 1900, "reference": "Letter"},
    )
    with office.database.write() as session:
        place = {"ship": "Aurora", "engine": "Main", "job": "Clean", "position": "1"}
        row = place | {"date": str(TODAY), "reason": "Spares", "until_h": "4900"}
        save_rows(session, POSTPONEMENTS, {0: row}, Submission("crew", "form", TODAY, Intent.ADD))
    office.load(
        schedules=[{"interval_h": 900}, {"job": "Clean", "interval_h": 3000}],
        work=ago(99, position=2, id="gone", withdrawn="yes"),
        failures=ago(290, 205, position=2, id=0),
    )
    # The shorter interval has pulled the form's postponement in.
    assert office.due(job="Clean")["until_h"] == 3750

    folder = exported(office)
    other, laws, due = imported(folder, tmp_path / "other")
    assert laws == office.json("fit")
    assert due == office.json("due", "--all")
    assert tables(exported(other)) == tables(folder)
    assert sorted(row.description for row in other.rows("failure")) == sorted(RISKY)
    other.database.engine.dispose()
    for table in tables(folder):
        firsts = {cell[:1] for row in cells(folder, table) for cell in row.values()}
        assert not firsts & set("=+-@")
    assert {row["hours"] for row in cells(folder, "hours")} == {"0", "2000", "10.4", "900"}
    assert {row["id"] for row in cells(folder, "failures")} == set("0123456")

    before = office.contents()
    office.run("import", folder)
    assert office.contents() == before


def test_the_demo_comes_back_with_the_same_fits_and_due_list(demo, tmp_path):
    demo.run("export", "all", "-o", tmp_path / "out")
    _, laws, due = imported(tmp_path / "out", tmp_path / "other")
    assert laws == demo.json("fit")
    assert due == demo.json("due", "--all")


def test_files_that_are_there_stay_unless_they_are_to_be_replaced(office):
    office.start(hours=at(0))
    own = office.files(hours=at(500))
    before = tables(own)
    refusal = office.refused("export", "all", "-o", own)
    assert says(refusal, FILE_EXISTS, file="hours.csv")
    assert says(refusal, ADD_OVERWRITE)
    assert tables(own) == before
    office.run("export", "all", "-o", own, "--overwrite")
    assert [row["hours"] for row in cells(own, "hours")] == ["0"]


def test_on_the_page_only_an_admin_imports_other_settings(office):
    office.load(settings=SETTINGS.format(10))
    two_rows = SETTINGS.format(5) + "long-run,1,1,1,9,3,1,1\n"
    assert says(office.reject(settings=two_rows), ONE_ROW_OF_SETTINGS)
    site = Site(office)

    def status(role, percent):
        visitor, file = site.user(role), io.BytesIO(SETTINGS.format(percent).encode())
        form = visitor.get("/import").form().values.to_dict()
        return visitor.post(
            "/import", form | {"dry_run": "", "files": (file, "settings.csv")}
        ).status

    before = office.rows("fleet_setting")
    assert (status("office", 10), status("office", 20)) == (200, 422)
    assert office.rows("fleet_setting") == before
    assert status("admin", 20) == 200
    assert office.rows("fleet_setting") != before


@settings(derandomize=True, database=None, deadline=None)
@given(st.text("'=+-@a1 "))
def test_any_text_is_guarded_and_comes_back(text):
    assert not guarded(text).startswith(tuple("=+-@"))
    assert unguarded(guarded(text)) == text


def test_an_earlier_export_undoes_no_later_correction(office):
    def on_a_form(until_h, intent):
        row = {"ship": "Aurora", "engine": "Main", "job": "Overhaul", "position": "1", "id": "a"}
        row |= {"date": str(TODAY), "reason": "Line\r\nbreak", "until_h": until_h}
        with office.database.write() as session:
            save_rows(session, POSTPONEMENTS, {0: row}, Submission("crew", "form", TODAY, intent))

    office.start(jobs=OVERHAUL, hours=[ago(400, 0), ago(1, 6000)])
    on_a_form("7000", Intent.ADD)
    folder = exported(office)
    on_a_form("6500", Intent.CORRECT)
    assert says(office.run("import", folder).stderr, STAYS_CORRECTED)
    assert office.due()["until_h"] == 6500
    # An edited row does correct it, once.
    file = folder / "postponements.csv"
    file.write_bytes(file.read_bytes().replace(b",7000,", b",6800,"))
    office.run("import", file)
    assert office.due()["until_h"] == 6800
    on_a_form("6600", Intent.CORRECT)
    office.run("import", file)
    assert office.due()["until_h"] == 6600


def test_settings_without_a_currency_column_keep_the_currency(office):
    header, values = SETTINGS.format(10).splitlines()
    office.load(settings=f"currency,{header}\nNOK,{values}\n")
    office.load(settings=SETTINGS.format(20))
    (row,) = cells(exported(office), "settings")
    assert (row["currency"], row["due_percent"]) == ("NOK", "20")
