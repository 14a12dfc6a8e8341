"""The search space of a recipe: its parameters, and the contents of the slots that are given a range."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution
from pydantic.fields import FieldInfo

from graftwork import Component, InputError, Problem, Recipe, Strategy
from graftwork.toolkit import build, find_settings, settings_of, tree_of
from graftwork_tuning.studies.ranges import (
    Range,
    declared_range,
    describe,
    described_range,
    given_range,
    hints_of,
    holds,
)
from graftwork_tuning.studies.surrogate import Features
from graftwork_tuning.studies.traits import Trait, features_of, moved

VARIED_SHARE = 0.4  # of the parameters, in a variant

Params = dict[str, Any]  # what a trial stores of its recipe
Tree = dict[str, Any]  # a component: its class under "use", beside its parameters and slots
# Gives the value of a dimension, from its key and its value in the starting recipe.
Chooser = Callable[[str, Any], Any]
# Gives a part of a recipe's tree, asking the chooser about the dimensions within it.
Drawer = Callable[[Chooser], Any]


@dataclass(frozen=True)
class Limits:
    """What the user says of the space, by the keys that `--set` takes.

    `stored` describes the dimensions of a study that is resumed. They replace those that the components declare now.
    """

    pinned: Mapping[str, Any] = field(default_factory=dict)
    ranges: Mapping[str, Range] = field(default_factory=dict)
    only: Sequence[str] = ()
    design: bool = False
    depth: int | None = None
    stored: Mapping[str, str] | None = None


class SearchSpace:
    """The recipes that a study may try. `dimensions` has the range of each key that is known beforehand."""

    def __init__(self, start: Recipe, problems: Sequence[Problem], limits: Limits) -> None:
        self.start, self.problems, self.design = start, problems, limits.design
        self.dimensions: dict[str, BaseDistribution] = {}

    def starting_values(self) -> Params:
        """Those of the starting recipe, which may lie outside the space."""
        raise NotImplementedError

    def recipe_of(self, params: Params) -> Recipe:
        """The recipe that the values make. Raises InputError if its parts do not fit together."""
        raise NotImplementedError

    def traits(self, params: Params) -> list[Trait]:
        """The values with their ranges, for Optuna and for the report."""
        raise NotImplementedError

    def varied(self, params: Params, rng: Random) -> Params:
        """The values, with some parameters moved a little."""
        raise NotImplementedError

    def features(self, params: Params) -> Features:
        return features_of(self.traits(params))

    def may_win(self, params: Params) -> bool:
        return True

    def fitted(self, tree: Tree, check: Callable[[Strategy], None] = lambda strategy: None) -> Recipe:
        """The tree as a recipe, once it has been found to suit every instance."""
        recipe = Recipe(tree, problem=self.start.problem, budget=self.start.budget).resolved()
        strategy = recipe.build(self.problems[0])
        check(strategy)
        parts = [part for part in strategy.walk() if type(part).missing is not Component.missing]
        for problem in self.problems[1:]:
            if any(part.missing(problem) for part in parts):
                recipe.build(problem)  # for its message
        return recipe


class Space(SearchSpace):
    """Keeps the recipe's strategies. The keys under a slot that is searched apply only with their component.

    `pinned`, `ranges` and `only` have the user's limits by place: the id of a table in the start's tree, and a name.
    """

    def __init__(self, start: Recipe, problems: Sequence[Problem], limits: Limits) -> None:
        super().__init__(start, problems, limits)
        self._stored = limits.stored
        self.ranges = {place: (key, given) for key, given in limits.ranges.items() for place in self._places(key)}
        self.only = {place for key in limits.only for place in self._places_under(key)}
        self.pinned = set(self._pinned_places(limits.pinned))
        for place in self.pinned & self.ranges.keys():
            raise InputError(f"{self.ranges[place][0]} is both set and given a range")
        self._draw = self._component(start.tree, "", own=True)

    def values(self, choose: Chooser) -> Params:
        """The choices for the dimensions that apply."""
        values: Params = {}
        self._draw(lambda key, start: values.setdefault(key, choose(key, start)))
        return values

    def starting_values(self) -> Params:
        return self.values(lambda key, start: start)

    def recipe_of(self, params: Params) -> Recipe:
        return self.fitted(self._draw(lambda key, start: params[key]))

    def traits(self, params: Params) -> list[Trait]:
        return [Trait(key, self.dimensions[key], value) for key, value in params.items()]

    def varied(self, params: Params, rng: Random) -> Params:
        chosen = {rng.choice(list(params)), *(key for key in params if rng.random() < VARIED_SHARE)}
        changed = {key: moved(self.dimensions[key], value, rng) for key, value in params.items() if key in chosen}
        return self.inside(params | changed, rng)

    def inside(self, params: Params, rng: Random) -> Params:
        """The values, with any that are missing or outside their ranges moved into them."""

        def choose(key: str, start: Any) -> Any:
            value, distribution = params.get(key, start), self.dimensions[key]
            return value if holds(distribution, value) else moved(distribution, value, rng)

        return self.values(choose)

    def _places(self, key: str) -> list[tuple[int, Any]]:
        return [(id(each.holder), each.name) for each in find_settings(self.start.tree, key)]

    def _places_under(self, key: str) -> list[tuple[int, Any]]:
        prefixes = tuple(f"{each.key}." for each in find_settings(self.start.tree, key))
        return [
            (id(each.holder), each.name) for each in settings_of(self.start.tree) if f"{each.key}.".startswith(prefixes)
        ]

    def _pinned_places(self, pinned: Mapping[str, Any]) -> Iterator[tuple[int, Any]]:
        """Setting a slot pins its components, and those of their parameters that it gives."""
        for key, value in pinned.items():
            for setting in find_settings(self.start.tree, key):
                yield id(setting.holder), setting.name
                if setting.is_slot and isinstance(value, Mapping | list):
                    inner = value.items() if isinstance(value, Mapping) else enumerate(value)
                    listed = isinstance(setting.holder[setting.name], list) and isinstance(value, Mapping)
                    stem = f"{setting.key}.0" if listed else setting.key
                    yield from self._pinned_places({f"{stem}.{name}": item for name, item in inner if name != "use"})

    def _is_free(self, tree: Tree, name: str, own: bool) -> bool:
        place = id(tree), name
        return place not in self.pinned and (not own or not self.only or place in self.only)

    def _component(self, tree: Tree, prefix: str, own: bool) -> Drawer:
        """`own` is true of the starting recipe's components, and false of those that may take their place."""
        cls = tree["use"]
        fields, searched = cls.parameters().model_fields, {}
        for name in sorted(fields, key=lambda name: "when" in hints_of(fields[name])):
            given, when = self.ranges.get((id(tree), name)), hints_of(fields[name]).get("when") or {}
            if not given and any(other not in searched and tree[other] != value for other, value in when.items()):
                continue
            try:
                distribution = (
                    given_range(fields[name], given[1]) if given else self._range(fields[name], prefix + name)
                )
            except InputError as error:
                raise InputError(f"the range of {prefix}{name}: {error}") from None
            if distribution and (given or self._is_free(tree, name, own)):
                self.dimensions[prefix + name], searched[name] = distribution, {} if given else when
        slots = {name: self._slot(tree, name, prefix + name, own) for name in cls.slots()}

        def draw(choose: Chooser) -> Tree:
            drawn = dict(tree)
            for name, when in searched.items():
                if all(drawn[other] == value for other, value in when.items()):
                    drawn[name] = choose(prefix + name, tree[name])
            return drawn | {name: drawer(choose) for name, drawer in slots.items()}

        return draw

    def _range(self, declared: FieldInfo, key: str) -> BaseDistribution | None:
        distribution = declared_range(declared)
        if self._stored is None or (distribution and describe(distribution) == self._stored.get(key)):
            return distribution
        return described_range(declared, self._stored[key]) if key in self._stored else None

    def _slot(self, tree: Tree, name: str, key: str, own: bool) -> Drawer:
        place, held = tree["use"].slots()[name], tree[name]
        if options := self._options(tree, name, key) if own else None:
            return self._subset(options, held, key) if place.many else self._choice(options, held, key)
        if place.many:
            drawers = [self._component(child, f"{key}.{at}.", own) for at, child in enumerate(held)]
            return lambda choose: [drawer(choose) for drawer in drawers]
        return self._component(held, f"{key}.", own) if held else lambda choose: None

    def _choice(self, options: dict[str, Tree | None], held: Tree | None, key: str) -> Drawer:
        self.dimensions[key] = CategoricalDistribution(list(options))
        drawers = {
            name: self._component(tree, f"{key}.{name}.", tree is held) for name, tree in options.items() if tree
        }
        first = held["use"].name if held else "none"
        return lambda choose: drawers[name](choose) if (name := choose(key, first)) in drawers else None

    def _subset(self, options: dict[str, Any], held: list[Tree], key: str) -> Drawer:
        members = {}
        for name, tree in options.items():
            own = any(tree is each for each in held)
            self.dimensions[f"{key}.{name}"] = CategoricalDistribution([False, True])
            members[f"{key}.{name}"] = own, self._component(tree, f"{key}.{name}.", own)
        return lambda choose: [drawer(choose) for member, (own, drawer) in members.items() if choose(member, own)]

    def _options(self, tree: Tree, name: str, key: str) -> dict[str, Any] | None:
        """What may fill a slot, by name, with the present contents first. None if the slot is not searched."""
        place, held, given = tree["use"].slots()[name], tree[name], self.ranges.get((id(tree), name))
        names = list(map(str, given[1])) if given else self._stored_options(place.many, key)
        if not names:
            return None
        options: dict[str, Any] = {}
        for at, child in enumerate(held if place.many else filter(None, [held])):
            label = child["use"].name
            options[f"{label}-{at}" if label in options else label] = child
        for other in names:
            try:
                if other not in options:
                    options[other] = self._default(tree, name, other)
            except InputError as error:
                if given:
                    raise InputError(f"the range of {key}: {error}") from None
        return {other: options[other] for other in names} if given else options

    def _stored_options(self, many: bool, key: str) -> list[str]:
        """What a design study of release 0.1, which kept the strategies, tried in a slot."""
        stored = self._stored if self.design and self._stored else {}
        if many:
            return sorted(each.removeprefix(f"{key}.") for each in stored if each.rpartition(".")[0] == key)
        return stored[key].split(", ") if key in stored else []

    def _default(self, tree: Tree, name: str, other: str) -> Tree | None:
        """A component with its defaults, if the starting recipe can be built with it in this slot."""
        place, held = tree["use"].slots()[name], tree[name]
        empty = other == "none" and place.optional
        candidate = None if empty else tree_of(build(other, place.interface, self.start.problem))
        tree[name] = [*held, candidate] if place.many else candidate
        try:
            for problem in self.problems:
                self.start.build(problem)
        finally:
            tree[name] = held
        return candidate
