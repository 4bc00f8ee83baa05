"""A study in standard Optuna storage, safe against a kill at any moment and against a second command."""

import json
import logging
import sqlite3
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import optuna
from filelock import FileLock, Timeout
from optuna.trial import FrozenTrial, TrialState
from sqlalchemy import URL
from sqlalchemy.exc import SQLAlchemyError

from ..experiments import release1
from ..experiments.tasks import environment
from ..files.output import check_output
from ..framework.errors import InputError
from . import ranges
from .campaign import Campaign

FORMAT = 1
STUDY_NAME = "iqysp-bench"
DIGESTS = ("plugins", "instances", "reference_fronts")
"""The settings whose values would tell a reader nothing."""
OBJECTIVES, FAILURE = "objectives", "failure"
"""A trial's attributes: the first trial's objective in each case, and why a trial failed."""
STORE_ERRORS = SQLAlchemyError, sqlite3.Error, optuna.exceptions.StorageInternalError

_ADVICE = "Repeat its command to resume it, or choose another store"
_PYTHON = "{}.{}".format(*sys.version_info)
_KEYED_BY_EARLIER_RELEASES = ("3.11", "3.12", "3.13")

log = logging.getLogger(__name__)


@contextmanager
def open_study(path: Path | None, campaign: Campaign) -> Iterator[optuna.Study]:
    try:
        with ExitStack() as stack:
            storage = None
            if path:
                check_output(path)
                stack.enter_context(_locked(path))
                storage = _storage(path)
                stack.callback(storage.engine.dispose)
            study = optuna.create_study(storage=storage, study_name=STUDY_NAME, load_if_exists=True)
            _claim(study, campaign, path)
            for trial in study.get_trials(deepcopy=False, states=[TrialState.RUNNING]):
                study.tell(trial.number, state=TrialState.FAIL)  # Releases 1 and 2 left these behind when killed.
            yield study
    except STORE_ERRORS as error:
        raise InputError(store_failure(path, error)) from None


def finished_trials(study: optuna.Study) -> list[FrozenTrial]:
    """Return one trial for each setting. Where a study of release 1 repeats one, the first that was not pruned."""
    distinct: dict[frozenset[object], FrozenTrial] = {}
    for state in (TrialState.COMPLETE, TrialState.PRUNED):
        for trial in study.get_trials(deepcopy=False, states=[state]):
            distinct.setdefault(frozenset(trial.params.items()), trial)
    return sorted(distinct.values(), key=lambda trial: trial.number)


def store_failure(path: Path | None, error: BaseException) -> str:
    """Return the message for one of the `STORE_ERRORS`, in SQLite's own words."""
    cause = error.__cause__ or error
    return f"{path}: cannot use the store: {getattr(cause, 'orig', cause)}"


def _locked(path: Path) -> AbstractContextManager[object]:
    lock = FileLock(f"{path.resolve()}.lock")
    try:
        return lock.acquire(blocking=False)
    except Timeout:
        log.warning("Another command is tuning with %s; waiting for it.", path)
        return lock.acquire()


def _storage(path: Path) -> optuna.storages.RDBStorage:
    if not path.exists() or not path.stat().st_size:
        # Optuna makes its tables one by one, and cannot open a file that has only some.
        draft = path.with_name(f".{path.name}.part")
        for leftover in (draft, Path(f"{draft}-journal")):
            leftover.unlink(missing_ok=True)
        _connect(draft).engine.dispose()
        draft.replace(path.resolve())
    with closing(sqlite3.connect(path)) as database:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'studies'").fetchone():
            raise InputError(f"{path}: not a tuning study; a comparison and a study need a store each")
    storage = _connect(path)
    if storage.get_current_version() not in storage.get_all_versions():
        raise InputError(f"{path}: a newer Optuna made this study; upgrade optuna")
    if storage.get_current_version() != storage.get_head_version():
        storage.upgrade()
    return storage


