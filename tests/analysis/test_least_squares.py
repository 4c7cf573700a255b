import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import stdtrit

from analysis.least_squares import solve, student


@pytest.mark.parametrize("freedom", [2, 3.7, 30, 2000])
@pytest.mark.parametrize("probability", [0.975, 0.9995])
def test_students_t_is_scipys(freedom, probability):
    assert student(freedom, probability) == pytest.approx(stdtrit(freedom, probability), rel=1e-4)


@pytest.mark.parametrize("scale", [0.0, 0.05])
@pytest.mark.parametrize("longest", [100.0, 2.0])
def test_the_solution_is_scipys_with_and_without_a_bound_in_the_way(scale, longest):
    time = np.linspace(0, 10, 50)

    def model(p):
        return p[0] + p[1] * np.exp(-time / p[2])

    measured = model([1, 5, 3]) + np.random.default_rng(0).normal(0, 0.05, 50) + 2 * (np.arange(50) == 20)
    start, bounds = np.array([0.0, 1.0, 1.0]), (np.array([-9, 0, 0.1]), np.array([9, 9, longest]))
    loss = {"loss": "soft_l1", "f_scale": scale} if scale else {}
    theirs = least_squares(lambda p: model(p) - measured, start, bounds=bounds, **loss).x
    assert solve(model, measured, start, bounds, scale) == pytest.approx(theirs, rel=3e-3)
