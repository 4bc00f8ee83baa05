"""The comparison store: a SQLite file with a row for each finished run, and a plan for each comparison.

Runs are keyed by content and shared between comparisons. A plan lists keys, with the names that they go by.
The keys of a comparison's proofs are in its settings, by instance, which keeps them out of its runs.
So are the reference fronts that it was given, its instances' traits, and the tables of its sizing.
"""

import json
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..files.output import check_output
from ..framework.errors import InputError
from ..framework.result import Result
from .record import Record
from .tasks import Outcome

FORMAT = 1
APPLICATION_ID = 0x49515953  # "IQYS"
PROOFS, REFERENCE_FRONTS, TRAITS, _SIZING = "proofs", "reference_fronts", "traits", "sizing"
_FOR_DISPLAY = (TRAITS, _SIZING, "control", "group_by")
"""Two comparisons that differ only in these settings are the same one."""

_SCHEMA = f"""
CREATE TABLE environments (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, status TEXT NOT NULL, result TEXT NOT NULL, environment INTEGER REFERENCES environments
);
CREATE TABLE comparisons (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, settings TEXT NOT NULL, used REAL NOT NULL);
CREATE TABLE plans (
    comparison INTEGER NOT NULL REFERENCES comparisons, position INTEGER NOT NULL, key TEXT NOT NULL,
    instance TEXT NOT NULL, label TEXT NOT NULL, best_known REAL, PRIMARY KEY (comparison, position)
) WITHOUT ROWID;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT}
"""
_PLANNED_RUNS = "FROM plans JOIN runs USING (key) WHERE comparison = ?"
_PATIENCE_SECONDS = 60