def _connect(path: Path) -> optuna.storages.RDBStorage:
    url = URL.create("sqlite", database=str(path.resolve())).render_as_string()
    patient = {"connect_args": {"timeout": 60}}
    return optuna.storages.RDBStorage(url, engine_kwargs=patient, skip_compatibility_check=True)


def _claim(study: optuna.Study, campaign: Campaign, path: Path | None) -> None:
    """Trials made with other settings would not be comparable. Those made in narrower ranges are."""
    settings = json.loads(json.dumps(campaign.settings))
    if not (stored := study.user_attrs.get(STUDY_NAME)):
        stored = {"format": FORMAT, "settings": settings, "environment": environment(), "keyed_on": _PYTHON}
        study.set_user_attr(STUDY_NAME, stored)
    if stored["format"] > FORMAT:
        raise InputError(f"{path}: format {stored['format']} is newer than {FORMAT}; upgrade iqysp-bench")
    if is_old := "code" in stored["settings"]:  # Release 1's key of the plugins, which sees less than ours.
        is_same = stored["settings"].pop("code") == list(map(release1.outside_key, campaign.plugins))
        stored["settings"]["plugins"] = settings["plugins"] if is_same else "other"
    if is_moved := (python := _keyed_on(stored)) != _PYTHON and stored["settings"]["plugins"] != settings["plugins"]:
        stored["settings"]["plugins"] = settings["plugins"]
    if is_wider := _is_wider(stored["settings"]["space"], settings["space"], campaign):
        stored["settings"]["space"] = settings["space"]
    for key in ("objectives", *settings, *stored["settings"]):
        if (then := stored["settings"].get(key)) != (now := settings.get(key)):
            detail = "" if key in DIGESTS else f" was {json.dumps(then)}, and is now {json.dumps(now)}"
            raise InputError(f"{path}: the study was made with other settings: {key}{detail or ' changed'}. {_ADVICE}")
    _require_same_scales(study, campaign, path)
    if is_moved and any(settings["plugins"]):
        log.warning(
            "%s was begun on %s, so it cannot tell whether your plugins have changed since. If so, use another store.",
            path,
            f"Python {python or stored['environment'].get('python')}",
        )
    if is_old or is_moved or is_wider:
        study.set_user_attr(STUDY_NAME, stored | {"keyed_on": _PYTHON})
    if (then := stored["environment"].get("iqysp-bench")) != environment().get("iqysp-bench"):
        log.warning("%s was begun with iqysp-bench %s, whose algorithms may have given other results.", path, then)


def _is_wider(then: Mapping[str, Any], now: Mapping[str, Any], campaign: Campaign) -> bool:
    """Tell whether the space has changed, and only by ranges of numbers that take in their old ones."""

    def has_grown(name: str) -> bool:
        declaration = campaign.space.searched.get(name)
        if not declaration or declaration.choices or not isinstance(then[name], list):
            return False
        return all(not isinstance(end, str) and ranges.holds(declaration, end) for end in then[name])

    return then != now and then.keys() == now.keys() and all(then[name] == now[name] or has_grown(name) for name in now)


def _require_same_scales(study: optuna.Study, campaign: Campaign, path: Path | None) -> None:
    """Optuna keeps a parameter as choices or as a range, logarithmic or not, and the settings do not say which."""
    stored = {name: each for trial in study.get_trials(deepcopy=False) for name, each in trial.distributions.items()}
    for name, then in stored.items():
        now = campaign.space.distributions.get(name)
        if type(then) is not type(now) or getattr(then, "log", None) != getattr(now, "log", None):
            change = "between choices, a plain range and a logarithmic one"
            raise InputError(f"{path}: the study was made with other settings: {name} changed {change}. {_ADVICE}")


def _keyed_on(stored: Mapping[str, Any]) -> str | None:
    """Return the Python whose bytecode the plugins' keys hold.

    On a newer one, releases 1 and 2 made keys that say nothing.
    """
    begun_on = ".".join(stored["environment"].get("python", "").split(".")[:2])
    return stored.get("keyed_on") or (begun_on if begun_on in _KEYED_BY_EARLIER_RELEASES else None)
