import pytest

from pmsapp.accounts.messages import NO_SUCH_SHIP
from pmsapp.core import batch, errors, names
from pmsapp.imports.importer import TABLES
from pmsapp.register import messages
from pmsapp.register.ships import imo_fault
from tests.office import OVERHAUL, at
from tests.wording import says


def positions(office):
    return sorted(component.position for component in office.rows("component"))


@pytest.mark.parametrize("imo", ["9074729", "1234567", "8814275"])
def test_an_imo_number_passes_with_its_own_check_digit_alone(imo):
    assert [digit for digit in "0123456789" if not imo_fault(imo[:6] + digit)] == [imo[6]]


def test_imo_numbers_are_checked_and_unique(office):
    office.load(ships={"imo": "IMO 9074729"})
    assert office.rows("ship")[0].imo == "9074729"
    message = office.reject(
        ships=[
            {"ship": "B", "imo": "9074728"},
            {"ship": "C", "imo": "90747"},
            {"ship": "D", "imo": "9074729"},
        ]
    )
    for row, text in (
        (2, messages.IMO_CHECK_DIGIT(imo="9074728")),
        (3, messages.NOT_AN_IMO_NUMBER(imo="90747")),
        (4, messages.IMO_TAKEN(imo="9074729", ship="Aurora")),
    ):
        assert says(message, errors.IN_CELL, row=row, column="imo", text=text)


def test_a_quantity_makes_positions_in_whichever_order_the_tables_come(office):
    office.load(parts={"quantity": 3})
    office.load(ships={}, engines={})
    assert positions(office) == [1, 2, 3]
    office.load(parts={"quantity": 4})
    assert positions(office) == [1, 2, 3, 4]


def test_a_mistyped_quantity_can_be_lowered_but_no_history_is_dropped(office):
    office.start(parts={"quantity": 60}, hours=[at(0), at(100)], failures=at(50, position=5))
    office.load(parts={"quantity": 6})
    assert office.fit()["exposure_h"] == 600
    assert says(
        office.reject(parts={"quantity": 4}),
        messages.POSITION_HAS_HISTORY,
        position=5,
        part="Valve",
    )


def test_a_component_beyond_the_quantity_is_added_to_its_engine_alone(office):
    result = office.start(engines=[{}, {"engine": "Other"}], components={"position": 2})
    assert says(result.stderr, messages.BEYOND_QUANTITY, position=2, part="Valve", engine="Main")
    assert positions(office) == [1, 1, 2]


def test_a_missing_column_keeps_its_value_and_an_empty_cell_clears_it(office):
    office.start(parts={"quantity": 2, "part_cost": 100, "stop_hours": 3, "critical": "yes"})
    assert office.load(parts={"stop_hours": ""}).counts == {"parts": {"changed": 1}}
    (part,) = office.rows("part_type")
    assert (part.quantity, part.part_cost, part.critical, part.stop_hours) == (2, 100, True, None)


def test_names_match_whatever_their_case_and_spacing(office):
    office.start(
        ships={"ship": "Северный  Ветер"}, engines={"ship": " северный ветер ", "model": "m"}
    )
    assert [len(office.rows(table)) for table in ("ship", "engine_model", "component")] == [1, 1, 1]


def test_an_unknown_name_gets_the_nearest(office):
    office.start()
    message = office.reject(hours=at(0, ship="Aurore"))
    assert says(message, NO_SUCH_SHIP, name="Aurore")
    assert says(message, names.DID_YOU_MEAN, name="Aurora")


