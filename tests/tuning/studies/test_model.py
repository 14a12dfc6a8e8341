from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from optuna.distributions import FloatDistribution, IntDistribution
from scipy.optimize import approx_fprime, minimize

from graftwork_tuning.studies import surrogate
from graftwork_tuning.studies.ranges import holds
from graftwork_tuning.studies.scores import scores_of
from graftwork_tuning.studies.surrogate import Surrogate, fitted_kernel
from graftwork_tuning.studies.traits import Trait, features_of, moved

UNIT = FloatDistribution(0, 1)


def runs_of(qualities, cases, cost=lambda case, value: value):
    rng = Random(1)
    return [
        [(case, cost(case, 100 + quality + 5 * (case % 4) + 0.1 * rng.random())) for case in met]
        for quality, met in zip(qualities, cases)
    ]


def points_of(rows):
    return [features_of(Trait(str(at), UNIT, value) for at, value in enumerate(row)) for row in rows]


def test_recipes_that_met_different_cases_are_ranked_as_they_are():
    scores = scores_of(runs_of([1, 3, 0, 2], [range(8), [0, 4], [3, 7], [1]]), instances=2)
    assert np.argsort(scores.means).tolist() == [2, 0, 3, 1] and scores.runs.tolist() == [8, 2, 2, 1]


def test_an_instance_with_a_wide_spread_does_not_decide_alone():
    def cost(case, recipe):
        return 1000 + (30 * recipe if case == 0 else -recipe / 10)

    means = scores_of([[(case, cost(case, recipe)) for case in range(4)] for recipe in range(30)], instances=4).means
    assert means[-1] < means[0]


def test_no_solution_is_worse_than_any_and_a_failure_is_worse_still():
    means = scores_of([[(0, 5.0), (1, 9.0)], [(0, 4.0), (1, None)], [(0, 6.0), (1, 9.0)], []], instances=2).means
    assert np.argsort(means).tolist() == [0, 2, 1, 3]
    assert np.isfinite(scores_of([[(0, 0.0)], [(0, 0.0)], [(1, None)]], instances=2).means).all()


def test_the_surrogate_finds_the_parameter_that_matters_and_its_best_value():
    rng = np.random.default_rng(0)
    rows, variances = rng.random((60, 5)), np.full(60, 0.04)
    scores = 8 * (rows[:, 2] - 0.3) ** 2 + rng.normal(0, 0.2, 60)
    kernel = fitted_kernel(points_of(rows), scores, variances)
    assert max(kernel.relevance, key=kernel.relevance.get) == "2"
    model = Surrogate(kernel, points_of(rows), scores, variances)
    means, _ = model.predict(points_of([0.5, 0.5, x / 10, 0.5, 0.5] for x in range(11)))
    assert np.argmin(means) == 3
    assert np.std(model.means - 8 * (rows[:, 2] - 0.3) ** 2) < 0.15 and (model.deviations < 0.2).all()


def test_the_gradient_of_the_fit_is_right(monkeypatch):
    def checking(loss, start, **options):
        there = start + rng.normal(0, 0.5, len(start))
        slopes.extend([loss(there)[1], approx_fprime(there, lambda x: loss(x)[0], 1e-6)])
        return minimize(loss, start, **options)

    rng, slopes = np.random.default_rng(0), []
    monkeypatch.setattr(surrogate, "minimize", checking)
    fitted_kernel(points_of(rng.random((15, 3))), rng.normal(size=15), np.full(15, 0.1))
    assert slopes[0] == pytest.approx(slopes[1], abs=1e-3)


@given(st.integers(1, 1000), st.integers(0, 1000), st.booleans(), st.booleans(), st.none() | st.integers(-9, 3000))
def test_a_moved_value_is_in_its_range(low, width, log, whole, value):
    distribution = (
        IntDistribution(low, low + width, log) if whole else FloatDistribution(low / 7, (low + width) / 7, log)
    )
    found = moved(distribution, value, Random(low))
    assert holds(distribution, found) and isinstance(found, int) == whole
