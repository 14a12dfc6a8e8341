"""A Gaussian process that predicts a recipe's score from its features.

Its kernel is a linear one, which learns what each feature does alone, plus a Gaussian one for their interactions. What
neither explains of a recipe is its `nugget`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize

from graftwork_tuning.studies.scores import Floats

Features = Mapping[tuple[str, str], float]  # by a parameter's key, and a name for each of its features
FITTING_ITERATIONS = 15


class Kernel(NamedTuple):
    """The hyperparameters. `relevance` weights each parameter's features, and is `usual` for one that it lacks."""

    relevance: Mapping[str, float]
    usual: float
    linear: float = 0.25
    gaussian: float = 0.06
    decay: float = 0.4
    nugget: float = 0.01

    def terms(self, first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
        """Between rows of weighted features: the linear term, the Gaussian term, and that one's exponent."""
        products = first @ second.T
        exponent = -self.decay * ((first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * products)
        return self.linear * products, self.gaussian * np.exp(exponent), exponent

    def covariance(self, first: Floats, second: Floats) -> Floats:
        linear, gaussian, _ = self.terms(first, second)
        return linear + gaussian + 1  # the constant stands for the unknown mean


def fitted_kernel(points: Sequence[Features], scores: Floats, variances: Floats) -> Kernel:
    """The most probable hyperparameters. Their log-normal priors keep them sane on a handful of trials."""
    columns = _columns(points)
    keys, key_of = np.unique([key for key, _ in columns], return_inverse=True)
    plain, scores = _matrix(points, columns), scores - scores.mean()
    plain -= plain.mean(axis=0)
    usual = 1 / float(np.median([len({key for key, _ in point}) for point in points]))
    prior = np.log([*[usual] * len(keys), *Kernel({}, usual)[2:]])

    def loss(logarithms: Floats) -> tuple[float, Floats]:
        """The negative log posterior, and its gradient."""
        kernel = Kernel({}, usual, *np.exp(logarithms[len(keys) :]))
        rows = plain * np.exp(logarithms[key_of] / 2)
        linear, gaussian, exponent = kernel.terms(rows, rows)
        factor = cholesky(linear + gaussian + 1 + np.diag(variances + kernel.nugget), lower=True)
        inverse = cho_solve((factor, True), np.eye(len(scores)))
        weights, offsets = inverse @ scores, logarithms - prior
        slope = (inverse - np.outer(weights, weights)) / 2  # of the loss, in each covariance
        by_gaussian = slope * gaussian
        pull = 2 * kernel.decay * (by_gaussian - np.diag(by_gaussian.sum(axis=0)))
        by_column = ((kernel.linear * slope + pull) @ rows * rows).sum(axis=0)
        others = [(slope * linear).sum(), by_gaussian.sum(), (by_gaussian * exponent).sum()]
        gradient = np.r_[np.bincount(key_of, by_column), others, kernel.nugget * np.trace(slope)]
        return (scores @ weights + offsets @ offsets) / 2 + np.log(np.diag(factor)).sum(), gradient + offsets

    bounds, options = [(each - 8, each + 8) for each in prior], {"maxiter": FITTING_ITERATIONS, "ftol": 1e-4}
    found = np.exp(minimize(loss, prior, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x).tolist()
    return Kernel(dict(zip(keys.tolist(), found)), usual, *found[len(keys) :])


class Surrogate:
    """Conditioned on scores with known variances. `means` and `deviations` are the posterior at those points."""

    def __init__(self, kernel: Kernel, points: Sequence[Features], scores: Floats, variances: Floats) -> None:
        self.kernel, self.columns, self.level = kernel, _columns(points), scores.mean()
        self.scales = np.sqrt([kernel.relevance.get(key, kernel.usual) for key, _ in self.columns])
        rows = _matrix(points, self.columns) * self.scales
        self.centre = rows.mean(axis=0)
        self.rows = rows - self.centre
        covariance = kernel.covariance(self.rows, self.rows) + np.diag(variances + kernel.nugget)
        self.whitening = solve_triangular(cholesky(covariance, lower=True), np.eye(len(scores)), lower=True)
        self.weights = self.whitening.T @ (self.whitening @ (scores - self.level))
        self.means = scores - variances * self.weights
        self.deviations = np.sqrt(np.maximum(0, variances - variances**2 * (self.whitening**2).sum(axis=0)))

    def predict(self, points: Sequence[Features]) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the score of untried recipes."""
        kernel, rows = self.kernel, _matrix(points, self.columns) * self.scales - self.centre
        covariance = kernel.covariance(rows, self.rows)
        before = kernel.linear * ((rows**2).sum(axis=1) + list(map(self._novelty, points))) + kernel.gaussian + 1
        explained = ((covariance @ self.whitening.T) ** 2).sum(axis=1)
        return self.level + covariance @ self.weights, np.sqrt(np.maximum(0, before - explained))

    def _novelty(self, point: Features) -> float:
        """The squared length of the features that no tried recipe has."""
        relevance, usual = self.kernel.relevance, self.kernel.usual
        return sum(
            relevance.get(name[0], usual) * value**2 for name, value in point.items() if name not in self.columns
        )


def _columns(points: Sequence[Features]) -> dict[tuple[str, str], int]:
    return {name: at for at, name in enumerate(sorted({name for point in points for name in point}))}


def _matrix(points: Sequence[Features], columns: Mapping[tuple[str, str], int]) -> Floats:
    matrix = np.zeros((len(points), len(columns) + 1))  # the last column takes the unknown features
    for row, point in zip(matrix, points):
        row[[columns.get(name, -1) for name in point]] = list(point.values())
    return matrix[:, :-1]