def test_two_rows_for_one_thing_must_agree(office):
    assert office.load(ships=[{}, {}]).counts == {"ships": {"added": 1, "unchanged": 1}}
    message = office.reject(ships=[{"series": "A"}, {"series": "B"}])
    assert says(
        message, errors.IN_CELL, row=3, column="ship", text=batch.REPEATED(row=2, name="ship")
    )


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"jobs": {"interval_h": ""}}, messages.JOB_NEEDS_INTERVAL()),
        (
            {"jobs": OVERHAUL | {"includes": "Polish"}},
            messages.UNKNOWN_JOB(model="M", name="Polish"),
        ),
        ({"jobs": OVERHAUL | {"includes": "Overhaul"}}, messages.CIRCULAR_LINK(name="Overhaul")),
        (
            {
                "jobs": [
                    OVERHAUL | {"includes": "B"},
                    OVERHAUL | {"job": "B", "includes": "Overhaul"},
                ]
            },
            messages.CIRCULAR_LINK(name="B"),
        ),
        (
            {"parts": [{"parent": "Head"}, {"part": "Head", "parent": "Valve"}]},
            messages.CIRCULAR_LINK(name="Valve"),
        ),
        ({"parts": {"parent": "Head"}}, messages.UNKNOWN_PART(model="M", name="Head")),
        ({"parts": {"shape": 2}}, messages.SHAPE_NEEDS_SCALE()),
        ({"parts": {"scale_h": 2000}}, messages.SCALE_NEEDS_SHAPE()),
        ({"parts": {"quantity": 2.5}}, batch.WHOLE_OUT_OF_RANGE(given=2.5, lowest=1, highest=1000)),
        (
            {"parts": {"on_failure": "scrap"}},
            batch.NO_SUCH_CHOICE(given="scrap", choices=("replace", "repair")),
        ),
        ({"engines": {"stop_share": 50}}, batch.NUMBER_OUT_OF_RANGE(given=50, lowest=0, highest=1)),
        ({"engines": {"model": ""}}, batch.CELL_EMPTY(name="model")),
    ],
)
def test_a_row_that_makes_no_sense_is_refused(office, tables, fault):
    message = office.reject(**{"ships": {}, "engines": {}, "parts": {}} | tables)
    assert says(message, fault.text, **fault.values)


def test_a_changed_link_counts_as_a_change(office):
    jobs = [OVERHAUL | {"includes": ""}, OVERHAUL | {"job": "Clean"}]
    office.start(jobs=jobs)
    jobs[0]["includes"] = " clean |"
    assert office.load(jobs=jobs).counts == {"jobs": {"changed": 1, "unchanged": 1}}
    assert office.load(jobs=jobs).counts == {"jobs": {"unchanged": 2}}


def test_history_pins_an_engine_to_its_model_and_a_job_to_its_part(office):
    office.start(
        engines={"model": "Typo"}, parts=[{}, {"part": "Pump"}], jobs=OVERHAUL, hours=at(0)
    )
    office.load(engines={}, work=at(0))
    assert says(office.reject(engines={"model": "N"}), messages.ENGINE_HAS_HISTORY, engine="Main")
    assert says(office.reject(jobs={"part": "Pump"}), messages.JOB_HAS_HISTORY, job="Overhaul")


@pytest.mark.parametrize(
    "table", ["engines", "parts", "components", "jobs", "schedules", "work", "stock"]
)
def test_a_bad_cell_in_any_required_column_is_reported(office, table):
    office.start(jobs=OVERHAUL)
    good = {"interval_h": 5000} if table in ("jobs", "schedules") else {}
    good |= {"date": "2026-01-01"} if table in ("work", "stock") else {}
    required = [spec.name for spec in TABLES[table].fields if spec.required]
    rows = [good | {name: ""} for name in required] + [good | {required[0]: "x" * 201}]
    message = office.reject(**{table: rows})
    for row, name in enumerate([*required, required[0]], start=2):
        assert says(message, errors.IN_CELL, row=row, column=name)


def test_a_component_of_an_unknown_part_is_reported(office):
    office.start()
    assert says(office.reject(components={"part": "Vlave"}), names.DID_YOU_MEAN, name="Valve")


def test_a_bad_interval_is_one_error(office):
    office.start()
    assert says(office.reject(jobs={"interval_months": 0.5}), errors.NOTHING_SAVED, count=1)
