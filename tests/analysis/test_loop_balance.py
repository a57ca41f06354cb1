"""The balance of a loop of needs, as loads and covers use it."""

import numpy as np
import pytest

from lleap.analysis.loads.balance import fixed_point


def balance(asked, gain):
    """Of `lack = asked + gain * runs` and `runs = lack`."""
    values = dict.fromkeys(("lack", "runs"), asked * 0.0)

    def rule(node):
        return asked + gain * values["runs"] if node == "lack" else values["lack"]

    fixed_point([["lack", "runs"]], rule, values)
    return values["runs"]


def test_a_loop_that_gives_back_more_than_it_uses_has_the_sum_of_its_rounds():
    assert balance(3.0, 0.75) == pytest.approx(12)


def test_a_loop_that_gives_back_only_what_it_uses_counts_one_round():
    amounts = np.arange(1, 200) / 7
    assert [balance(each, 1.0) for each in amounts.tolist()] == pytest.approx(amounts)
    assert balance(amounts, 1.0) == pytest.approx(amounts)
