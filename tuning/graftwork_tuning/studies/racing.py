"""Runs trials, and cuts short those that fall behind the best one."""

import logging
import math
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from graftwork import Budget, Recipe
from graftwork.toolkit import Executor, Job, Outcome
from graftwork_tuning.statistics import chance_of_no_worse
from graftwork_tuning.studies.allowance import Allowance
from graftwork_tuning.studies.cases import Case, case_at, score
from graftwork_tuning.studies.proposals import Proposer
from graftwork_tuning.studies.storage import Storage
from graftwork_tuning.studies.trials import Trial

FEWEST_RUNS = 3
MOST_TRIALS = 100_000

# Says whether a trial's gaps so far, less the leader's, are reason to stop before the last of so many cases.
Rule = Callable[[Sequence[float], int], bool]


def is_beaten(differences: Sequence[float], cases: int) -> bool:
    """The rule where trials are scarce: a paired t-test.

    The level of the test rises from 0.1 to 0.5 at half-way, so from there on a trial must be ahead to go on.
    """
    if not FEWEST_RUNS <= len(differences) < cases:
        return False
    return chance_of_no_worse(differences) <= min(0.5, 0.1 + 0.8 * len(differences) / cases)


def is_behind(differences: Sequence[float], cases: int) -> bool:
    """The rule where runs are scarce, and the model learns more from another recipe. SMAC cuts likewise."""
    return (len(differences) < cases and fmean(differences) > 0) or is_beaten(differences, cases)


@dataclass(eq=False)
class _Entrant:
    trial: Trial
    recipe: Recipe
    order: list[int]  # of the cases
    sure: int  # the runs that it makes whatever they show
    sent: int = 0
    returned: dict[int, Outcome] = field(default_factory=dict)


class Race:
    """Trials are judged one at a time and run by run, in a fixed order, so the workers have no say in the outcome.

    Spare workers run ahead: on later cases of the oldest trial, and on the other trials in the window. A recipe that
    has been tried before meets a new series of cases, in full. `leader` is the best complete trial of the first series.
    """

    def __init__(
        self, storage: Storage, proposer: Proposer, cases: list[Case], budget: Budget, rule: Rule | None
    ) -> None:
        self.storage, self.proposer, self.cases, self.budget, self.rule = storage, proposer, cases, budget, rule
        self.open: deque[_Entrant] = deque()
        self.references: dict[str, float] = {}  # the first cost found on each instance
        self.entries = Counter(trial.identity for trial in storage.trials)
        self.leader: Trial | None = None
        self.made = 0
        for trial in storage.trials:
            self._count(trial)
            for case, cost in trial.costs.items():
                self._gap(case, cost)

    def run(
        self, executor: Executor, total: int, allowance: Allowance, window: int, progress: Callable[[str], None]
    ) -> None:
        """Go on until the study has `total` trials, or its allowance has no room for another."""
        finished = self.storage.trials
        while len(finished) < total:
            over = bool(self.open) and self._judge(self.open[0])
            self._keep_busy(executor)
            if over:
                self.storage.add(self.open.popleft().trial, self.proposer.space)
                self._count(finished[-1])
                best = f", best score {self.leader.value:.3f}" if self.leader else ""
                planned = f" of {total}" if total < MOST_TRIALS else ""
                progress(f"{len(finished)}{planned} trials{best}")
            elif len(self.open) < min(window, total - len(finished)) and self._has_room(allowance, executor):
                self._enter(len(finished) + len(self.open), window)
            elif not self.open:
                break
            else:
                for (entrant, case), outcome in executor.finished():
                    entrant.returned[case] = outcome
        while executor.running:
            list(executor.finished())

    def _count(self, trial: Trial) -> None:
        self.made += len(trial.costs) + (trial.state == "failed")
        if trial.state == "complete" and 0 in trial.costs:
            self.leader = min(self.leader or trial, trial, key=lambda each: each.value or 0.0)

    def _has_room(self, allowance: Allowance, executor: Executor) -> bool:
        first = not self.storage.trials and not self.open
        return first or allowance.admits(self.made, (len(self.open) + 1) * len(self.cases), executor)

    def _enter(self, number: int, window: int) -> None:
        known, count = self.storage.trials[: max(0, number - window + 1)], len(self.cases)
        trial, recipe = self.proposer.propose(number, known, self.entries)
        series = self.entries[trial.identity]
        self.entries[trial.identity] += 1
        # Each trial starts at another case, so that no few cases decide the whole study.
        stride = next(each for each in range(FEWEST_RUNS, count + FEWEST_RUNS + 1) if math.gcd(each, count) == 1)
        order = [series * count + (number * stride + at) % count for at in range(count)]
        sure = 1 if self.rule is is_behind and number > self.proposer.openings else FEWEST_RUNS
        self.open.append(_Entrant(trial, recipe, order, sure if self.rule and number and not series else count))

    def _keep_busy(self, executor: Executor) -> None:
        while executor.has_room() and (waiting := [each for each in self.open if self._wants_runs(each)]):
            entrant = min(waiting, key=lambda each: not self._needs_next_run(each))
            case = entrant.order[entrant.sent]
            instance, seed = case_at(self.cases, case)
            executor.submit(Job(instance.problem, entrant.recipe, self.budget, seed), (entrant, case))
            entrant.sent += 1

    def _wants_runs(self, entrant: _Entrant) -> bool:
        failing = any(outcome.error for outcome in entrant.returned.values())
        return entrant.sent < len(self.cases) and entrant.trial.state == "running" and not failing

    def _needs_next_run(self, entrant: _Entrant) -> bool:
        """Whether it is sure to be needed, or will be unless the leader changes."""
        if entrant.sent < entrant.sure:
            return True
        if len(entrant.returned) < entrant.sent:
            return False
        costs = {case: entrant.returned[case].found for case in entrant.order[: entrant.sent]}
        return not self._is_cut({case: self._gap(case, cost, note=False) for case, cost in costs.items()})

    def _is_cut(self, gaps: dict[int, float]) -> bool:
        return bool(self.rule and self.leader and self.rule(self._differences(gaps), len(self.cases)))

    def _differences(self, gaps: dict[int, float]) -> list[float]:
        return [gap - self.leader.gaps[at] for at, gap in gaps.items()] if self.leader else []

    def _judge(self, entrant: _Entrant) -> bool:
        """Count the runs that have come back in order, and say whether the trial is over."""
        trial = entrant.trial
        while trial.state == "running" and (case := entrant.order[len(trial.costs)]) in entrant.returned:
            outcome = entrant.returned[case]
            trial.seconds += outcome.seconds
            if outcome.error:
                instance, seed = case_at(self.cases, case)
                trial.state, trial.error = "failed", f"{outcome.reason} (on {instance.name}, seed {seed})"
                logging.getLogger("graftwork").warning("Trial %d failed: %s", trial.number, trial.error)
                break
            trial.costs[case], trial.gaps[case] = outcome.found, self._gap(case, outcome.found)
            if len(trial.costs) == len(self.cases):
                trial.state, trial.value = "complete", fmean(trial.gaps.values())
            elif self.leader and len(trial.costs) >= entrant.sure and self._is_cut(trial.gaps):
                trial.state, trial.value = (
                    "cut short",
                    (self.leader.value or 0.0) + fmean(self._differences(trial.gaps)),
                )
        return trial.state != "running"

    def _gap(self, case: int, cost: float | None, note: bool = True) -> float:
        key = self.cases[case % len(self.cases)].instance.key
        if note and cost is not None:
            self.references.setdefault(key, cost)
        return score(cost, self.references.get(key, cost or 0))
