"""Keeps a study in memory, a journal file or a database. A trial is written once, whole, when it is finished."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.storages import BaseStorage, InMemoryStorage, JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock

from graftwork import GraftworkError, InputError
from graftwork_tuning.studies.space import SearchSpace
from graftwork_tuning.studies.terms import Terms, differences
from graftwork_tuning.studies.trials import Trial

FORMAT = 1
STALE_LOCK_SECONDS = 3  # a lock that a kill left behind is broken after this
_JOURNAL_START = b'{"op_code"'


class Storage:
    """`terms` are those of the stored study, or None if it has no trial yet."""

    def __init__(self, location: str | os.PathLike[str] | None, name: str) -> None:
        self.location = "" if location is None else os.fspath(location)
        self.shown = re.sub(
            r"(://[^:/@]*:).*@|(?<=password=)[^&]*", lambda m: f"{m[1]}***@" if m[1] else "***", self.location
        )
        self.terms: Terms | None = None
        with self._reporting():
            self.backend = _backend(self.location)
            self.study = optuna.create_study(storage=self.backend, study_name=name, load_if_exists=True)
            if self.study.get_trials(deepcopy=False):
                self.terms = self.study.user_attrs.get("graftwork") or {}
                if self.terms.get("format") != FORMAT:
                    raise InputError(f"{self.shown}: the study '{name}' is not one of graftwork's in format {FORMAT}")
            self.trials = [Trial.thawed(at, each) for at, each in enumerate(self._own_trials())]
            self.finals: dict[str, Any] = self.study.user_attrs.get("finals", {})

    def agree(self, terms: Terms, request: Terms) -> None:
        """Begin a study on these terms, or refuse a stored one that has others."""
        if self.terms is None:
            with self._reporting():
                self.study.set_user_attr("graftwork", {"format": FORMAT, "request": request} | terms)
        elif changes := list(differences(self.terms, terms)):
            raise InputError(
                f"{self.shown} holds a study that differs from this one:\n  "
                + "\n  ".join(changes[:20])
                + "\nTo start another, change --study or --study-name."
            )

    @property
    def is_modelled(self) -> bool:
        """Whether a model of all the runs chooses the finalists. An older study keeps those that it has."""
        return self.terms is None or "finalists" in self.terms.get("request", {})

    def _own_trials(self) -> list[optuna.trial.FrozenTrial]:
        return [each for each in self.study.get_trials(deepcopy=False) if "costs" in each.user_attrs]

    def add(self, trial: Trial, space: SearchSpace) -> None:
        """Keep a finished trial."""
        with self._reporting():
            if len(self._own_trials()) != len(self.trials):
                raise InputError(f"{self.shown}: another command is adding to this study. Let one of them run it.")
            self.trials.append(trial)  # first, so that the report after Ctrl-C holds every trial that is stored
            self.study.add_trial(trial.frozen(space))

    def save_finals(self) -> None:
        """Keep `finals`, the runs that follow the trials."""
        with self._reporting():
            self.study.set_user_attr("finals", self.finals)

    def close(self) -> None:
        """Let go of a database's connections."""
        if isinstance(self.backend, RDBStorage):
            self.backend.remove_session()
            self.backend.engine.dispose()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except GraftworkError:
            raise
        except Exception as error:  # each database driver has exceptions of its own
            cause = error.__cause__ or error
            reason = str(cause).strip().partition("\n")[0].replace(self.location or "\0", self.shown)
            advice = ". Install the database's driver." if isinstance(cause, ImportError) else ""
            raise InputError(f"{self.shown}: cannot keep the study there: {reason}{advice}") from None


def _backend(location: str) -> BaseStorage:
    if not location:
        return InMemoryStorage()
    if "://" in location:
        return RDBStorage(location, engine_kwargs={"pool_pre_ping": True})
    path = Path(location).resolve()
    if path.exists():
        _drop_torn_line(path)
    lock = JournalFileOpenLock(str(path), grace_period=STALE_LOCK_SECONDS)
    return JournalStorage(JournalFileBackend(str(path), lock))


def _drop_torn_line(path: Path) -> None:
    """Optuna would append to a line that a kill cut short, and so spoil the journal."""
    with path.open("r+b") as file:
        if not _JOURNAL_START.startswith(file.read(len(_JOURNAL_START))):
            raise InputError(f"{path}: this is not a study's journal. A database needs a URL, such as sqlite:///FILE.")
        file.seek(0)
        if not (content := file.read()).endswith(b"\n"):
            file.truncate(content.rfind(b"\n") + 1)
