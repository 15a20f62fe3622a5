"""A row is stored once, however often and in whatever company it comes."""

import random
from datetime import date

import pytest

from pmsapp.core import errors, names
from pmsapp.core.batch import Remarks
from pmsapp.imports.choices import Choices
from pmsapp.imports.importer import read_batches
from pmsapp.logbook import messages
from pmsapp.logbook.kinds import postponements, work
from pmsapp.logbook.submission import Submission
from pmsapp.register.messages import UNKNOWN_POSITION
from pmsapp.saving.batches import save_batches
from tests.office import OVERHAUL, TODAY, at, filled_once, on
from tests.wording import says

UUID = "0b9e1c1e-58a4-4c0e-9d53-0f4a2f6f3a11"


@filled_once
def fleet(office):
    office.start(
        ships=[{}, {"ship": "Boreas"}],
        engines=[{}, {"ship": "Boreas"}],
        parts={"quantity": 4},
        jobs=OVERHAUL,
        hours=[at(hours, ship=ship) for ship in ("Aurora", "Boreas") for hours in (0, 9000)],
    )


def report_on_board(office, **tables):
    remarks = Remarks()
    with office.database.write() as session:
        batches = read_batches(session, office.files(**tables), remarks, Choices())
        save_batches(session, batches, remarks, Submission("chief", "form", TODAY))


def counts(office, *failures):
    return office.load(failures=list(failures)).counts["failures"]


def test_every_log_table_can_be_imported_twice(fleet):
    tables = {
        "hours": at(500, cold_starts=2),
        "failures": at(500, position=1, description="two\nlines", stop_hours=0.1),
        "work": at(600),
        "measurements": at(500, value=0.35),
        "stock": {"date": "2026-01-01", "on_hand": 3},
        "postponements": {"date": "2026-01-01", "reason": "No spare", "until_h": 9500},
    }
    assert fleet.load(**tables).counts == {table: {"added": 1} for table in tables}
    before = fleet.contents()
    assert fleet.load(**tables).counts == {table: {"unchanged": 1} for table in tables}
    assert fleet.contents() == before


def test_an_overlapping_file_adds_only_what_is_new(fleet):
    counts(fleet, at(100), at(200))
    assert counts(fleet, at(200), at(300)) == {"added": 1, "unchanged": 1}


def test_overlapping_files_in_one_import_add_each_row_once(fleet):
    folders = fleet.files(failures=[at(100), at(200)]), fleet.files(failures=[at(200), at(300)])
    fleet.run("import", *folders)
    assert fleet.fit()["failures"] == 3


def test_an_edited_row_supersedes_its_entry_and_the_original_stays(fleet):
    counts(fleet, at(100, cause="soot"))
    assert counts(fleet, at(100, cause="heat")) == {"changed": 1}
    assert counts(fleet, at(100, cause="soot")) == {"changed": 1}
    first, second, third = fleet.rows("failure")
    assert [first.cause, second.cause, third.cause] == ["soot", "heat", "soot"]
    assert (second.supersedes, third.supersedes, third.origin) == (
        first.uuid,
        second.uuid,
        first.uuid,
    )
    assert fleet.fit()["failures"] == 1


def test_a_file_with_fewer_columns_clears_nothing(fleet):
    counts(fleet, at(100, cause="soot", at_sea="no"))
    assert counts(fleet, at(100)) == {"unchanged": 1}
    assert counts(fleet, at(101)) == {"changed": 1}
    latest = fleet.rows("failure")[-1]
    assert (latest.hours, latest.cause, latest.at_sea) == (101, "soot", False)


def test_two_identical_rows_are_two_failures_with_a_warning(fleet):
    assert says(
        fleet.load(failures=[at(100), at(100)]).stderr,
        errors.IN_ROW,
        row=3,
        text=messages.IDENTICAL_ROW(),
    )
    assert counts(fleet, at(100), at(100)) == {"unchanged": 2}
    assert fleet.fit()["failures"] == 2


