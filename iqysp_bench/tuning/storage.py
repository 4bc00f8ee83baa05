"""A study in standard Optuna storage, safe against a kill at any moment and against a second command."""

import json
import logging
import sqlite3
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import optuna
from filelock import FileLock, Timeout
from optuna.trial import TrialState
from sqlalchemy import URL
from sqlalchemy.exc import SQLAlchemyError

from ..experiments import release1
from ..experiments.tasks import environment
from ..files.output import check_output
from ..framework.errors import InputError

FORMAT = 1
STUDY_NAME = "iqysp-bench"
DIGESTS = ("plugins", "instances", "reference_fronts")
"""The settings whose values would tell a reader nothing."""
STORE_ERRORS = SQLAlchemyError, sqlite3.Error, optuna.exceptions.StorageInternalError

_PYTHON = "{}.{}".format(*sys.version_info)
_KEYED_BY_EARLIER_RELEASES = ("3.11", "3.12", "3.13")

log = logging.getLogger(__name__)


@contextmanager
def open_study(path: Path | None, settings: Mapping[str, object], plugins: Sequence[object]) -> Iterator[optuna.Study]:
    settings = json.loads(json.dumps(settings))
    try:
        with ExitStack() as stack:
            storage = None
            if path:
                check_output(path)
                stack.enter_context(_locked(path))
                storage = _storage(path)
                stack.callback(storage.engine.dispose)
            pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1)
            study = optuna.create_study(storage=storage, study_name=STUDY_NAME, pruner=pruner, load_if_exists=True)
            _claim(study, settings, plugins, path)
            for trial in study.get_trials(deepcopy=False, states=[TrialState.RUNNING]):
                study.tell(trial.number, state=TrialState.FAIL)  # The lock is ours, so its process is gone.
            yield study
    except STORE_ERRORS as error:
        raise InputError(store_failure(path, error)) from None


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


def _claim(study: optuna.Study, settings: Mapping[str, Any], plugins: Sequence[object], path: Path | None) -> None:
    """Trials made with other settings would not be comparable."""
    if not (stored := study.user_attrs.get(STUDY_NAME)):
        stored = {"format": FORMAT, "settings": settings, "environment": environment(), "keyed_on": _PYTHON}
        study.set_user_attr(STUDY_NAME, stored)
    if stored["format"] > FORMAT:
        raise InputError(f"{path}: format {stored['format']} is newer than {FORMAT}; upgrade iqysp-bench")
    if is_old := "code" in stored["settings"]:  # Release 1's key of the plugins, which sees less than ours.
        is_same = stored["settings"].pop("code") == list(map(release1.outside_key, plugins))
        stored["settings"]["plugins"] = settings["plugins"] if is_same else "other"
    if is_moved := (python := _keyed_on(stored)) != _PYTHON and stored["settings"]["plugins"] != settings["plugins"]:
        stored["settings"]["plugins"] = settings["plugins"]
    for key in ("objectives", *stored["settings"]):
        if (then := stored["settings"].get(key)) != (now := settings.get(key)):
            detail = "" if key in DIGESTS else f" was {json.dumps(then)}, and is now {json.dumps(now)}"
            raise InputError(
                f"{path}: the study was made with other settings: {key}{detail or ' changed'}. "
                "Repeat its command to resume it, or choose another store"
            )
    if is_moved and any(settings["plugins"]):
        log.warning(
            "%s was begun on %s, so it cannot tell whether your plugins have changed since. If so, use another store.",
            path,
            f"Python {python or stored['environment'].get('python')}",
        )
    if is_old or is_moved:
        study.set_user_attr(STUDY_NAME, stored | {"keyed_on": _PYTHON})
    if (then := stored["environment"].get("iqysp-bench")) != environment().get("iqysp-bench"):
        log.warning("%s was begun with iqysp-bench %s, whose algorithms may have given other results.", path, then)


def _keyed_on(stored: Mapping[str, Any]) -> str | None:
    """Return the Python whose bytecode the plugins' keys hold.

    On a newer one, releases 1 and 2 made keys that say nothing.
    """
    begun_on = ".".join(stored["environment"].get("python", "").split(".")[:2])
    return stored.get("keyed_on") or (begun_on if begun_on in _KEYED_BY_EARLIER_RELEASES else None)
