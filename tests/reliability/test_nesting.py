import itertools
import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pmsapp.reliability.nesting import best_ladder


def total(costs, ladder):
    return sum(cost[steps - 1] for cost, steps in zip(costs, ladder, strict=True))


def brute_force(costs):
    ladders = [
        list(ladder)
        for ladder in itertools.product(*(range(1, len(cost) + 1) for cost in costs))
        if all(longer % shorter == 0 for shorter, longer in itertools.pairwise(ladder))
        and total(costs, ladder) < math.inf
    ]
    return min(ladders, key=lambda ladder: (total(costs, ladder), ladder), default=None)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(st.lists(st.sampled_from([3.0, 2, 1, 0, math.inf]), max_size=9), max_size=4))
def test_ties_gaps_and_forbidden_intervals_are_settled_as_by_brute_force(costs):
    assert best_ladder([np.array(cost) for cost in costs]) == brute_force(costs)


def test_the_ladder_equals_brute_force_on_random_costs():
    rng = np.random.default_rng(0)
    for _ in range(100):
        costs = [rng.random(rng.integers(1, 25)) for _ in range(3)]
        assert best_ladder(costs) == brute_force(costs)


def test_rounding_each_optimum_is_worse():
    steps = np.arange(1.0, 21)
    costs = [steps / 5 + 5 / steps, 10 * (steps / 12 + 12 / steps)]
    assert best_ladder(costs) == [6, 12]
    assert total(costs, [6, 12]) < min(total(costs, [5, 10]), total(costs, [5, 15]))


def test_there_is_no_ladder_if_the_allowed_intervals_do_not_divide():
    assert best_ladder([np.array([np.inf, 1]), np.array([np.inf, np.inf, 1])]) is None


def test_an_unknown_cost_is_never_chosen():
    assert best_ladder([np.array([np.nan, 1])]) == [2]


def test_a_fine_grid_is_searched_exactly():
    steps = np.arange(1.0, 100_001)
    optima = [97 * 2**job for job in range(10)]
    assert best_ladder([steps / optimum + optimum / steps for optimum in optima]) == optima
