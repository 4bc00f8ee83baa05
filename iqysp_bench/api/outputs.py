"""Files to write: checked before the work, and written after it."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from ..files.output import check_output, write_file
from ..framework.errors import InputError
from .instances import File


def check_outputs(paths: Sequence[Path], suffixes: Collection[str], inputs: Iterable[File | None]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in paths:
        check_output(path, suffixes)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this is an input too, and would be overwritten")


def save(path: File, suffixes: Collection[str], content: Callable[[str], bytes | Iterable[bytes]]) -> None:
    """`content` takes the extension."""
    check_output(path := Path(path), suffixes)
    write_file(path, content(path.suffix.lower()))


def save_all(paths: Sequence[Path], save_one: Callable[[Path], None]) -> None:
    """One file's failure does not cost the others."""
    failures = []
    for path in paths:
        try:
            save_one(path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))
