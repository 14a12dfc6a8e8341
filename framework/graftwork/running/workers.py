"""Runs jobs in a child process, so that a crash or a hang costs one job alone.

The two exchange pickles over the child's standard input and output. A child that dies writes its stack there last.
"""

import faulthandler
import gc
import math
import os
import pickle
import platform
import queue
import re
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points, version
from pathlib import Path
from typing import IO, Any, NamedTuple

import cloudpickle

from graftwork.engine.budget import Budget
from graftwork.engine.run import Observer, Progress
from graftwork.errors import GraftworkError, PluginError
from graftwork.native import clock
from graftwork.running.jobs import Job, Outcome

# Terminals and batch schedulers signal a whole group of processes. What to do about it is for the parent to decide.
_BOOTSTRAP = """import signal, sys
for number in signal.SIGINT, signal.SIGTERM: signal.signal(number, lambda *_: None)
sys.path[:] = sys.argv[1:]
from graftwork.running.workers import serve
serve()"""
_STOP = "stop"
REHEARSAL = Budget(steps=20, seconds=0.1)
_rehearsed: set[Any] = set()


class WorkerLost(PluginError):
    """A worker's process crashed, hung or was killed."""


class Request(NamedTuple):
    """A pickled job, the seconds for which it may stand still, and whether to send its progress and its checkpoints."""

    job: bytes
    seed: int
    patience: float
    followed: bool = False
    checkpoints: bool = False


class Worker:
    """Owns one child process, and replaces it when it dies. `stop` and `close` may be called from another thread."""

    def __init__(self) -> None:
        self._child: Any = None
        self._stopping = self._closed = False

    def run(self, request: Request, listen: Callable[[Any], None] = lambda news: None) -> Outcome:
        """Run a job, and hand `listen` what it reports meanwhile. A fault comes back as the outcome's `error`."""
        if self._child is None:
            command = [sys.executable, "-P", "-c", _BOOTSTRAP, *map(str, sys.path)]
            self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        child, told_to_stop = self._child, False
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            _send(request, child.stdin)
            while not self._closed and child.stdout.peek(1).startswith(pickle.PROTO):
                final, news = pickle.load(child.stdout)
                if final:
                    return news
                listen(news)
                if self._stopping and not told_to_stop:
                    told_to_stop = True
                    _send(_STOP, child.stdin)
        return _failure(request.seed, WorkerLost(_cause_of_death(self._bury(), request.patience)))

    def stop(self) -> None:
        """Have a job whose progress is followed hand in its best now."""
        self._stopping = True

    def close(self) -> None:
        """Kill the child. A job that is running fails."""
        self._closed = True
        if child := self._child:
            child.kill()
            child.wait()

    def _bury(self) -> str:
        """Let go of the child, and return what it wrote last."""
        child, self._child = self._child, None
        if child is None:
            return ""
        with suppress(OSError):
            child.stdin.close()  # it leaves when its input ends
        with child:
            return str(child.stdout.read().decode(errors="replace"))

    __del__ = _bury


def _send(message: Any, pipe: IO[bytes]) -> None:
    pipe.write(cloudpickle.dumps(message))
    pipe.flush()


def _cause_of_death(stack: str, patience: float) -> str:
    hung = stack.startswith("Timeout")
    cause = f"the run made no progress for {patience:g} s (see --patience)" if hung else "the run's process crashed"
    frame = re.search(r'File "(.*)", line (\d+) in (.*)', stack.rpartition("(most recent call first)")[2])
    if frame:
        cause += f", at {Path(frame[1]).name}, line {frame[2]}, in {frame[3]}"
    if stack.startswith(("Fatal Python error", "Windows fatal exception")):
        cause += ". If a plugin is compiled, try solve --verify, which checks indices and gives the line"
    return cause


