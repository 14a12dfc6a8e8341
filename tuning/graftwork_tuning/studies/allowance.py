"""A study's own budget, in runs or in hours, out of which the finals are set aside."""

import math
import time

from graftwork import InputError
from graftwork.toolkit import Executor

FEWEST_TRIALS = 2
ABLATION_SHARE = 0.2  # of a study's runs, at most
PRUNING_SHARE = 0.12  # of a design study's budget, at most
USABLE_SHARE = 0.95  # of the hours. The rest is for the report, and for error in the estimates.


class Allowance:
    """Admits a trial only if it could run in full, with the trials that are open and the finals after it."""

    def __init__(self, runs: int | None, hours: float | None) -> None:
        if hours is not None and not 0 < hours < math.inf:
            raise InputError(f"hours must be above 0, not {hours:g}")
        self.runs = math.inf if runs is None else runs
        self.deadline = math.inf if hours is None else time.monotonic() + USABLE_SHARE * 3600 * hours
        self.finals = self.comparisons = self.ablation = 0
        self.pruning, self.pruning_seconds = 0.0, 0.0
        self._warm: tuple[float, int] | None = None  # the time and the count of runs once workers had started

    def set_aside(self, trial: int, finals: int, comparisons: int, ablation: int, prunes: bool) -> None:
        """Take the most runs that each stage can need. `finals` includes `comparisons`. An ablation must be small."""
        if self.runs < (least := FEWEST_TRIALS * trial + finals):
            raise InputError(
                f"{self.runs} runs are too few: {FEWEST_TRIALS} trials and the finals can take {least}. "
                "Allow more, or take fewer --seeds or instances."
            )
        self.finals, self.comparisons = finals, comparisons
        self.ablation = ablation if ablation <= min(ABLATION_SHARE * self.runs, self.runs - least) else 0
        if prunes:
            self.pruning = min(PRUNING_SHARE * self.runs, self.runs - least - self.ablation)
            self.pruning_seconds = PRUNING_SHARE * (self.deadline - time.monotonic())

    def admits(self, made: int, more: int, executor: Executor) -> bool:
        """Whether there is room for so many more runs in trials, after those made."""
        if self.runs < math.inf and made + more + self.finals + self.ablation + self.pruning > self.runs:
            return False
        later = self.finals + min(self.ablation, ABLATION_SHARE * made)
        return self.has_time_for(more + later, executor, spare=self.pruning_seconds)

    def affords_pruning(self, executor: Executor, made: int, more: int) -> bool:
        """Whether there is room for so many more runs in pruning, after those made."""
        later = self.comparisons + min(self.ablation, ABLATION_SHARE * executor.runs)
        return made + more <= self.pruning and self.has_time_for(more + later, executor)

    def has_time_for(self, runs: float, executor: Executor, spare: float = 0.0) -> bool:
        """Whether so many runs would end in time, at the pace so far. Before any has ended, only a first may start."""
        now = time.monotonic()
        if self.deadline == math.inf or not executor.runs:
            return self.deadline == math.inf or (now < self.deadline and not executor.running)
        began, before = self._warm = self._warm or (now, executor.runs)
        searching = executor.solver_seconds / executor.runs / executor.capacity()
        return now + spare + runs * max(searching, (now - began) / max(1, executor.runs - before)) <= self.deadline
