import pytest

from pmsapp.reliability.life.kaplan_meier import kaplan_meier
from tests.reliability.support import batch_of, spells_of


def test_the_curve_matches_the_published_6_mp_remission_table():
    # Freireich et al. (1963), the textbook example of the estimate.
    curve = kaplan_meier(
        spells_of([6, 6, 6, 7, 10, 13, 16, 22, 23], [6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35])
    )
    assert curve.age_h.tolist() == [6, 7, 10, 13, 16, 22, 23]
    assert curve.at_risk.tolist() == [21, 17, 15, 12, 11, 7, 6]
    assert curve.survival == pytest.approx(
        [0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448], abs=5e-4
    )


def test_a_part_is_at_risk_only_after_it_enters():
    curve = kaplan_meier(spells_of([100, 300], [400, 400, 100], entry_h=[0, 100, 0, 200, 100]))
    assert curve.at_risk.tolist() == [2, 3]
    assert curve.survival == pytest.approx([1 / 2, 1 / 3])


def test_a_part_found_failed_is_placed_in_the_middle_of_its_window():
    curve = kaplan_meier(spells_of([250], [400], [(100, 300)]))
    assert curve.age_h.tolist() == [200, 250]
    assert curve.at_risk.tolist() == [3, 2]


def test_a_second_repair_at_the_same_hours_is_at_risk_at_that_age_only():
    curve = kaplan_meier(spells_of([100, 500, 500, 600], [900], entry_h=[0, 0, 500, 0, 0]))
    assert curve.at_risk.tolist() == [4, 4, 2]
    assert curve.survival == pytest.approx([3 / 4, 3 / 8, 3 / 16])


@pytest.mark.parametrize("spells", [spells_of(), spells_of([], [100])])
def test_no_failures_give_no_steps(spells):
    assert kaplan_meier(spells).age_h.size == 0


def test_one_group_can_be_picked_from_a_batch():
    batch = batch_of([spells_of([100]), spells_of([200], [300])])
    second = batch.where(batch.group == 1)
    assert second.failure_counts().tolist() == [0, 1]
    assert kaplan_meier(second).survival.tolist() == [0.5]
