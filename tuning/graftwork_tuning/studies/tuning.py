"""`tune`: a study from its arguments to its recipe and report."""

import logging
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import optuna
from threadpoolctl import threadpool_limits

from graftwork import Budget, Infeasible, InputError, PluginError, Problem, Recipe, Strategy
from graftwork.files import protecting_inputs, require_writable, write_text
from graftwork.toolkit import open_executor, taking_options
from graftwork_tuning.defaults import PATIENCE, WINDOW
from graftwork_tuning.studies.allowance import Allowance
from graftwork_tuning.studies.cases import STAGES, Instance, cases_of, load_all, problem_and_sources
from graftwork_tuning.studies.design.designer import Designer
from graftwork_tuning.studies.design.space import DesignSpace
from graftwork_tuning.studies.finals import Choice, Finals, needs_of
from graftwork_tuning.studies.heats import Heats
from graftwork_tuning.studies.outcome import Tuning
from graftwork_tuning.studies.proposals import Proposer, Tuner
from graftwork_tuning.studies.racing import MOST_TRIALS, Race, is_beaten, is_behind
from graftwork_tuning.studies.ranges import Range
from graftwork_tuning.studies.report import importances, page_of
from graftwork_tuning.studies.space import Limits, SearchSpace, Space
from graftwork_tuning.studies.storage import Storage
from graftwork_tuning.studies.terms import instances_as_stored, request_of, space_as_stored, terms_of

USUAL_TRIALS, USUAL_DESIGN_TRIALS = 40, 200
File = str | os.PathLike[str]
_SQLITE = r"^sqlite[+\w]*:///(?!file:|:memory:)"  # what comes before a database's path


@taking_options
def tune(
    problem: str | type[Problem] | Problem | Sequence[Problem],
    instances: Any = None,
    *,
    method: File | Recipe | Strategy = "default",
    trials: int | None = None,
    runs: int | None = None,
    hours: float | None = None,
    seconds: float | None = None,
    steps: int | None = None,
    evaluations: int | None = None,
    settings: Mapping[str, Any] | None = None,
    ranges: Mapping[str, Range] | None = None,
    only: Sequence[str] = (),
    design: bool = False,
    depth: int | None = None,
    test: Any = (),
    seeds: int | None = None,
    seed: int = 0,
    racing: bool = True,
    ablation: bool | None = None,
    study: File | None = None,
    study_name: str = "graftwork",
    out: File | None = None,
    report: File | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    window: int = WINDOW,
    patience: float = PATIENCE,
    progress: Callable[[str], None] = lambda text: None,
    **options: Any,
) -> Tuning:
    """Search for better parameters of a method, or with `design` for a better method, and confirm what was found.

    `instances` and `test` are lists of files, patterns, data or loaded instances, and `options` are the problem's.
    Loaded instances may also come alone, in the place of `problem`. `seconds`, `steps` and `evaluations` limit each
    run. The study itself ends at the first of `trials`, `runs` and `hours`, finals included, or else after 40 trials,
    or 200 of a design. `depth` is the most strategies that a design may nest. `settings` pins parameters. `ranges`
    gives each a tuple (low, high) or a list of choices. After Ctrl-C the result has the best trial so far, and
    `interrupted` is true. There is an `ablation` by default if there is a `report`.
    """
    allowance = Allowance(runs, hours)
    if depth is not None and not design:
        raise InputError("--depth is for a design study: add --design")
    for name, count in (("trials", trials), ("window", window)):
        if count is not None and not 1 <= count <= MOST_TRIALS:
            raise InputError(f"{name} must be from 1 to {MOST_TRIALS:,}, not {count}")
    budget, limits = (
        Budget(seconds=seconds, steps=steps, evaluations=evaluations),
        Limits(settings or {}, ranges or {}, only, design, depth),
    )
    problem, instances = problem_and_sources(problem, instances)
    with protecting_inputs():
        training, unseen = load_all(problem, instances, options), load_all(problem, test, options)
        _require_apart(training, unseen)
        start = Recipe.find(method, training[0].problem).with_settings(limits.pinned)
        _require_own_files(out, report, study)
    for instance in (*training, *unseen):
        start.build(instance.problem)
    start.warn_of_idle_parts()
    if design and (budget.seconds, budget.evaluations) == (None, None) and (steps or start.budget.steps):
        logging.getLogger("graftwork").warning("Under --steps, a design favours dear steps. --seconds is fairer.")
    space, request = _space(start, [each.problem for each in training], limits), request_of(method, limits)
    with (
        _quiet_optuna(),
        threadpool_limits(1),  # the model's algebra must leave the cores to the workers
        closing(Storage(study, study_name)) as storage,
        open_executor(workers, scheduler, patience) as executor,
    ):
        if storage.terms:
            training = instances_as_stored(training, storage.terms, request)
            space = space_as_stored(space, limits, storage.terms, request)
        cases = {stage: cases_of(unseen if stage == STAGES[-1] else training, seeds, seed, stage) for stage in STAGES}
        terms = terms_of(space, cases["trials"], budget, seed, storage.terms)
        storage.agree(terms, request)
        designs, is_limited = isinstance(space, DesignSpace), runs is not None or hours is not None
        trials = trials or (MOST_TRIALS if is_limited else USUAL_DESIGN_TRIALS if designs else USUAL_TRIALS)
        if ablation is None:  # a finished study of the first release is left as it is
            untouched = storage.terms and "request" not in storage.terms and len(storage.trials) >= trials
            ablation = bool(report) and not untouched
        allowance.set_aside(needs_of(cases, prunes=designs, ablates=ablation), grows=storage.is_modelled)
        rule = None if not racing else is_behind if trials == MOST_TRIALS else is_beaten
        race, tuning = Race(storage, _proposer(space, seed), cases["trials"], budget, rule), None
        try:
            race.run(executor, trials, allowance, window, progress)
            _require_solutions(storage)
            heats = Heats(storage.finals, budget, executor, progress, storage.save_finals)
            finals = Finals(storage, space, cases, allowance.close_trials(race.made), heats)
            choice = finals.choose(allowance)
            tuning = Tuning(space, terms, storage.trials, choice, finals.compare(choice))
            if tuning.is_changed and allowance.affords_ablation(executor):
                tuning.ablation = finals.ablate(choice, importances(tuning))
        except KeyboardInterrupt:
            if (leader := race.leader) is None:
                raise
            tuning = tuning or Tuning(space, terms, storage.trials, Choice(leader, leader.recipe(space), [], {}))
            tuning.interrupted = True
        tuning.runs, tuning.solver_seconds = executor.runs, executor.solver_seconds
        _save(tuning, out, report)
    return tuning


