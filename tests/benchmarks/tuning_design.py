"""A design study beside the best named method, tuned for as long: python tests/benchmarks/tuning_design.py -h

Both have 16 generated instances, and are tested on 30 others. Studies are kept in the folder, and
one whose recipe is there is not run again.
"""

import argparse
from pathlib import Path
from statistics import fmean

import numpy as np
from function_cases import assignment, flow_shop, job_shop
from tuning_scenarios import generated

from graftwork import Budget, Recipe
from graftwork.toolkit import method_names, open_executor
from graftwork_tuning import tune
from graftwork_tuning.statistics import shown_interval
from graftwork_tuning.studies.cases import cases_of, load_all
from graftwork_tuning.studies.design.trees import outline
from graftwork_tuning.studies.heats import Heats


def flow_shops(rng):
    """Taillard's kind, with 50 jobs on 20 machines."""
    return flow_shop(rng.integers(1, 100, (20, 50)))


def assignments(rng):
    """Taillard's uniform kind, with 40 facilities."""
    flow, distance = (np.triu(rng.integers(0, 100, (40, 40)), 1) for _ in range(2))
    return assignment((flow + flow.T).astype(float), (distance + distance.T).astype(float))


def job_shops(rng):
    """Taillard's kind, with 15 jobs on 10 machines."""
    return job_shop(rng.permuted(np.tile(np.arange(10), (15, 1)), axis=1), rng.integers(1, 100, (15, 10)))


FAMILIES = {"flow-shop": flow_shops, "qap": assignments, "job-shop": job_shops}


def instance(family, seed):
    if family == "cmst":
        root = ("centre", "corner")[seed % 2]
        return generated("cmst", seed, "a.vrp", {}, nodes=151, demands="uniform", capacity=400, root=root)
    case = FAMILIES[family](np.random.default_rng(seed))
    return case.space.of(case.compiled)


def heats_of(recipes, instances, seeds, given):
    cases = cases_of(load_all(instances[0].name, instances, {}), seeds, 7, "test instances")
    with open_executor(given.workers, None, 30) as executor:
        heats = Heats({}, Budget(seconds=given.seconds), executor, lambda text: None)
        heats.run(recipes, cases, "test")
    heats.note_all(recipes, cases)
    return heats, cases


def best_named(training, given):
    recipes = {name: Recipe.find(name, training[0]) for name in method_names(training[0])}
    heats, cases = heats_of(recipes, training, 2, given)
    gaps = {name: round(fmean(heats.gaps(name, cases)), 3) for name in recipes}
    print("named methods on the training instances:", gaps, flush=True)
    return min(gaps, key=gaps.get)


def study(name, training, given, arguments):
    out = given.folder / f"{given.family}-{name}-{given.seed}.toml"
    if not out.exists():
        limits = {"hours": given.minutes / 60, "seconds": given.seconds, "workers": given.workers}
        files = {"out": out, "report": out.with_suffix(".html"), "study": out.with_suffix(".log")}
        tuning = tune(training, seed=given.seed, **files, **limits, **arguments())
        print(
            name, tuning.effort(), *(each.plain() for each in tuning.tables()), tuning.outline(), sep="\n", flush=True
        )
    return Recipe.find(out, training[0])


def main(given):
    given.folder.mkdir(parents=True, exist_ok=True)
    training, test = (
        [instance(given.family, given.first + at) for at in each] for each in (range(16), range(100, 130))
    )
    recipes = {"designed": study("designed", training, given, lambda: {"design": True})}
    recipes["default"] = Recipe.find("default", training[0])
    if given.family in FAMILIES:
        recipes["tuned"] = study("tuned", training, given, lambda: {"method": best_named(training, given)})
    heats, cases = heats_of(recipes, test, given.test_seeds, given)
    for name, recipe in recipes.items():
        against = shown_interval(heats.interval(name, "designed", cases))
        print(f"{name}: test gap {fmean(heats.gaps(name, cases)):.3f}%, designed less this {against}")
        print(outline(recipe))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("family", choices=[*FAMILIES, "cmst"])
    parser.add_argument("--minutes", type=float, default=30, help="for each study")
    parser.add_argument("--seconds", type=float, default=0.1, help="for each run")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first instance")
    parser.add_argument("--seed", type=int, default=1, help="of the studies")
    parser.add_argument("--test-seeds", type=int, default=10, help="for each test instance")
    main(parser.parse_args())
