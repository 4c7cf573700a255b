import math

import numpy as np
import pytest

from analysis.uncertainty import (
    SCATTER,
    Budget,
    Term,
    coverage_factor,
    expanded_each,
    mean_of_tests,
    scatter_about_curves,
    scatter_of_mean,
    scatter_of_repeats,
)


@pytest.mark.parametrize(("freedom", "t"), [(1, 13.97), (2, 4.53), (10, 2.28), (50, 2.05), (math.inf, 2.0)])
def test_the_coverage_factor_is_students_t_for_two_sigma(freedom, t):
    assert coverage_factor(freedom) == pytest.approx(t, abs=0.005)


def test_effective_degrees_of_freedom_worked_by_hand():
    budget = Budget(1.0, [Term("a", 3.0), Term("b", -4.0, 8)])
    assert budget.standard == 5.0
    assert budget.freedom == pytest.approx(5**4 / (4**4 / 8))
    assert [budget.share(term) for term in budget.terms] == pytest.approx([0.36, 0.64])


def test_many_rows_at_once_agree_with_a_budget_each():
    effects, scatter = [np.array([0.0, 0.001, 0.5]), np.array([0.002, 0.0, 0.1])], Term(SCATTER, 0.003, 4)
    each = [Budget(0, [Term("a", a), Term("b", b), scatter]).expanded for a, b in zip(*effects, strict=True)]
    assert expanded_each(effects, scatter) == pytest.approx(each, rel=1e-4)


def test_a_mean_of_tests_keeps_the_whole_of_their_shared_error():
    budgets = [Budget(mu, [Term("load", 0.002), Term(SCATTER, 0.5, 9)]) for mu in (0.39, 0.40, 0.41, 0.40)]
    terms = {term.name: term for term in mean_of_tests(budgets).terms}
    assert terms["load"].effect == pytest.approx(0.002)
    assert (terms[SCATTER].effect, terms[SCATTER].freedom) == (pytest.approx(math.sqrt(0.0002 / 3) / 2), 3)


def test_scatter_is_told_from_a_drift():
    readings = np.linspace(0.3, 0.5, 4000) + np.random.default_rng(1).normal(0, 0.002, 4000)
    assert scatter_of_repeats(np.diff(readings)).effect == pytest.approx(0.002, rel=0.05)
    assert scatter_about_curves([readings]).effect == pytest.approx(0.002, rel=0.05)


def test_logging_faster_does_not_shrink_the_scatter_of_a_mean():
    slow = np.random.default_rng(2).normal(0.4, 0.01, 200)
    assert scatter_of_mean(np.repeat(slow, 50)).effect == pytest.approx(scatter_of_mean(slow).effect)


def test_too_few_readings_give_no_scatter():
    one = np.array([0.4])
    assert scatter_of_mean(one) is scatter_of_repeats(one) is scatter_about_curves([one]) is None
