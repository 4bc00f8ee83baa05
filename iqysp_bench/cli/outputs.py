"""`-o`: checked before the work, written after it."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from ..framework.errors import InputError
from ..framework.files.output import check_output, write_file


def check_outputs(paths: Sequence[Path] | None, suffixes: Collection[str], inputs: Iterable[Path | str | None]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in paths or ():
        check_output(path, suffixes)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this is an input too, and would be overwritten")


def write_outputs(paths: Sequence[Path] | None, content: Callable[[str], bytes | Iterable[bytes]]) -> None:
    """`content` takes an extension. One file's failure does not cost the others."""
    failures = []
    for path in paths or ():
        try:
            write_file(path, content(path.suffix.lower()))
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))
