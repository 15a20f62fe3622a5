import pandas as pd

from pmsapp.backtest.verdicts import give_verdicts


def test_a_flag_allows_for_the_number_of_laws_and_needs_a_difference_that_matters():
    usual = dict.fromkeys(["p_many", "p_few", "p_young", "p_old", "p_ends", "p_middle"], 0.5)
    usual |= {"predicted": 10, "logged": 10, "high": 17, "running_h": 1}
    usual |= {"age_gap": 0.2, "unread_share": 0}

    def verdict(others=0, **changes):
        return give_verdicts(pd.DataFrame([usual | changes] + [usual] * others))["verdict"][0]

    assert [verdict(n, logged=20, p_many=0.004) for n in (2, 3)] == ["too many", "watch"]
    large = {"predicted": 1000, "high": 1060, "p_many": 1e-8}
    assert [verdict(logged=n, **large) for n in (1190, 1210)] == ["holds", "too many"]
    assert [verdict(p_ends=1e-8, age_gap=gap) for gap in (0.09, 0.11)] == ["holds", "young and old"]
    assert verdict(p_ends=1e-9, p_young=1e-5) == "too young"
