import pytest

from pmsapp.advice import messages
from pmsapp.cli import planning
from tests.office import OVERHAUL, RATES, at, filled_once, one
from tests.wording import says

PART = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5}
JOB = OVERHAUL | {"interval_h": 1000, "labour_h": 2}
APPROVE = ("approve", "--ship", "Aurora")
# The cautious criterion shortens this one, though that costs more in the long run.
COSTLIER = {"shape": 1.2, "scale_h": 600, "stop_hours": 0.15}


@filled_once
def advised(office):
    """The advice is 500 h for Overhaul and 2,000 h for Strip; the maker says 1,000 h for both."""
    office.start(
        ships=RATES,
        engines=[{}, {"engine": "Aux"}],
        parts=[PART | {"scale_h": 1000}, PART | {"part": "Pump", "scale_h": 4200}],
        jobs=[JOB, JOB | {"job": "Strip", "part": "Pump"}],
        hours=[at(0), at(100), at(0, engine="Aux")],
    )
    office.run("optimise")


def in_force(office, engine="Main"):
    items = office.json("due", "--all")
    return [one(items, engine=engine, job=job)["due_h"] for job in ("Overhaul", "Strip")]


def test_advice_changes_no_due_point_until_it_is_approved(advised):
    assert in_force(advised) == [1000, 1000]
    advised.run(*APPROVE, "--engine", "main", "--reference", "Service letter 12")
    assert (in_force(advised), in_force(advised, "Aux")) == ([500, 2000], [1000, 1000])
    history = [
        (c.before_h, c.after_h, c.reference, c.run_id, c.cause)
        for c in advised.rows("schedule_change")
    ]
    assert history == [(1000, h, "Service letter 12", 1, "approval") for h in (500, 2000)]


@pytest.mark.parametrize("reference", [[], ["--reference", "  "]])
def test_without_a_reference_nothing_is_lengthened(advised, reference):
    assert says(advised.run(*APPROVE, *reference).stderr, planning.STOPS_SHORT)
    assert in_force(advised) == in_force(advised, "Aux") == [500, 1000]
    advised.run(*APPROVE, "--reference", "Class letter")
    assert in_force(advised) == [500, 2000]


def test_approving_twice_changes_nothing_more(advised):
    advised.run(*APPROVE)
    before = advised.contents()
    assert advised.json(*APPROVE) == []
    assert advised.contents() == before


def test_a_group_that_raises_long_run_cost_takes_an_override(office):
    office.start(ships=RATES, parts=PART | COSTLIER, jobs=JOB, hours=at(0))
    assert says(one(office.json("optimise"))["note"], messages.RAISES_COST)
    assert says(office.refused(*APPROVE), planning.ADD_OVERRIDE, override="--override")
    office.run(*APPROVE, "--override")
    assert (office.due()["due_h"], office.rows("schedule_change")[0].cause) == (500, "override")


def test_a_group_held_back_does_not_hold_back_the_others(advised):
    advised.load(
        parts=COSTLIER | {"part": "Pump"}, jobs={"job": "Strip", "part": "Pump", "ladder": "Pumps"}
    )
    advised.run("optimise")
    assert says(advised.run(*APPROVE).stderr, messages.HELD_FOR_COST, place=("Main", "Pumps"))
    assert in_force(advised) == [500, 1000]


@pytest.mark.parametrize(
    "change",
    [
        {"parts": {"part": "Pump", "critical": "yes"}},
        {"engines": {"warranty_until": "2030-01-01"}},
        {"ships": {"hourly_revenue": 1}},
        {"jobs": JOB | {"job": "New"}},
        {"jobs": {"includes": "Strip"}},
    ],
)
def test_advice_that_the_register_has_overtaken_cannot_be_approved(advised, change):
    advised.load(**change)
    refusal = advised.refused(*APPROVE, "--reference", "Letter")
    assert says(refusal, messages.EQUIPMENT_CHANGED)
    assert says(refusal, planning.OPTIMISE_FIRST)


def test_new_log_entries_block_an_approval_only_if_they_change_the_advice(advised):
    advised.load(hours=at(200))
    advised.run(*APPROVE, "--engine", "Aux")
    advised.load(failures=[at(hours) for hours in (220, 240, 280, 400, 900, 2500)])
    assert says(advised.refused(*APPROVE), messages.LOG_CHANGED, engines=("Main", "Aux"))


def test_no_older_import_undoes_an_approval(advised):
    for imported_h in (750, 250):
        advised.load(schedules={"interval_h": imported_h})
    advised.run(*APPROVE)
    advised.load(schedules={"interval_h": 750})
    assert in_force(advised) == [500, 1000]


def test_there_must_be_advice_and_a_known_ship(office):
    office.start(jobs=JOB)
    assert says(office.refused(*APPROVE), planning.OPTIMISE_FIRST)
    refusal = office.refused(*APPROVE, "--engine", "Mian")
    assert all(name in refusal for name in ("Aurora", "'Mian'", "'Main'"))
    assert "'X'" in office.refused("optimise", "--ship", "X")


@pytest.mark.parametrize(
    ("register", "reference", "said"),
    [
        ({}, "", messages.LONGER_WITHOUT_REFERENCE),
        ({"parts": {"critical": "yes"}}, "Letter", messages.LONGER_BUT_CRITICAL),
        ({"engines": {"warranty_until": "2026-06-01"}}, "Letter", messages.LONGER_IN_WARRANTY),
        ({"jobs": JOB | {"max_interval_h": 1200}}, "Letter", messages.LONGER_THAN_LIMIT),
        ({"jobs": {"interval_months": 6}}, "Letter", messages.CALENDAR_ONLY),
    ],
)
def test_an_imported_interval_keeps_the_lengthening_rule(office, register, reference, said):
    office.start(**{"jobs": JOB} | register)
    refusal = office.reject(schedules={"interval_h": 1500, "reference": reference})
    assert says(refusal, said, interval_h=1500)


@pytest.mark.parametrize("imported_h", [750, 1000])
def test_importing_again_does_not_undo_an_approval(advised, imported_h):
    assert advised.load(schedules={"interval_h": imported_h}).counts == {"schedules": {"added": 1}}
    advised.run(*APPROVE)
    warning = advised.load(schedules={"interval_h": imported_h}).stderr
    assert says(warning, messages.IMPORTED_BEFORE, current_h=500)
    assert in_force(advised) == [500, 1000]
    advised.load(schedules={"interval_h": imported_h, "reference": "Back again"})
    assert in_force(advised) == [imported_h, 1000]


@pytest.mark.parametrize(
    ("schedule", "change", "due_h"),
    [
        ({"interval_h": 1500, "reference": "Letter"}, {"parts": {"critical": "yes"}}, 1000),
        ({"interval_h": 750}, {"jobs": {"interval_h": 600}}, 600),
    ],
)
def test_an_interval_that_is_no_longer_allowed_gives_way_to_the_makers(
    office, schedule, change, due_h
):
    office.start(jobs=JOB, hours=at(0), schedules=schedule)
    assert says(office.load(**change).stderr, messages.REVERTED, engine="Main", job="Overhaul")
    assert (office.due()["due_h"], office.rows("schedule_change")[-1].cause) == (due_h, "rule")
    office.run("check")
