"""Puts the runs of all recipes on one scale, whichever cases each of them has met."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graftwork_tuning.studies.cases import NO_SOLUTION_GAP

Floats = NDArray[np.float64]

POOLED_RUNS = 10  # an instance's own spread outweighs that of all instances once it has so many runs
LINEAR_SPREADS = 2.0  # further from the median than this, a score grows as a logarithm
BACKFITTING_ROUNDS = 10
SHRINKAGE = (0.02, 4.0)  # of a case's effect, in runs: little where the seed matters more than the noise


class Scores(NamedTuple):
    """Each recipe's mean score and count of runs, and the variance of one run."""

    means: Floats
    runs: NDArray[Any]
    noise: float


def scores_of(runs: Sequence[Sequence[tuple[int, float | None]]], instances: int) -> Scores:
    """Score recipes, each from its pairs of a case's number and a cost. One without runs is as bad as the worst."""
    counts = np.array([len(each) for each in runs])
    if not counts.any():
        return Scores(np.zeros(len(runs)), counts + 1, 1.0)
    recipe = np.repeat(np.arange(len(runs)), counts)
    numbers, costs = np.array([pair for each in runs for pair in each], float).T
    instance = np.unique(numbers % instances, return_inverse=True)[1]
    case = np.unique(numbers, return_inverse=True)[1]
    values = _without_luck(_normalised(costs, instance), recipe, instance, case)
    means = np.bincount(recipe, values, len(runs)) / np.maximum(1, counts)
    freedom = max(0, len(values) - np.count_nonzero(counts) - case.max() - 1)
    noise = (((values - means[recipe]) ** 2).sum() + 1) / (freedom + 1)  # as if one more run had the whole spread
    return Scores(np.where(counts, means, means.max() + 1), np.maximum(1, counts), float(noise))


def _normalised(costs: Floats, instance: NDArray[Any]) -> Floats:
    """Gaps to each instance's median, in units of its spread, so that no instance and no outlier decides alone."""
    gaps, groups = np.full(len(costs), NO_SOLUTION_GAP), []
    for number in range(instance.max() + 1):
        if len(solved := np.flatnonzero((instance == number) & ~np.isnan(costs))):
            median = np.median(costs[solved])
            gaps[solved] = np.round(100 * (costs[solved] - median) / (abs(median) or 1), 9)
            groups.append(solved)
    pooled = _spread(gaps[~np.isnan(costs)]) or 1.0
    spreads = np.full(len(costs), pooled)
    for solved in groups:
        spreads[solved] *= ((_spread(gaps[solved]) or pooled) / pooled) ** (len(solved) / (len(solved) + POOLED_RUNS))
    spreads[np.isnan(costs)] = min(pooled, 1.0)
    return LINEAR_SPREADS * np.arcsinh(gaps / spreads / LINEAR_SPREADS)


def _spread(gaps: Floats) -> float:
    """Near the standard deviation, but for outliers and ties."""
    unequal = np.abs(gaps[gaps != 0])
    return 1.5 * float(np.median(unequal)) if len(unequal) else 0.0


def _without_luck(values: Floats, recipe: NDArray[Any], instance: NDArray[Any], case: NDArray[Any]) -> Floats:
    """Take out what an instance and a seed add to every recipe, by backfitting an additive model."""

    def effect(group: NDArray[Any], rest: Floats, shrinkage: float) -> Floats:
        return (np.bincount(group, rest) / (np.bincount(group) + shrinkage))[group]

    of_recipe = of_instance = of_case = np.zeros(len(values))
    shrinkage = 1.0
    for _ in range(BACKFITTING_ROUNDS):
        of_instance = effect(instance, values - of_recipe - of_case, 0)
        of_case = effect(case, values - of_recipe - of_instance, shrinkage)
        of_recipe = effect(recipe, values - of_instance - of_case, 0.5)
        noise = np.var(values - of_recipe - of_instance - of_case)
        shrinkage = float(np.clip(noise / (np.var(of_case) or 1e-9), *SHRINKAGE))
    return values - of_instance - of_case
