"""The space of a design study: any recipe of installed components, to a depth of nesting."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import Any

from optuna.distributions import CategoricalDistribution

from graftwork import InputError, Problem, Recipe, Strategy
from graftwork_tuning.studies.design import trees
from graftwork_tuning.studies.design.bounds import Bounds, usual_ranges
from graftwork_tuning.studies.design.library import Library
from graftwork_tuning.studies.design.trees import Node, Path, key_of, nodes
from graftwork_tuning.studies.space import VARIED_SHARE, Limits, Params, SearchSpace, Space, Tree
from graftwork_tuning.studies.surrogate import Features
from graftwork_tuning.studies.traits import LOG_SIZE, Trait, features_of, moved
from graftwork_tuning.studies.trials import Trial

USUAL_DEPTH, MOST_DEPTH = 3, 12
_USED = CategoricalDistribution([False, True])


class DesignSpace(SearchSpace):
    """A trial stores its whole recipe, by the keys that `--set` takes. `openings` are the named methods that fit."""

    def __init__(self, start: Recipe, problems: Sequence[Problem], limits: Limits) -> None:
        super().__init__(start, problems, limits)
        if limits.depth is not None and not 1 <= limits.depth <= MOST_DEPTH:
            raise InputError(f"depth must be from 1 to {MOST_DEPTH}, not {limits.depth}")
        self.limits, self.bounds = limits, Bounds(Space(start, problems, limits))
        self.library = Library(start, problems, self.fitted)
        self.depth = limits.depth or max(USUAL_DEPTH, *map(trees.depth, self.library.parts))
        self._start, self._idle = self.params_of(start.tree), _idle_parts(start.build(problems[0]))
        self.openings: dict[str, Params] = {}
        for name, tree in () if self.bounds.only else self.library.methods.items():
            with suppress(InputError):
                self.openings[name] = self.params_of(self.recipe_of(self.admitted(tree)).tree)

    def starting_values(self) -> Params:
        return self._start

    def params_of(self, tree: Tree) -> Params:
        params: Params = {}
        for path, part, _ in nodes(tree):
            key = key_of(path)
            params[key or "strategy"], prefix = part["use"].name, key and f"{key}."
            params |= {prefix + name: part[name] for name in trees.defaults(part["use"])}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in params.items()}

    def tree_of(self, params: Params, interface: Any = Strategy, key: str = "") -> Tree:
        """The inverse of `params_of`. A parameter that is new since the values were stored takes its default."""
        name, prefix = params[key or "strategy"], f"{key}." if key else ""
        if (cls := self.library.classes(interface).get(name)) is None:
            raise InputError(f"the study has used the {interface.kind} '{name}'. Install it again to go on.")
        tree: Tree = {"use": cls} | {
            each: params.get(prefix + each, usual) for each, usual in trees.defaults(cls).items()
        }
        for each, place in cls.slots().items():
            held: list[Tree] = []
            while place.many and f"{prefix}{each}.{len(held)}" in params:
                held.append(self.tree_of(params, place.interface, f"{prefix}{each}.{len(held)}"))
            if prefix + each in params:
                tree[each] = self.tree_of(params, place.interface, prefix + each)
            else:
                tree[each] = held if place.many else None if place.optional else self.library.default(place)
        return tree

    def admitted(self, tree: Tree) -> Params:
        """A tree's values under the user's limits. Raises InputError if it cannot keep them."""
        tree = self.bounds.imposed(tree)
        if trees.depth(tree) > self.depth:
            raise InputError(f"it nests more than {self.depth} strategies")
        return self.params_of(tree)

    def recipe_of(self, params: Params) -> Recipe:
        return self.start if params == self._start else self.fitted(self.tree_of(params), self._require_whole)

    def _require_whole(self, strategy: Strategy) -> None:
        if not strategy.can_start():
            raise InputError("it has no constructor")
        if idle := _idle_parts(strategy) - self._idle:
            raise InputError(min(idle))

    def named_trials(self, trials: Sequence[Trial]) -> dict[str, Trial]:
        """The first trial of each named method that has had one, best first."""
        first = {trial.identity: trial for trial in reversed(trials)}
        found = [
            (name, trial) for name, params in self.openings.items() if (trial := first.get(Trial(0, params).identity))
        ]
        return dict(sorted(found, key=lambda each: math.inf if each[1].value is None else each[1].value))

    def may_win(self, params: Params) -> bool:
        return trees.depth(self.tree_of(params)) <= self.depth

    def varied(self, params: Params, rng: Random) -> Params:
        return self.params_of(self.retuned(self.tree_of(params), rng))

    def retuned(self, tree: Tree, rng: Random, within: Path = ()) -> Tree:
        """The tree with some parameters of one component moved, which is at or below a place."""
        free = [(node, self.bounds.ranges(node)) for node in nodes(tree) if node.path[: len(within)] == within]
        if not any(weights := [len(ranges) ** 2 for _, ranges in free]):  # lone flags must not crowd out the others
            return tree
        ((node, ranges),) = rng.choices(free, weights)
        chosen = {rng.choice(list(ranges)), *(name for name in ranges if rng.random() < VARIED_SHARE)}
        values = {name: moved(each, node.tree[name], rng) for name, each in ranges.items() if name in chosen}
        changed: Tree = trees.replaced(tree, node.path, node.tree | values)
        return changed

    def traits(self, params: Params) -> list[Trait]:
        """They go by the component and not by its place, which differs from one recipe to the next."""
        return [trait for node in nodes(self.tree_of(params)) for trait in _traits(node)]

    def features(self, params: Params) -> Features:
        """Each trait counts once anywhere and once in its role, so that what is learnt in one place carries over."""
        found = list(nodes(self.tree_of(params)))
        lengths = {node.path[:-1]: node.path[-1] for node in found if node.path and isinstance(node.path[-1], int)}
        features = {LOG_SIZE: math.log(len(found))}
        for node in found:
            weight = (2 * (1 + int(lengths.get(node.path[:-1], 0)))) ** -0.5  # the members of a list share its weight
            for (key, name), value in features_of(_traits(node)).items():
                for column in (key, name), (f"{node.role} {key}", name):
                    features[column] = features.get(column, 0.0) + weight * value
        return features


def _traits(node: Node) -> Iterator[Trait]:
    cls = node.tree["use"]
    yield Trait(f"{cls.kind} {cls.name}", _USED, True)
    for name, distribution in usual_ranges(node).items():
        yield Trait(f"{cls.name}.{name}", distribution, node.tree[name])


def _idle_parts(strategy: Strategy) -> set[str]:
    return {reason for part in strategy.walk() if (reason := part.idle_part())}