def _space(start: Recipe, problems: list[Problem], limits: Limits) -> SearchSpace:
    if limits.design:
        return DesignSpace(start, problems, limits)
    if not (space := Space(start, problems, limits)).dimensions:
        raise InputError(f"{start.origin} has nothing to tune. Give a parameter a --range, or try --design.")
    return space


def _proposer(space: Any, seed: int) -> Proposer:
    return Designer(space, seed) if isinstance(space, DesignSpace) else Tuner(space, seed)


def _require_apart(training: list[Instance], unseen: list[Instance]) -> None:
    if not training:
        raise InputError("give at least one instance")
    for instance in unseen:
        if any(instance.key == each.key for each in training):
            raise InputError(f"{instance.name} is among the instances to tune on, so it cannot be a test")


def _require_own_files(*outputs: File | None) -> None:
    names = [re.sub(_SQLITE, "", os.fspath(each)) for each in outputs if each]
    paths = [Path(name) for name in names if name and "://" not in name]
    for path in paths:
        require_writable(path)
        if sum(os.path.realpath(path) == os.path.realpath(other) for other in paths) > 1:
            raise InputError(f"{path}: --out, --report and --study must be different files")


def _save(tuning: Tuning, out: File | None, report: File | None) -> None:
    try:
        if out:
            tuning.recipe.save(out)
        if report:
            write_text(Path(report), page_of(tuning))
    except InputError as error:  # a full disk must not cost the study
        raise InputError(f"{error}\n{tuning.verdict()} The recipe:\n\n{tuning.recipe.to_toml()}") from None


def _require_solutions(storage: Storage) -> None:
    if all(trial.state == "failed" for trial in storage.trials):
        raise PluginError(f"every trial failed. The first: {storage.trials[0].error}")
    if all(cost is None for trial in storage.trials for cost in trial.costs.values()):
        raise Infeasible("no trial found one. Try a larger budget.")


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", "The existing lock file")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
