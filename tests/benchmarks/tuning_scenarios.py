"""The scenarios on which `tune` meets irace: a start, its ranges, a budget for each run, and generated instances."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import graftwork
from graftwork import Recipe

RUINS = {
    "hot": (10.0, (0.01, 100.0)),
    "cold": (1.0, (0.001, 10.0)),
    "coolings": (4, (1, 8)),
    "size": (4, (2, 30)),
    "tries": (2, (1, 6)),
    "blink": (0.25, (0.0, 0.5)),
    "overload": (0.5, (0.0, 1.0)),
    "feasible_share": (0.9, (0.05, 1.0)),
}


class Scenario(NamedTuple):
    """`limits` are arguments of `tune`. `reference` are those of the long run that test gaps are measured from."""

    instance: Callable[[int], graftwork.Problem]
    start: Recipe
    limits: dict
    steps: int
    reference: dict


def generated(problem, seed, name, options, **shape):
    with tempfile.TemporaryDirectory() as folder:
        return graftwork.load(problem, graftwork.generate(problem, Path(folder, name), seed=seed, **shape), **options)


def demands(seed):
    root = ("centre", "corner")[seed % 2]
    return generated("cmst", seed, "a.vrp", {}, nodes=81, demands="uniform", capacity=400, root=root)


def unit_demands(seed):
    return generated("cmst", seed, "a.vrp", {}, root=("centre", "corner")[seed % 2])


def sparse_graph(seed):
    return generated("kmst", seed, "a.csv", {"edges": 45}, graph=("grid", "regular")[seed % 2], nodes=225)


def scenario(name):
    long_ruins = {"method": "ruin-recreate", "steps": 40_000}
    if name == "ruin-recreate":
        start = Recipe.find(name, "cmst").with_settings({key: value for key, (value, _) in RUINS.items()})
        limits = {"ranges": {key: ends for key, (_, ends) in RUINS.items()}, "only": list(RUINS)}
        return Scenario(demands, start, limits, 1000, long_ruins)
    if name == "vns-tabu":  # irace needs a start within the ranges, which leaves out the unset `candidates`
        limits = {"only": ["depth", "length", "memory", "greedy"]}
        return Scenario(sparse_graph, Recipe.find(name, "kmst"), limits, 1000, {"steps": 300})
    return Scenario(unit_demands, Recipe.find(name, "cmst"), {}, 300, long_ruins)
