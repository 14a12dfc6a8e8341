"""Strategy: drive the other parts, and other strategies."""

import math
from typing import Any, ClassVar

from graftwork.engine.search import Search
from graftwork.errors import InputError
from graftwork.interfaces.component import Component, parameter, slot
from graftwork.interfaces.constructor import Constructor
from graftwork.interfaces.problem import Solution


class Strategy(Component):
    """Plain Python that knows no problem. Write `improve`, and call `run` on the strategies in its slots."""

    kind: ClassVar[str] = "strategy"
    constructor: Constructor[Any] | None = slot(None, "Builds the first solution, unless there is one already.")
    share: float = parameter(
        1.0, "Its part of the budget, as a stage of a sequence.", gt=0, le=1e6, tune=False, design=(0.05, 20), log=True
    )
    steps: int | None = parameter(
        None, "The most steps that it takes each time it runs.", ge=0, tune=False, design=(10, 1_000_000), log=True
    )

    def run(self, solution: Solution, search: Search) -> None:
        """Build the solution if it is empty, then improve it within the budget."""
        search = search.limited(steps=self.steps)
        if solution.cost == math.inf and self.constructor is not None:
            search.construct(self.constructor, solution)
        if solution.cost == math.inf and not self.can_start():
            raise InputError(f"{self.name} has nothing to start from: give it a constructor, or a starting solution")
        self.improve(solution, search)

    def improve(self, solution: Solution, search: Search) -> None:
        """Search from the solution until `search.spent`, or by a rule of its own, and leave the outcome in it."""
        raise NotImplementedError

    def can_start(self) -> bool:
        """Whether it builds a solution when handed an empty one."""
        return self.constructor is not None

    def stops(self) -> bool:
        """Whether it has a termination criterion of its own, and so ends without a budget."""
        return self.steps is not None
