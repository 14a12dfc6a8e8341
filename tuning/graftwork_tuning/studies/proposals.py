"""Proposes recipes: Optuna's samplers suggest them, and a model of all the runs refines and chooses."""

from collections.abc import Container, Iterator, Sequence
from itertools import islice
from random import Random
from typing import Any

import optuna
from optuna.distributions import CategoricalDistribution
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.trial import TrialState

from graftwork import InputError, Recipe
from graftwork_tuning.studies.evidence import Evidence
from graftwork_tuning.studies.space import Params, SearchSpace, Space
from graftwork_tuning.studies.surrogate import Kernel
from graftwork_tuning.studies.traits import rounded
from graftwork_tuning.studies.trials import Trial

RANDOM_TRIALS = 6  # finished before the model takes over
NOVEL_ATTEMPTS, MOST_ATTEMPTS = 100, 1000
FAILURE_VALUE = 1e9  # ranks a failed trial last, so that TPE steers clear of it
PARENTS, REFINEMENTS, VARIANTS = 5, 3, 80
OPTIMISM = 2.0
ELITES, FIRST_REMATCH, REMATCH_EVERY = 6, 48, 24
# In a long study, the kernel and the evidence are renewed, and TPE is asked, only as the trials grow by these factors.
KERNEL_GROWTH, EVIDENCE_GROWTH = 1.25, 1.02


class Proposer:
    """A proposal depends only on the seed, its number and the trials that it is shown."""

    openings = 0  # the trials after the first that are fixed beforehand

    def __init__(self, space: SearchSpace, seed: int) -> None:
        self.space, self.seed = space, seed
        self._kernels: dict[int, Kernel] = {}
        self._latest: tuple[int, Evidence] | None = None

    def propose(self, number: int, known: Sequence[Trial], taken: Container[str]) -> tuple[Trial, Recipe]:
        """A trial whose recipe fits together. Its identity is among those `taken` if an elite is to meet new cases."""
        if number == 0:
            return Trial(0, self.space.starting_values()), self.space.start
        rng = Random(f"{self.seed} {number}")
        if number >= FIRST_REMATCH and number % REMATCH_EVERY == 0 and known and self.evidence(known).ranking:
            elites = self.evidence(known).ranking[:ELITES]
            elite = min(elites, key=lambda each: rng.gauss(each[1], 2 * each[2]))[0]
            return Trial(number, elite.params), elite.recipe(self.space)
        reason = InputError("none was new")
        for attempt, params in enumerate(islice(self.candidates(known, rng), MOST_ATTEMPTS)):
            trial = Trial(number, params)
            try:
                if attempt >= NOVEL_ATTEMPTS or trial.identity not in taken:
                    return trial, self.space.recipe_of(params)
            except InputError as error:
                reason = error
        raise InputError(f"{MOST_ATTEMPTS} recipes in a row from the search space were refused. The last: {reason}")

    def candidates(self, known: Sequence[Trial], rng: Random) -> Iterator[Params]:
        """Recipes to try, without end, the most promising first. They need not fit together."""
        raise NotImplementedError

    def evidence(self, known: Sequence[Trial]) -> Evidence:
        count = milestone(len(known), EVIDENCE_GROWTH)
        if self._latest is None or self._latest[0] != count:
            if (fitted := milestone(count, KERNEL_GROWTH)) not in self._kernels:
                self._kernels[fitted] = Evidence(self.space, known[:fitted]).kernel
            self._latest = count, Evidence(self.space, known[:count], self._kernels[fitted])
        return self._latest[1]

    def refined(
        self, parents: list[Params], evidence: Evidence, variants: int, optimism: float, rng: Random
    ) -> list[Params]:
        """Variants of some recipes' parameters, after a few generations of selection by the model."""
        for _ in range(REFINEMENTS):
            offspring = [self.space.varied(rng.choice(parents), rng) for _ in range(variants)]
            ranked = evidence.most_promising([*parents, *offspring], optimism)
            parents = ranked[:PARENTS]
        return ranked


class Tuner(Proposer):
    """Varies the best recipes so far, and one from TPE, which may lie anywhere in the space.

    TPE has a study of its own, in which trials that were cut short count by their estimated value. It would otherwise
    rank them below every complete trial, however poor.
    """

    space: Space

    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(space, seed)
        self.study, self.shown = optuna.create_study(sampler=RandomSampler()), 0

    def candidates(self, known: Sequence[Trial], rng: Random) -> Iterator[Params]:
        if len(known) >= RANDOM_TRIALS and (evidence := self.evidence(known)).ranking:
            parents = [trial.params for trial, *_ in evidence.ranking[:PARENTS]]
            if len(known) == milestone(len(known), EVIDENCE_GROWTH):
                parents.append(self._from_tpe(known, rng))
            yield from self.refined(
                [self.space.inside(each, rng) for each in parents], evidence, VARIANTS, OPTIMISM, rng
            )
        while True:
            yield self._sample(RandomSampler(rng.getrandbits(32)))

    def _from_tpe(self, known: Sequence[Trial], rng: Random) -> Params:
        for trial in known[self.shown :]:
            if sample := trial.as_sample(self.space, FAILURE_VALUE if trial.value is None else trial.value):
                self.study.add_trial(sample)
        self.shown = len(known)
        settings: Any = {
            "multivariate": True,
            "group": True,
            "constant_liar": False,
        }  # defaults differ between releases
        return self._sample(TPESampler(n_startup_trials=RANDOM_TRIALS, seed=rng.getrandbits(32), **settings))

    def _sample(self, sampler: BaseSampler) -> Params:
        self.study.sampler = sampler
        asked = self.study.ask()
        try:
            return self.space.values(lambda key, start: _suggest(asked, key, self.space.dimensions[key]))
        finally:
            self.study.tell(asked, state=TrialState.FAIL)  # TPE ignores it until it comes back with a value


def milestone(count: int, growth: float) -> int:
    """The last number up to `count` in a series that grows by a factor, or at least by 1."""
    reached = 1
    while (following := max(reached + 1, int(reached * growth))) <= count:
        reached = following
    return reached


def _suggest(trial: optuna.Trial, key: str, distribution: Any) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return trial.suggest_categorical(key, distribution.choices)
    suggest: Any = trial.suggest_int if isinstance(distribution.low, int) else trial.suggest_float
    return rounded(distribution, suggest(key, distribution.low, distribution.high, log=distribution.log))
