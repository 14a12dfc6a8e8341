"""A finished trial, as Optuna stores it."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from optuna.trial import FrozenTrial, TrialState, create_trial

from graftwork import Recipe
from graftwork_tuning.studies.ranges import holds
from graftwork_tuning.studies.space import SearchSpace
from graftwork_tuning.studies.surrogate import Features

_STATES = {"complete": TrialState.COMPLETE, "cut short": TrialState.PRUNED, "failed": TrialState.FAIL}


@dataclass
class Trial:
    """`costs` and `gaps` go by the case's number. `value` is the mean gap, estimated if the trial was cut short."""

    number: int
    params: dict[str, Any]
    state: str = "running"
    value: float | None = None
    costs: dict[int, float | None] = field(default_factory=dict)
    gaps: dict[int, float] = field(default_factory=dict)
    seconds: float = 0.0
    error: str = ""
    began: datetime = field(default_factory=datetime.now, compare=False)
    _features: Features | None = field(default=None, compare=False, repr=False)

    @cached_property
    def identity(self) -> str:
        """Equal for trials of the same recipe."""
        return json.dumps(self.params, sort_keys=True)

    def recipe(self, space: SearchSpace) -> Recipe:
        return space.start if self.number == 0 else space.recipe_of(self.params)

    def features(self, space: SearchSpace) -> Features:
        self._features = self._features or space.features(self.params)
        return self._features

    def frozen(self, space: SearchSpace) -> FrozenTrial:
        """Optuna's record. It takes only the values within their ranges, so `params` is also an attribute."""
        inside = [trait for trait in space.traits(self.params) if holds(trait.distribution, trait.value)]
        attributes = {"params": self.params, "costs": list(self.costs.items()), "seconds": self.seconds}
        frozen = create_trial(
            state=_STATES[self.state],
            value=self.value,
            params={trait.key: trait.value for trait in inside},
            distributions={trait.key: trait.distribution for trait in inside},
            user_attrs=attributes | {"error": self.error},
            intermediate_values=self.gaps,
        )
        frozen.datetime_start = min(self.began, frozen.datetime_start or self.began)
        return frozen

    def as_sample(self, space: SearchSpace, value: float) -> FrozenTrial | None:
        """A complete trial with this value, for Optuna's models, unless it lies outside the space."""
        traits = space.traits(self.params)
        if not all(holds(trait.distribution, trait.value) for trait in traits):
            return None
        distributions = {trait.key: trait.distribution for trait in traits}
        return create_trial(
            value=value, params={trait.key: trait.value for trait in traits}, distributions=distributions
        )

    @classmethod
    def thawed(cls, number: int, frozen: FrozenTrial) -> Trial:
        """The inverse of `frozen`."""
        kept, state = frozen.user_attrs, next(name for name, state in _STATES.items() if state == frozen.state)
        gaps = dict(frozen.intermediate_values)
        return cls(
            number, kept["params"], state, frozen.value, dict(kept["costs"]), gaps, kept["seconds"], kept["error"]
        )
