"""The terms of a study: all that must stay the same for its trials to be comparable.

The software may have changed since a study was stored. The same command then goes on under the stored terms.
"""

import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import graftwork
from graftwork import Budget, InputError, Recipe
from graftwork_tuning.editions import released_recipe, written, written_like
from graftwork_tuning.studies.cases import Case, Instance
from graftwork_tuning.studies.design.space import DesignSpace
from graftwork_tuning.studies.ranges import describe
from graftwork_tuning.studies.space import Limits, SearchSpace, Space

Terms = dict[str, Any]
_warn = logging.getLogger("graftwork").warning


def terms_of(space: SearchSpace, cases: list[Case], budget: Budget, seed: int, stored: Terms | None) -> Terms:
    """The terms as plain data, less any options and parameters that are new since `stored` and at their defaults."""
    problem = cases[0].instance.problem
    options = {
        key: getattr(problem, key)
        for key, field in problem.parameters().model_fields.items()
        if not stored
        or key in stored["option"]
        or getattr(problem, key) != field.get_default(call_default_factory=True)
    }
    terms = {
        "problem": problem.name,
        "instances": {case.instance.key: case.instance.name for case in cases},
        "option": options,
        "budget": budget.model_dump(exclude_none=True),
        "seed": seed,
        "cases": len(cases),
        "recipe": written_like(space.start, stored["recipe"]) if stored else written(space.start),
        "range of": _ranges(space),
    }
    if isinstance(space, DesignSpace):
        terms["design"] = {"depth": space.limits.depth, **_asked(space.limits)}
    return _as_stored(terms)


def request_of(method: Any, limits: Limits) -> Terms:
    """What the user asked for, and of which software. It tells a changed command from a changed default."""
    named = isinstance(method, str) and not method.lower().endswith(".toml") and not os.path.isfile(method)
    software = f"graftwork {graftwork.__version__} on Python {sys.version_info.major}.{sys.version_info.minor}"
    asked = _asked(limits) | {"design": limits.design}
    return _as_stored(
        {"method": method if named else None, "limits": asked, "software": software, "finalists": "model"}
    )


def _asked(limits: Limits) -> Terms:
    return {"set": dict(limits.pinned), "ranges": dict(limits.ranges), "only": sorted(limits.only)}


def differences(stored: Any, wanted: Any, where: str = "") -> Iterator[str]:
    """How the terms differ, in words."""
    if where == "instances":  # by content, so that a file may move
        yield from sorted(f"the instance {stored[key]} is missing or changed" for key in stored.keys() - wanted)
        yield from sorted(f"the instance {wanted[key]} is new to the study" for key in wanted.keys() - stored)
    elif isinstance(stored, dict) and isinstance(wanted, dict):
        for key in stored | wanted if where else wanted:
            yield from differences(stored.get(key), wanted.get(key), f"{where} {key}".strip())
    elif isinstance(stored, list) and isinstance(wanted, list) and len(stored) == len(wanted):
        yield from differences(dict(enumerate(stored)), dict(enumerate(wanted)), where)
    elif stored != wanted:
        was, now = ("not set" if value is None else value for value in (stored, wanted))
        yield f"{where}: was {was}, is now {now}"


def instances_as_stored(instances: list[Instance], stored: Terms, request: Terms) -> list[Instance]:
    """The instances under their stored keys. The digest of a Python object does not outlast a change of software."""
    keys = {name: key for key, name in stored["instances"].items()}
    lost = [each for each in instances if each.in_memory and each.name in keys and each.key not in stored["instances"]]
    if not lost or stored.get("request", {}).get("software") == request["software"]:
        return instances
    _warn("The study is from another release, so instances given from Python are matched by position, not by content.")
    renamed = {each.key: keys[each.name] for each in lost}
    return sorted((each._replace(key=renamed.get(each.key, each.key)) for each in instances), key=lambda each: each.key)


def space_as_stored(space: SearchSpace, limits: Limits, stored: Terms, request: Terms) -> SearchSpace:
    """The starting recipe and the ranges that the study began with, if they were asked for in the same words."""
    start, earlier = space.start, stored.get("request")
    if stored["problem"] != start.problem or (earlier and earlier["limits"] != request["limits"]):
        return space
    if limits.depth is not None and "design" not in stored:
        return space
    if not _is_stored(start, stored):
        if (former := _former_method(start, limits, stored, request)) is None:
            return space
        _warn("The method %s has changed since the study began. The study goes on from the stored one.", start.name)
        start = former
    elif _ranges(space) == stored["range of"]:
        return space
    else:
        _warn("The search space has changed since the study began. The study keeps to the stored one.")
    if "design" in stored:
        return DesignSpace(start, space.problems, limits)
    return Space(start, space.problems, replace(limits, stored=stored["range of"]))


def _former_method(start: Recipe, limits: Limits, stored: Terms, request: Terms) -> Recipe | None:
    """The stored recipe, if it is what this method's name stood for then."""
    name, earlier = request["method"], stored.get("request")
    if name is None or (earlier and earlier["method"] != name):
        return None
    # The first release did not store the name, but its built-in methods are known.
    former = None if earlier else released_recipe(name, stored["problem"], limits.pinned)
    if former is None and (earlier or name == "default"):
        with suppress(InputError):
            former = Recipe.from_dict(stored["recipe"]).resolved(start.problem).with_settings(limits.pinned)
    if former is None or not _is_stored(former, stored):
        return None
    former.name, former.origin = start.name, start.origin
    return former


def _is_stored(recipe: Recipe, stored: Terms) -> bool:
    return bool(_as_stored(written_like(recipe, stored["recipe"])) == stored["recipe"])


def _ranges(space: SearchSpace) -> dict[str, str]:
    return {key: describe(distribution) for key, distribution in space.dimensions.items()}


def _as_stored(data: Terms) -> Terms:
    return dict(json.loads(json.dumps(data, default=str)))
