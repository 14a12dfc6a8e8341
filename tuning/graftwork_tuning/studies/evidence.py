"""What all the runs so far say of each recipe, and of those not yet tried."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from graftwork_tuning.studies.scores import Floats, scores_of
from graftwork_tuning.studies.space import Params, SearchSpace
from graftwork_tuning.studies.surrogate import Features, Kernel, Surrogate, fitted_kernel
from graftwork_tuning.studies.traits import LOG_SIZE
from graftwork_tuning.studies.trials import Trial

# The recipes that the surrogate takes, as its cost grows with the cube of their number.
EARLIEST, MOST_TESTED, LATEST = 24, 150, 350
SIMPLICITY = 0.08  # a recipe with e times the parts must be better by this share of a run's standard deviation


class Evidence:
    """`recipes` has the first trial of each recipe in the model, which holds those numbered in `keep` in any case.

    A trial that was cut short counts by its few runs.
    """

    def __init__(
        self, space: SearchSpace, trials: Sequence[Trial], kernel: Kernel | None = None, keep: Collection[int] = ()
    ) -> None:
        self.space, self._kernel = space, kernel
        repeats: dict[str, list[Trial]] = {}
        for trial in trials:
            repeats.setdefault(trial.identity, []).append(trial)
        groups = list(repeats.values())
        runs = [[pair for trial in group for pair in trial.costs.items()] for group in groups]
        failed = [any(trial.state == "failed" for trial in group) for group in groups]
        scores = scores_of([[] if bad else each for bad, each in zip(failed, runs)], len(space.problems))
        tested = np.argsort(-scores.runs, kind="stable")[:MOST_TESTED].tolist()
        wanted = [at for at, group in enumerate(groups) if group[0].number in keep]
        kept = sorted({*wanted, *tested, *range(len(groups))[:EARLIEST], *range(len(groups))[-LATEST:]})
        self.recipes, self.failed = [groups[at][0] for at in kept], np.array(failed)[kept]
        self.scores, self.variances = scores.means[kept], scores.noise / scores.runs[kept]
        self.price = SIMPLICITY * scores.noise**0.5

    @cached_property
    def points(self) -> list[Features]:
        return [trial.features(self.space) for trial in self.recipes]

    @cached_property
    def kernel(self) -> Kernel:
        return self._kernel or fitted_kernel(self.points, self.scores, self.variances)

    @cached_property
    def surrogate(self) -> Surrogate:
        return Surrogate(self.kernel, self.points, self.scores, self.variances)

    @cached_property
    def ranking(self) -> list[tuple[Trial, float, float]]:
        """The recipes that never failed, best first, each with its expected score and that one's standard deviation."""
        merits = self.surrogate.means + self._charges(self.points)
        order = [at for at in np.argsort(merits, kind="stable") if not self.failed[at]]
        return [(self.recipes[at], merits[at], self.surrogate.deviations[at]) for at in order]

    def most_promising(self, candidates: Sequence[Params], optimism: float) -> list[Params]:
        """The candidates in order of their lower confidence bounds, so many standard deviations below the mean."""
        points = [self.space.features(each) for each in candidates]
        means, deviations = self.surrogate.predict(points)
        bounds = means + self._charges(points) - optimism * deviations
        return [candidates[at] for at in np.argsort(bounds, kind="stable")]

    def _charges(self, points: Sequence[Features]) -> Floats:
        return self.price * np.array([point.get(LOG_SIZE, 0.0) for point in points])