def _failure(seed: int, error: BaseException) -> Outcome:
    reason = str(error) if isinstance(error, GraftworkError) else f"{type(error).__name__}: {error}"
    if not isinstance(error, GraftworkError):
        error.add_note("In a worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(cloudpickle.dumps(error))
    except Exception:  # not every exception can travel
        error = PluginError(reason)
    return Outcome(seed, reason=reason, error=error)


def serve() -> None:
    """The child's whole life: run each job that arrives, until the parent is gone."""
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    stop = threading.Event()
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin reads or prints must not touch the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable(outbox, all_threads=False)

    def receive() -> None:
        try:
            while True:
                if (message := pickle.load(inbox)) == _STOP:
                    stop.set()
                else:
                    requests.put(message)
        finally:
            os._exit(1)

    threading.Thread(target=receive, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            _send((True, _run(requests.get(), outbox, stop)), outbox)
    os._exit(1)


def _run(request: Request, outbox: IO[bytes], stop: threading.Event) -> Outcome:
    from numba.core import event

    def observe(progress: Progress) -> bool:
        watchdog.note(progress)
        if request.followed:
            _send((False, progress), outbox)
        return stop.is_set()

    keep = (lambda outcome: _send((False, outcome), outbox)) if request.checkpoints else None
    try:
        job = pickle.loads(request.job)
        watchdog = _Watchdog(job, request.patience, outbox)
        event.Listener.register(_Watchdog)
        with event.install_listener("numba:compiler_lock", watchdog):
            if not request.followed:
                _rehearse(job, watchdog.note)
                watchdog.restart()
            outcome = job.run(observe, keep)
        if watchdog.saw_compiler and not request.followed:  # each instance may bring a function to compile
            _settle()
        return replace(outcome, versions=_versions())
    except (Exception, SystemExit) as error:
        return _failure(request.seed, error)
    finally:
        faulthandler.cancel_dump_traceback_later()


def _rehearse(job: Job, observer: Observer) -> None:
    """Run new components briefly and off the record, so that the first run to be measured pays no more than others.

    It would pay for imports, for laying out classes, and for a collection of all the objects that loading has made.
    """
    if type(job) is not Job or job.budget.evaluations:  # another solver's, or a function that is dear to call
        return
    names = {job.problem.name, *((part.kind, part.name) for part in job.recipe.build(job.problem).walk())}
    if not names <= _rehearsed:
        _rehearsed.update(names)
        replace(job, budget=REHEARSAL).run(observer)
        _settle()


def _settle() -> None:
    """Keep what has been loaded out of later collections, one of which could take all of a short run's time."""
    faulthandler.cancel_dump_traceback_later()
    gc.collect()
    gc.freeze()


class _Watchdog:
    """Ends this process when a run stands still. faulthandler's timer needs no GIL, so it stops compiled code too."""

    def __init__(self, job: Job, patience: float, file: IO[bytes]) -> None:
        self.patience, self.file = patience, file
        budget = job.budget.completed(job.recipe.budget, stops=True)
        self.time_limit, self.step_limit = budget.seconds, math.inf if budget.steps is None else budget.steps
        self.compilations, self.saw_compiler = 0, False
        self.restart()

    def restart(self) -> None:
        self.steps, self.deadline = 0, clock.now() + (self.time_limit or 0) + self.patience
        self._wind(self.deadline - clock.now())

    def _wind(self, seconds: float) -> None:
        if seconds < math.inf:
            faulthandler.dump_traceback_later(min(max(seconds, 0.01), 1e9), exit=True, file=self.file)

    def note(self, progress: Progress) -> None:
        if self.time_limit is None and self.steps < progress.steps <= self.step_limit:
            self.steps, self.deadline = progress.steps, clock.now() + self.patience
        self._wind(self.deadline - clock.now())

    def notify(self, event: Any) -> None:
        """Stand still while numba compiles."""
        self.saw_compiler = True
        self.compilations += 1 if event.is_start else -1
        if self.compilations:
            faulthandler.cancel_dump_traceback_later()
        else:
            self._wind((self.time_limit or 0) + self.patience)


@cache
def _versions() -> dict[str, str]:
    plugins = {entry.dist.name for entry in entry_points(group="graftwork") if entry.dist}
    return {"python": platform.python_version()} | {
        name: version(name) for name in sorted({"numba", "numpy", *plugins})
    }
