"""Proposes designs: the named methods first, and then changes to the recipes that have done best."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import TypeVar

from graftwork import InputError
from graftwork_tuning.studies.design.edits import Editor
from graftwork_tuning.studies.design.space import DesignSpace
from graftwork_tuning.studies.design.trees import skeleton
from graftwork_tuning.studies.proposals import Proposer
from graftwork_tuning.studies.space import Params
from graftwork_tuning.studies.trials import Trial

T = TypeVar("T")
# How often each kind of change is made. None changes the parameters alone.
EDITS = {None: 7, Editor.exchange: 4, Editor.regroup: 3, Editor.graft: 2, Editor.wrap: 2, Editor.shorten: 2}
CANDIDATES, VARIANTS = 10, 8  # of one kind of change, for the model to choose from
OPTIMISM = 1.0
RIVALS_SHARE = 0.45  # of the trials go to the best recipe of each arrangement of strategies, which keeps rivals alive
FAVOUR = 0.3  # the chance of choosing the first of a ranking, or else the second, and so on
DONORS = 5


class Designer(Proposer):
    """The kind of change is drawn at random, so that the model's belief in one kind does not starve the others."""

    space: DesignSpace

    def __init__(self, space: DesignSpace, seed: int) -> None:
        super().__init__(space, seed)
        self.openings = len(space.openings)
        self._skeletons: dict[str, str] = {}

    def candidates(self, known: Sequence[Trial], rng: Random) -> Iterator[Params]:
        if len(known) <= self.openings:
            yield from self.space.openings.values()
        evidence = self.evidence(known) if known else None
        ranking = [trial for trial, *_ in evidence.ranking] if evidence else []
        ranking = ranking or [Trial(0, self.space.starting_values())]
        rivals = sorted({self._skeleton(trial): at for at, trial in reversed(list(enumerate(ranking)))}.values())
        editor = Editor(self.space, [self.space.tree_of(ranking[at].params) for at in rivals[:DONORS]], rng)
        while True:
            parent = ranking[_favoured(rivals, rng)] if rng.random() < RIVALS_SHARE else _favoured(ranking, rng)
            (edit,) = rng.choices(list(EDITS), list(EDITS.values()))
            tree, found = self.space.tree_of(parent.params), []
            for _ in range(CANDIDATES if edit else 1):
                with suppress(InputError):
                    found.append(self.space.admitted(edit(editor, tree) if edit else tree))
            if not found:
                yield parent.params  # so that the search for a candidate ends
            elif evidence is None:
                yield from found
            elif edit:
                yield from evidence.most_promising(found, OPTIMISM)
            else:
                yield from self.refined(found, evidence, VARIANTS, OPTIMISM, rng)

    def _skeleton(self, trial: Trial) -> str:
        if trial.identity not in self._skeletons:
            self._skeletons[trial.identity] = skeleton(self.space.tree_of(trial.params))
        return self._skeletons[trial.identity]


def _favoured(ranking: Sequence[T], rng: Random) -> T:
    return next((each for each in ranking if rng.random() < FAVOUR), ranking[0])
