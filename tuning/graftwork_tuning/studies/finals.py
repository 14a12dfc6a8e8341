"""After the trials: chooses among the finalists, and compares the winner with the start on runs that chose nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from graftwork import Recipe
from graftwork_tuning.studies.ablation import Ablation, Change, ablation_of, changes_between, label_of, path_between
from graftwork_tuning.studies.allowance import Allowance, Needs
from graftwork_tuning.studies.cases import STAGES, Case, repeated
from graftwork_tuning.studies.design.pruning import Pruner
from graftwork_tuning.studies.design.space import DesignSpace
from graftwork_tuning.studies.evidence import Evidence
from graftwork_tuning.studies.heats import Heats
from graftwork_tuning.studies.space import SearchSpace
from graftwork_tuning.studies.storage import Storage
from graftwork_tuning.studies.trials import Trial

FINALISTS = 3
ABLATED = 5  # changes that a study measures one at a time
PRUNING_SERIES = 40  # of cases, at most


@dataclass(frozen=True)
class Comparison:
    """Mean gaps in per cent to the best cost seen on each instance. `interval` is for tuned less default, at 95%."""

    on: str
    instances: int
    runs: int
    default_gap: float
    tuned_gap: float
    interval: tuple[float, float] | None
    unsolved: int


@dataclass(frozen=True)
class Choice:
    """The trial that won, its `recipe` after the `cuts` of pruning, and each finalist's mean gap by its number."""

    winner: Trial
    recipe: Recipe
    cuts: list[str]
    finalists: dict[int, float]

    @property
    def label(self) -> str:
        return label_of(self.recipe) if self.cuts else str(self.winner.number)


def needs_of(cases: dict[str, list[Case]], prunes: bool, ablates: bool) -> Needs:
    count, comparisons = len(cases["trials"]), 2 * sum(len(cases[stage]) for stage in STAGES[2:])
    return Needs(
        count, (FINALISTS + 1) * count, comparisons, prunes * PRUNING_SERIES * count, ablates * ABLATED * count
    )