def test_the_second_report_of_a_day_sent_alone_does_not_overwrite_the_first(fleet):
    first, second = at(100, cause="soot"), at(110, cause="heat")
    counts(fleet, first, second)
    assert counts(fleet, second) == {"unchanged": 1}
    assert counts(fleet, second, first) == {"unchanged": 2}


def test_an_id_lets_anything_be_corrected(fleet):
    counts(fleet, at(100, id="F-1", position=1))
    assert counts(fleet, at(4000, id="F-1", position=2)) == {"changed": 1}
    assert counts(fleet, at(100, position=1)) == {"unchanged": 1}
    assert fleet.due(ship="Aurora", position=2)["due_h"] == 10000
    assert fleet.due(ship="Aurora", position=1)["due_h"] == 6000


def test_each_ship_numbers_its_own_reports(fleet):
    assert counts(fleet, at(100, id=17)) == {"added": 1}
    assert counts(fleet, at(200, id=17, ship="Boreas")) == {"added": 1}


def test_a_uuid_is_kept_and_cannot_be_taken_by_another_ship(fleet):
    counts(fleet, at(100, id=UUID.upper()))
    assert fleet.rows("failure")[0].uuid == UUID
    assert says(fleet.reject(failures=at(100, id=UUID, ship="Boreas")), messages.ID_OF_ANOTHER_SHIP)


def test_one_id_on_two_different_rows_is_refused(fleet):
    assert says(
        fleet.reject(failures=[at(100, id=1), at(200, id=1)]), errors.IN_CELL, row=3, column="id"
    )


def test_ids_can_be_added_to_a_file_later(fleet):
    counts(fleet, at(100))
    assert counts(fleet, at(100, id="F-1")) == {"changed": 1}
    assert counts(fleet, at(300, id="F-1")) == {"changed": 1}
    assert counts(fleet, at(300, id="F-1")) == {"unchanged": 1}
    assert fleet.fit()["failures"] == 1


def test_a_withdrawn_entry_stays_withdrawn(fleet):
    counts(fleet, at(100))
    assert counts(fleet, at(100, withdrawn="yes")) == {"withdrawn": 1}
    assert counts(fleet, at(100)) == {"stay_withdrawn": 1}
    assert says(fleet.load(failures=at(105)).stderr, messages.STAYS_WITHDRAWN)
    assert fleet.fit()["failures"] == 0
    assert counts(fleet, at(100, id="anew")) == {"added": 1}
    assert fleet.fit()["failures"] == 1


def test_a_withdrawal_by_id_may_name_a_machine_of_another_model(office):
    other = {"model": "N", "part": "Pump"}
    office.start(
        engines=[{}, {"engine": "Aux", "model": "N"}],
        parts=[{}, other],
        jobs=[{"interval_h": 100}, other | {"job": "Clean", "interval_h": 100}],
        work=on(date(2015, 1, 6), id="a", position=1),
    )
    gone = on(date(2015, 1, 6), id="a", position=1, engine="Aux", job="Clean", withdrawn="yes")
    assert office.load(work=gone).counts == {"work": {"withdrawn": 1}}
    first, last = office.rows("work")
    assert (last.engine_id, last.job_id) == (first.engine_id, first.job_id)


def test_a_row_with_a_new_date_is_added_with_a_warning(fleet):
    counts(fleet, on(date(2015, 1, 6), 100))
    assert says(
        fleet.load(failures=on(date(2015, 1, 9), 100)).stderr,
        messages.OTHER_DATE,
        date=date(2015, 1, 6),
    )
    assert not says(fleet.load(failures=at(200)).stderr, errors.IN_CELL)


def test_an_old_file_does_not_undo_a_correction_made_elsewhere(fleet):
    counts(fleet, at(100, id=1, cause="soot"))
    report_on_board(fleet, failures=at(100, id=1, cause="heat"))
    assert counts(fleet, at(100, id=1, cause="soot")) == {"unchanged": 1}
    assert fleet.rows("failure")[-1].cause == "heat"


