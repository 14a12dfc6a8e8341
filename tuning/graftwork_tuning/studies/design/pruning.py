"""Leaves out the parts of a designed recipe that make no difference."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import fmean, stdev

from graftwork import InputError, Recipe
from graftwork_tuning.statistics import chance_of_no_worse
from graftwork_tuning.studies.ablation import label_of
from graftwork_tuning.studies.cases import Case
from graftwork_tuning.studies.design.edits import simplifications
from graftwork_tuning.studies.design.space import DesignSpace
from graftwork_tuning.studies.design.trees import size
from graftwork_tuning.studies.heats import Heats

BATCH = 4  # runs between looks at a shorter recipe
CLEARLY_WORSE = 0.05
# A shorter recipe is level if it is behind by no more than this many standard errors, and a little for each part.
STANDARD_ERRORS, DEVIATIONS_PER_PART = 0.5, 0.01


class Pruner:
    """Each shorter recipe is held against the first one, so that small losses cannot add up.

    `affords` says whether there is room for so many runs more, after so many.
    """

    def __init__(
        self, space: DesignSpace, heats: Heats, cases: list[Case], affords: Callable[[int, int], bool]
    ) -> None:
        self.space, self.heats, self.cases, self.affords = space, heats, cases, affords
        self.used: set[tuple[str, int]] = set()

    def pruned(self, whole: Recipe) -> tuple[Recipe, list[str]]:
        """The shortest recipe found that is level with this one, and what it leaves out. The largest cuts go first."""
        recipe, cuts, needed = whole, list[str](), set[str]()
        while True:
            for cut, shorter in self._shorter(recipe):
                if cut in needed:
                    continue
                if self._is_level(shorter, whole):
                    recipe, cuts = shorter, [*cuts, cut]
                    break
                needed.add(cut)
            else:
                return recipe, cuts

    def _shorter(self, recipe: Recipe) -> Iterator[tuple[str, Recipe]]:
        for cut, tree in sorted(simplifications(self.space, recipe.tree), key=lambda each: size(each[1])):
            with suppress(InputError):
                shorter = self.space.recipe_of(self.space.admitted(tree))
                if size(shorter.tree) < size(recipe.tree):
                    yield cut, shorter

    def _is_level(self, shorter: Recipe, whole: Recipe) -> bool:
        recipes = {label_of(whole): whole, label_of(shorter): shorter}
        (before, after), needs = recipes, {(label, at) for label in recipes for at in range(len(self.cases))}
        if not self.affords(len(self.used), len(needs - self.used)):
            return False
        for count in range(BATCH, len(self.cases) + BATCH, BATCH):
            cases = self.cases[:count]
            self.heats.make(recipes, cases, "pruning")
            self.heats.note_all(recipes, cases)
            self.used |= {(label, at) for label in recipes for at in range(len(cases))}
            differences = self.heats.differences(before, after, cases)
            lost = any(self.heats.cost(after, case) is None is not self.heats.cost(before, case) for case in cases)
            if lost or after in self.heats.failed:
                return False
            if len(cases) > 1 and chance_of_no_worse(differences) < CLEARLY_WORSE:
                return False
        allowed = STANDARD_ERRORS / len(cases) ** 0.5 + DEVIATIONS_PER_PART * (size(whole.tree) - size(shorter.tree))
        return fmean(differences) <= allowed * (stdev(differences) if len(cases) > 1 else 0)