class Finals:
    """Its runs are kept with the study, so that running a finished study again costs nothing."""

    def __init__(
        self, storage: Storage, space: SearchSpace, cases: dict[str, list[Case]], repeats: int, heats: Heats
    ) -> None:
        self.storage, self.space, self.heats = storage, space, heats
        self.cases = {stage: repeated(each, repeats) for stage, each in cases.items()} | {"trials": cases["trials"]}
        self.cases["pruning"] = repeated(cases["finalists"], 2 * repeats)[len(self.cases["finalists"]) :]
        for trial in storage.trials:
            for at, cost in trial.costs.items():
                heats.note(cases["trials"][at % len(cases["trials"])], cost)

    def choose(self, allowance: Allowance) -> Choice:
        """The best of the start and the best other recipes, once they have all met new cases."""
        trials, cases, start = self.storage.trials, self.cases["finalists"], self.storage.trials[0]
        ranked = [trial for trial, *_ in Evidence(self.space, trials).ranking] if self.storage.is_modelled else []
        others = [trial for trial in ranked or self._by_value() if trial.identity != start.identity]
        finalists = [start, *others[:FINALISTS]]
        self._enter({str(each.number): each.recipe(self.space) for each in finalists if each.state != "failed"}, cases)
        gaps = {trial.number: fmean(self.heats.gaps(str(trial.number), cases)) for trial in finalists}
        order = self._by_all_runs(finalists) if ranked else sorted(finalists, key=lambda trial: gaps[trial.number])
        sound = [trial for trial in order if str(trial.number) not in self.heats.failed]
        winner = next((trial for trial in sound if self.space.may_win(trial.params)), start)
        return Choice(winner, *self._pruned(winner.recipe(self.space), allowance), gaps)

    def compare(self, choice: Choice) -> list[Comparison]:
        """The chosen recipe against the start, on each later stage."""
        stages = [stage for stage in STAGES[2:] if self.cases[stage]]
        start = {} if self.storage.trials[0].state == "failed" else {"0": self.space.start}
        for stage in stages:
            self._enter(start | {choice.label: choice.recipe}, self.cases[stage])
        return [self._comparison(choice.label, stage) for stage in stages]

    def ablate(self, choice: Choice, weights: Mapping[str, float]) -> Ablation:
        """From the start to the choice on the fresh seeds: the weightiest changes in turn, and then all the others."""

        def weight(change: Change) -> tuple[float, bool]:
            importance = sum(value for key, value in weights.items() if f"{key}.".startswith(f"{change.key}."))
            return importance, change.is_structural

        path, cases = self._nearest_method(choice.recipe), self.cases["fresh seeds"]
        first, count = next(iter(path.values()), self.space.start), ABLATED - len(path)
        changes = sorted(changes_between(first.tree, choice.recipe.tree), key=weight, reverse=True)
        groups = [*([change] for change in changes[:count]), changes[count:]]
        path |= path_between(first, choice.recipe, list(filter(None, groups)), cases)
        between = {label_of(recipe): recipe for recipe in list(path.values())[:-1]}
        self.heats.run(between, cases, "ablation")
        return ablation_of(self.heats, list(path), ["0", *between, choice.label], cases)

    def _by_value(self) -> list[Trial]:
        """How a study of release 0.1 ranks its trials: those that lasted at least half-way, by their own gaps."""
        half = len(self.cases["trials"]) / 2
        lasting = [trial for trial in self.storage.trials if trial.value is not None and len(trial.costs) >= half]
        distinct: dict[str, Trial] = {}
        for trial in sorted(lasting, key=lambda trial: trial.value or 0.0):
            distinct.setdefault(trial.identity, trial)
        return list(distinct.values())

    def _by_all_runs(self, finalists: Sequence[Trial]) -> list[Trial]:
        """The finalists in the model's order, now that it also has their last runs."""
        cases, trials = self.cases["finalists"], list(self.storage.trials)
        for trial in finalists:
            costs = {at - len(cases): self.heats.cost(str(trial.number), case) for at, case in enumerate(cases)}
            trials.append(Trial(trial.number, trial.params, "complete", costs=costs))
        numbers = {trial.number for trial in finalists}
        return [trial for trial, *_ in Evidence(self.space, trials, keep=numbers).ranking if trial.number in numbers]

    def _pruned(self, recipe: Recipe, allowance: Allowance) -> tuple[Recipe, list[str]]:
        if not isinstance(self.space, DesignSpace):
            return recipe, []
        affords = partial(allowance.affords_pruning, self.heats.executor)
        try:
            return Pruner(self.space, self.heats, self.cases["pruning"], affords).pruned(recipe)
        finally:
            self.heats.save()

    def _nearest_method(self, recipe: Recipe) -> dict[str, Recipe]:
        """A first step for a design with another strategy than the start's: the best named method with that one."""
        if not isinstance(self.space, DesignSpace) or recipe.tree["use"] is self.space.start.tree["use"]:
            return {}
        named = self.space.named_trials(self.storage.trials).items()
        alike = [(name, trial) for name, trial in named if trial.params["strategy"] == recipe.tree["use"].name]
        return {f"to the method {name}": trial.recipe(self.space) for name, trial in alike[:1]}

    def _enter(self, recipes: dict[str, Recipe], cases: list[Case]) -> None:
        self.heats.run(recipes, cases, "finals")
        self.heats.note_all(recipes, cases)

    def _comparison(self, label: str, stage: str) -> Comparison:
        cases = self.cases[stage]
        default, tuned = (fmean(self.heats.gaps(each, cases)) for each in ("0", label))
        instances = len({case.instance.key for case in cases})
        unsolved = sum(self.heats.cost(each, case) is None for each in ("0", label) for case in cases)
        return Comparison(
            stage, instances, len(cases), default, tuned, self.heats.interval("0", label, cases), unsolved
        )