def test_a_row_without_an_id_does_not_overwrite_the_crews_report(fleet):
    report_on_board(fleet, failures=at(100, cause="soot"))
    assert counts(fleet, at(100, cause="soot")) == {"unchanged": 1}
    assert counts(fleet, at(110, cause="heat")) == {"added": 1}


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"work": at(100, found_failed="yes")}, work.FOUND_FAILED_WITHOUT_POSITION()),
        ({"failures": at(100, position=5)}, UNKNOWN_POSITION(position=5, highest=4)),
        ({"postponements": {"date": "2026-01-01", "reason": "x"}}, postponements.NEEDS_LIMIT()),
        (
            {"postponements": {"date": "2026-01-02", "reason": "x", "until_date": "2026-01-01"}},
            postponements.ENDS_BEFORE_MADE(),
        ),
        ({"failures": at(100, part="Vlave")}, names.DID_YOU_MEAN(name="Valve")),
    ],
)
def test_an_entry_that_makes_no_sense_is_refused(fleet, tables, fault):
    assert says(fleet.reject(**tables), fault.text, **fault.values)


def test_a_withdrawal_sent_again_spares_the_entrys_duplicate(fleet):
    counts(fleet, at(100), at(100))
    corrected = at(100, withdrawn="yes"), at(100)
    assert counts(fleet, *corrected) == {"withdrawn": 1, "unchanged": 1}
    assert counts(fleet, *corrected) == {"stay_withdrawn": 1, "unchanged": 1}
    assert counts(fleet, corrected[0]) == {"stay_withdrawn": 1}


@pytest.mark.parametrize("seed", range(3))
def test_whatever_came_before_importing_a_file_again_changes_nothing(fleet, seed):
    draw = random.Random(seed)
    for _ in range(6):
        ids = draw.sample(["", "", "", "", "a", "b"], draw.randint(1, 5))
        rows = [
            at(draw.choice([100, 105, 200]), id=id_, withdrawn=draw.choice(["no", "no", "yes"]))
            for id_ in ids
        ]
        folder = fleet.files(failures=rows)
        fleet.invoke("import", folder)
        once = fleet.rows("failure")
        fleet.invoke("import", folder)
        assert fleet.rows("failure") == once, rows
    assert len(once) > 3


def test_a_withdrawal_without_an_id_must_say_what_the_entry_says(fleet):
    counts(fleet, at(100))
    assert says(fleet.reject(failures=at(105, withdrawn="yes")), messages.WITHDRAWAL_DIFFERS)


def test_two_files_of_one_import_may_not_disagree_on_an_entry(fleet):
    folders = [fleet.files(failures=at(100, cause=cause)) for cause in ("soot", "heat")]
    assert says(fleet.refused("import", *folders), messages.FILES_DISAGREE)


def test_a_row_that_gains_a_position_is_added_with_a_warning(fleet):
    counts(fleet, at(100))
    assert says(fleet.load(failures=at(100, position=2)).stderr, messages.OTHER_POSITION)


def test_a_file_that_corrects_an_entry_is_told_each_value_that_changes(fleet):
    counts(fleet, at(100, id=1, cause="soot", mode="leak", at_sea="yes", stop_hours=""))
    row = at(100, id=1, cause="{heat}", mode="", at_sea="no", stop_hours=1500)
    told = fleet.load(failures=row).stderr
    assert says(told, messages.CORRECTS_ENTRY, date=date(2015, 1, 6))
    assert says(told, messages.VALUE_CHANGED, name="cause", old="'soot'", new="'{heat}'")
    assert says(told, messages.VALUE_REMOVED, name="mode", old="'leak'")
    assert says(told, messages.VALUE_ADDED, name="stop_hours", new=1500)
    assert says(told, messages.SWITCHED_OFF, name="at_sea")
