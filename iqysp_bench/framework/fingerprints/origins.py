"""Where code comes from, which decides how closely a fingerprint reads it."""

import hashlib
import re
import sys
from functools import cache
from importlib import util
from pathlib import Path

OWN = __name__.partition(".")[0]

_OWN_FOLDER = Path(sys.modules[OWN].__path__[0])
_STRING_OR_REMARK = re.compile(
    r"""
      (?P<docstring> ^[ ]* "{3} (?s:.*?) "{3} )
    | (?P<imports> ^[ ]* (from [ ] \S+ [ ] import [ ] (\( [^)]* \) | .*) | import [ ] .*) )
    | (?P<string> "{3} (?s:.*?) "{3} | " (\\. | [^"\\\n])* " | ' (\\. | [^'\\\n])* ' )
    | (?P<comment> \# .* )
    """,
    re.MULTILINE | re.VERBOSE,
)
_LARGE_PACKAGE_FILES = 30
_LARGE_FILE_BYTES = 10_000_000


def is_own(thing: object) -> bool:
    """A function goes by its globals, since `functools.wraps` gives it another's `__module__`."""
    module = getattr(thing, "__globals__", {}).get("__name__") or getattr(thing, "__module__", "")
    return str(module).partition(".")[0] == OWN


def is_foundation(module: str) -> bool:
    """Tell whether a module is of this package, or of one whose functions numba knows by itself."""
    package = module.partition(".")[0]
    return package in (OWN, "numpy", "numba") or _is_standard(package)


def is_library(module: str) -> bool:
    """Tell whether a module's package is too large to follow, and too full of state that is not a plugin's."""
    return is_foundation(module) or len(_installed_files(module.partition(".")[0])) > _LARGE_PACKAGE_FILES


def version(module: str) -> str:
    """Digest the code of the module's package. In this package, comments, imports and file names do not count."""
    package, *inner = module.split(".")
    if package == OWN:
        return _own_version(inner[0]) if inner else ""
    if is_foundation(package):
        return str(getattr(sys.modules.get(package), "__version__", ""))
    return _package_version(package)


def bare_code(source: str) -> str:
    """Return this package's source without comments, docstrings, imports and blank lines. Parsing would be slower."""
    lines = _STRING_OR_REMARK.sub(lambda match: match["string"] or "", source).splitlines()
    return "\n".join(filter(None, map(str.rstrip, lines)))


@cache
def _own_version(folder: str) -> str:
    texts = (bare_code(path.read_text("utf-8")) for path in (_OWN_FOLDER / folder).rglob("*.py"))
    return hashlib.sha256("".join(sorted(texts)).encode()).hexdigest()


@cache
def _package_version(package: str) -> str:
    digest = hashlib.sha256()
    for path in _files(package):
        size = path.stat().st_size
        digest.update(path.read_bytes() if size < _LARGE_FILE_BYTES else str(size).encode())
    return digest.hexdigest()


@cache
def _is_standard(package: str) -> bool:
    """A researcher's own `profile.py` or `code.py` has the name of a standard module, and is none."""
    standard = Path(re.__file__).parents[1]
    places = [place for place in _places(package) if place.suffix == ".py"]
    return package in sys.stdlib_module_names and all(place.is_relative_to(standard) for place in places)


@cache
def _installed_files(package: str) -> list[Path]:
    is_installed = any({"site-packages", "dist-packages"} & set(place.parts) for place in _places(package))
    return _files(package) if is_installed else []


def _files(package: str) -> list[Path]:
    paths = (path for place in _places(package) for path in (place.rglob("*") if place.is_dir() else [place]))
    return sorted(path for path in paths if path.suffix in (".py", ".so", ".pyd"))


def _places(package: str) -> list[Path]:
    """Find a package's file or folders without importing it."""
    try:
        spec = None if package == "__main__" else util.find_spec(package)
    except (ImportError, ValueError):
        return []
    if not spec:
        return []
    return [Path(place) for place in spec.submodule_search_locations or [spec.origin or ""] if place]