class Store:
    """Without a path it is a temporary file, so that memory stays flat all the same."""

    def __init__(self, path: Path | None, *, writing: bool = True) -> None:
        self._name = path or "the temporary store"
        self.is_lasting = path is not None
        if path and writing:
            check_output(path)
        elif path and not path.is_file():
            raise InputError(f"{path}: no such store")
        with self._reporting():
            self._db = sqlite3.connect(
                path or "", timeout=_PATIENCE_SECONDS, isolation_level=None, check_same_thread=False
            )
            if writing:
                with self._transaction():
                    if not self._one("SELECT count(*) FROM sqlite_master"):
                        for statement in _SCHEMA.split(";"):
                            self._db.execute(statement)
            self._check_format()
            if writing and path:
                self._log_ahead()

    def _check_format(self) -> None:
        if self._one("PRAGMA application_id") != APPLICATION_ID:
            is_study = self._one("SELECT count(*) FROM sqlite_master WHERE name = 'studies'")
            raise InputError(f"{self._name}: {'a tuning study, ' if is_study else ''}not a comparison store")
        if (version := self._one("PRAGMA user_version")) > FORMAT:
            raise InputError(f"{self._name}: format {version} is newer than {FORMAT}; upgrade iqysp-bench")

    def _log_ahead(self) -> None:
        """A write-ahead log commits without waiting for the disk. Switching to it does not wait for other writers."""
        for _ in range(100):
            with suppress(sqlite3.OperationalError):
                self._db.execute("PRAGMA journal_mode = WAL")
                self._db.execute("PRAGMA synchronous = NORMAL")
                return
            time.sleep(0.05)

    def finish(self) -> None:
        """Fold the log into the file, so that the one file can be copied. Another writer's turn may come later."""
        with suppress(sqlite3.Error):
            self._db.execute("PRAGMA busy_timeout = 0")
            self._db.execute("PRAGMA wal_checkpoint")
            self._db.execute("PRAGMA journal_mode = DELETE")
        self._db.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE_SECONDS}")

    def __del__(self) -> None:
        with suppress(AttributeError):
            self._db.close()

    def plan(self, key: str, settings: Mapping[str, object], runs: Iterable[tuple[str, str, str, float | None]]) -> int:
        """Make a comparison the latest, and return its number. A run is a key, instance, label and best known."""
        with self._transaction():
            self._db.execute("INSERT OR IGNORE INTO comparisons VALUES (NULL, ?, '', 0)", (key,))
            latest = time.time(), json.dumps(settings), key
            self._db.execute("UPDATE comparisons SET used = ?, settings = ? WHERE key = ?", latest)
            number: int = self._one("SELECT id FROM comparisons WHERE key = ?", key)
            rows = ((number, position, *run) for position, run in enumerate(runs))
            self._db.executemany("INSERT OR IGNORE INTO plans VALUES (?, ?, ?, ?, ?, ?)", rows)
        return number

    def keep_sizing(self, comparison: int, sizing: Mapping[str, Any]) -> None:
        with self._transaction():
            settings = json.dumps(self._settings(comparison) | {_SIZING: sizing})
            self._db.execute("UPDATE comparisons SET settings = ? WHERE id = ?", (settings, comparison))

    def forget_failures(self, comparison: int) -> None:
        """A proof that ran out of time has failed too."""
        with self._reporting():
            failed = f"SELECT key {_PLANNED_RUNS} AND status = 'error'"
            self._db.execute(f"DELETE FROM runs WHERE key IN ({failed})", (comparison,))
            for key in self._settings(comparison).get(PROOFS, {}).values():
                self._db.execute("DELETE FROM runs WHERE key = ? AND status != 'optimal'", (key,))

    def has(self, key: str) -> bool:
        return bool(self._one("SELECT count(*) FROM runs WHERE key = ?", key))

    def add(self, key: str, outcome: Outcome) -> None:
        result = json.dumps(outcome.result.to_dict(schedule=False))
        machine = json.dumps(outcome.environment)
        with self._transaction():
            if outcome.environment:
                self._db.execute("INSERT OR IGNORE INTO environments VALUES (NULL, ?)", (machine,))
            self._db.execute(
                "INSERT OR IGNORE INTO runs VALUES (?, ?, ?, (SELECT id FROM environments WHERE description = ?))",
                (key, outcome.result.status, result, machine),
            )

    def comparisons(self) -> list[int]:
        """Return the comparisons' numbers, the latest last."""
        return self._column("SELECT id FROM comparisons ORDER BY used")

    def namesake(self, comparison: int) -> int | None:
        """Return the latest other comparison that has the same settings and instance names."""

        def outline(number: int) -> object:
            return {name: value for name, value in self._settings(number).items() if name not in _FOR_DISPLAY}

        own = outline(comparison)
        alike = [number for number in self.comparisons() if number != comparison and outline(number) == own]
        return max((number for number in alike if self.instances(number) == self.instances(comparison)), default=None)

    def instances(self, comparison: int) -> list[str]:
        return self._column("SELECT DISTINCT instance FROM plans WHERE comparison = ?", comparison)

    def record(self, comparison: int, best_known: Mapping[str, float] = {}) -> Record:
        """`best_known` overrides the stored values, by instance."""
        with self._reporting():
            machines = f"SELECT description FROM environments WHERE id IN (SELECT environment {_PLANNED_RUNS})"
            extent = f"SELECT count(*), max(runs.rowid) {_PLANNED_RUNS}"
            count, newest = self._db.execute(extent, (comparison,)).fetchone()
            settings = self._settings(comparison)
            proofs = [
                Result.from_dict(json.loads(result) | {"instance": instance})
                for instance, key in settings.pop(PROOFS, {}).items()
                for result in self._column("SELECT result FROM runs WHERE key = ?", key)
            ]
            return Record(
                number=comparison,
                runs=_StoredRuns(count, read=partial(self._results, comparison, newest or 0, best_known)),
                environments=[json.loads(machine) for machine in self._column(machines, comparison)],
                reference_fronts=settings.pop(REFERENCE_FRONTS, {}),
                traits=settings.pop(TRAITS, {}),
                sizing=settings.pop(_SIZING, {}),
                settings=settings,
                planned=self._one("SELECT count(*) FROM plans WHERE comparison = ?", comparison),
                proofs=proofs,
            )

    def _results(self, comparison: int, newest: int, best_known: Mapping[str, float]) -> Iterator[Result]:
        query = f"SELECT result, instance, label, best_known {_PLANNED_RUNS} AND runs.rowid <= ? ORDER BY position"
        with self._reporting():
            for result, instance, label, best in self._db.execute(query, (comparison, newest)):
                names = {"instance": instance, "label": label, "best_known": best_known.get(instance, best)}
                yield Result.from_dict(json.loads(result) | names)

    def _settings(self, comparison: int) -> Any:
        return json.loads(self._one("SELECT settings FROM comparisons WHERE id = ?", comparison))

    def _one(self, query: str, *values: object) -> Any:
        return self._column(query, *values)[0]

    def _column(self, query: str, *values: object) -> list[Any]:
        with self._reporting():
            return [value for (value,) in self._db.execute(query, values)]

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._reporting(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, json.JSONDecodeError) as error:
            raise InputError(f"{self._name}: cannot use the store: {error}") from None


@dataclass(frozen=True)
class _StoredRuns:
    """The runs as of one moment, even if another command goes on adding some."""

    count: int
    read: Callable[[], Iterator[Result]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Result]:
        return self.read()
