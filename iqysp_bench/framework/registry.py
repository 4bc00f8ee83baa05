"""The one door through which built-in and outside plugins come."""

import hashlib
import logging
import re
import sys
from collections.abc import Callable
from functools import cache, partial
from importlib import metadata, util
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import TypeVar

import cloudpickle

from .algorithm import Algorithm
from .errors import InputError, PluginError, explain, unknown
from .problem import Problem

ENTRY_POINTS = "iqysp_bench.plugins"
HOW_TO_ADD = "your own needs --plugin FILE, and a call to register in that file"

Plugin = TypeVar("Plugin", Problem, Algorithm)

log = logging.getLogger(__name__)
_plugins: dict[str, Problem | Algorithm] = {}
_broken: dict[str, str] = {}


class NameClash(PluginError):
    """Two plugins want one name. Neither can be preferred, so this is never passed over."""


def register(plugin: Plugin, *, replace: bool = False) -> Plugin:
    """Make a problem or an algorithm known by its name, and return it.

    Parameters
    ----------
    plugin
        A `Problem` or an `Algorithm`. Its name may hold no colon or comma, and no space at either end.
    replace
        Whether it may take the place of a plugin of that name, as when a notebook's cell runs again.

    Examples
    --------
    >>> as_listed = iq.register(iq.Algorithm("as-listed", lambda run: run.evaluate(range(run.size))))
    >>> iq.solve(iq.generate("flowshop", jobs=3), "as-listed").sequence
    ['1', '2', '3']
    """
    if not isinstance(plugin, Problem | Algorithm):
        raise PluginError(f"register takes a Problem or an Algorithm, not {plugin!r}")
    if not re.fullmatch(r"[^:,\s]([^:,]*[^:,\s])?", plugin.name):
        raise PluginError(f"{plugin.name!r} cannot name a plugin: use no colon or comma, and no space at either end")
    if plugin.name in _plugins and not replace:
        raise NameClash(f"the name {plugin.name!r} is taken; choose another, or register with replace=True")
    _plugins[plugin.name] = plugin
    return plugin


def registered(kind: type[Plugin]) -> dict[str, Plugin]:
    _load_entry_points()
    return {name: plugin for name, plugin in _plugins.items() if isinstance(plugin, kind)}


def broken() -> dict[str, str]:
    """Return the names of the plugins that failed to load, with the reasons."""
    _load_entry_points()
    return dict(_broken)


def find(kind: type[Plugin], name: str) -> Plugin:
    plugins = registered(kind)
    if name in plugins:
        return plugins[name]
    if name in _broken:
        raise PluginError(f"plugin {name!r} is broken: {_broken[name]}")
    raise InputError(f"{unknown(kind.__name__.lower(), name, plugins)} ({HOW_TO_ADD})")


class _FreshLoader(SourceFileLoader):
    """This loader skips Python's bytecode cache, which misses an edit of equal length made within a second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


def load_file(path: Path) -> None:
    """Run a plugin file, once. Its contents pickle by value, so workers need no copy of it."""
    if not path.is_file():
        raise InputError(f"{path}: no such plugin file")
    _load_entry_points()
    name = f"iqysp_plugin_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]}"
    if name in sys.modules:
        return
    loader = _FreshLoader(name, str(path.resolve()))
    spec = util.spec_from_file_location(name, loader.path, loader=loader)
    assert spec
    sys.modules[name] = module = util.module_from_spec(spec)
    cloudpickle.register_pickle_by_value(module)
    sys.path.append(str(path.resolve().parent))  # It may import its neighbours, as a script may.
    _load(path.stem, lambda: loader.exec_module(module))


@cache
def _load_entry_points() -> None:
    for entry in metadata.entry_points(group=ENTRY_POINTS):
        _load(entry.name, partial(_load_entry_point, entry))


def _load_entry_point(entry: metadata.EntryPoint) -> None:
    """Load an entry point, which names either a module that registers plugins or a plugin itself."""
    if isinstance(target := entry.load(), Problem | Algorithm) and target not in _plugins.values():
        register(target)  # type: ignore[type-var]


def _load(name: str, load: Callable[[], object]) -> None:
    before = dict(_plugins)
    try:
        load()
    except NameClash as error:
        raise NameClash(explain(error)) from None
    except (Exception, SystemExit) as error:
        reason = explain(error)
        _broken.update(dict.fromkeys({name} | _plugins.keys() - before.keys(), reason))
        _plugins.clear()
        _plugins.update(before)
        log.warning("plugin %r is broken and disabled: %s", name, reason)
