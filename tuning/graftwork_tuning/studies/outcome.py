"""What a study found."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from graftwork import Recipe
from graftwork.cli import Table
from graftwork_tuning.statistics import percent, shown_interval
from graftwork_tuning.studies.ablation import Ablation
from graftwork_tuning.studies.cases import NO_SOLUTION_GAP
from graftwork_tuning.studies.design.space import DesignSpace
from graftwork_tuning.studies.design.trees import outline
from graftwork_tuning.studies.finals import Choice, Comparison
from graftwork_tuning.studies.ranges import describe, shown
from graftwork_tuning.studies.space import SearchSpace
from graftwork_tuning.studies.trials import Trial

FORMAT = 1


@dataclass
class Tuning:
    """The chosen `recipe` and its `params`, every trial in `history`, and how it compares with the starting recipe.

    `default_gap` and `tuned_gap` are from the test instances if there were any, and else from fresh seeds.
    `runs` and `solver_seconds` count the work of this call alone, finals included.
    """

    space: SearchSpace = field(repr=False)
    terms: dict[str, Any] = field(repr=False)
    history: list[Trial] = field(repr=False)
    choice: Choice = field(repr=False)
    comparisons: list[Comparison] = field(default_factory=list)
    runs: int = 0
    solver_seconds: float = 0.0
    interrupted: bool = False
    ablation: Ablation | None = None

    @property
    def trials(self) -> int:
        return len(self.history)

    @property
    def winner(self) -> Trial:
        return self.choice.winner

    @property
    def finalists(self) -> dict[int, float]:
        """Each one's mean gap, by the trial's number."""
        return self.choice.finalists

    @property
    def params(self) -> dict[str, Any]:
        if isinstance(self.space, DesignSpace):
            return self.space.params_of(self.choice.recipe.tree)
        return self.winner.params

    @property
    def is_changed(self) -> bool:
        return self.choice.recipe.tree != self.space.start.tree

    @property
    def default_gap(self) -> float | None:
        return self.comparisons[-1].default_gap if self.comparisons else None

    @property
    def tuned_gap(self) -> float | None:
        return self.comparisons[-1].tuned_gap if self.comparisons else None

    @property
    def helped(self) -> bool:
        """Whether the whole interval favours the tuned recipe."""
        return any(each.interval is not None and each.interval[1] < 0 for each in self.comparisons[-1:])

    @property
    def recipe(self) -> Recipe:
        recipe, name = self.choice.recipe.resolved(), self.space.start.name
        if self.is_changed:
            budget = "".join(f", at {value:.10g} {key}" for key, value in self.terms["budget"].items())
            recipe.description = (
                f"{'Designed' if self.space.design else 'Tuned'} from {name} in {self.trials} trials{budget}."
            )
            recipe.name = f"tuned {name}"
        return recipe

    def verdict(self) -> str:
        """The outcome in plain words."""
        if not self.comparisons:
            return f"Interrupted. Trial {self.winner.number} is the best so far, and has not been confirmed."
        if not self.is_changed:
            return "Tuning did not help: no trial proved better than the starting recipe, so that recipe is kept."
        last = self.comparisons[-1]
        change = f"On {last.on}, the mean gap went from {percent(last.default_gap)}% to {percent(last.tuned_gap)}%"
        if self.helped:
            return f"Tuning helped. {change}."
        if not self.winner.number:
            return f"Tuning did not help, but the starting recipe was pruned. {change}."
        if last.tuned_gap >= last.default_gap:
            return f"Tuning did not help. {change}. Keep the starting recipe."
        return f"Tuning did not help measurably. {change}, which may be chance. More --seeds or instances would tell."

    def effort(self) -> str:
        """How the trials ended."""
        states = ", ".join(f"{count} {state}" for state, count in Counter(each.state for each in self.history).items())
        runs, full = sum(len(trial.costs) for trial in self.history), self.trials * self.terms["cases"]
        seconds = sum(trial.seconds for trial in self.history)
        return (
            f"{self.trials} trials ({states}) took {runs:,} of {full:,} possible runs, and {seconds:,.1f} s of search."
        )

    def outline(self) -> str:
        """The recipe in brief, and what pruning took out of it."""
        return "\n".join([outline(self.choice.recipe), *(f"Pruned: {cut}." for cut in self.choice.cuts)])

    def tables(self) -> list[Table]:
        """The parameters before and after or a design's rivals, then the ablation and the comparisons."""
        tables = [self._method_table(self.space) if isinstance(self.space, DesignSpace) else self._parameter_table()]
        tables += [self.ablation.table()] if self.ablation else []
        tables += [self._comparison_table()] if self.comparisons else []
        return [table for table in tables if table.rows]

    def _method_table(self, space: DesignSpace) -> Table:
        found = space.named_trials(self.history).items()
        rows = [[name, str(trial.number), str(len(trial.costs)), percent(trial.value)] for name, trial in found]
        note = "A score is the mean gap in per cent to the first cost found on each instance, and rough after few runs."
        return Table("Named methods", ["method", "trial", "runs", "score"], rows, note=note)

    def _parameter_table(self) -> Table:
        before, dimensions = self.history[0].params, self.space.dimensions
        rows = [
            [
                key,
                describe(dimensions[key]),
                *(shown(each[key]) if key in each else "-" for each in (before, self.params)),
            ]
            for key in dimensions
            if key in before or key in self.params
        ]
        return Table("Parameters", ["parameter", "searched", "default", "tuned"], rows, labels=2)

    def _comparison_table(self) -> Table:
        rows = []
        for each in self.comparisons:
            gaps = map(percent, (each.default_gap, each.tuned_gap, each.tuned_gap - each.default_gap))
            rows.append([each.on, str(each.instances), str(each.runs), *gaps, shown_interval(each.interval)])
        header = ["on", "instances", "runs", "default gap %", "tuned gap %", "difference", "95% interval"]
        note = "Gaps are to the best cost seen on each instance."
        if unsolved := sum(each.unsolved for each in self.comparisons):
            note += f" {unsolved} runs failed or found no solution, and count as {NO_SOLUTION_GAP:g}%."
        return Table("Tuned against default", header, rows, note=note)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = ["trials", "params", "default_gap", "tuned_gap", "helped", "runs", "solver_seconds", "interrupted"]
        return {
            "format": FORMAT,
            **{name: getattr(self, name) for name in names},
            "verdict": self.verdict(),
            "states": dict(Counter(trial.state for trial in self.history)),
            "comparisons": [asdict(each) for each in self.comparisons],
            "ablation": self.ablation and asdict(self.ablation),
            "pruned": self.choice.cuts,
            "recipe": self.recipe.to_dict(),
        }
