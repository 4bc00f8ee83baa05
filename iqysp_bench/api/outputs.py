"""Files to write: checked before the work, and written after it."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from ..files.best_known import file_and_columns
from ..files.output import check_output, printable, write_file, writing
from ..framework.errors import InputError, explain
from .algorithms import tuned_file
from .instances import File

__all__ = ["check_outputs", "printable", "save", "save_all"]


def check_outputs(paths: Sequence[Path], suffixes: Collection[str], inputs: Iterable[File | None]) -> None:
    """Refuse what cannot be written, or is among the inputs. One of those may be an algorithm, as `-a` takes it."""
    files = [file for given in inputs if given for file in (given, tuned_file(given)) if file]
    taken = {os.path.realpath(file_and_columns(Path(file))[0]) for file in files}
    for path in paths:
        check_output(path, suffixes)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this is an input too, and would be overwritten")


def save(path: File, suffixes: Collection[str], content: Callable[[str], bytes | Iterable[bytes]]) -> None:
    """Check the path, and write what `content` returns for its extension."""
    check_output(path := Path(path), suffixes)
    with writing(path):  # A workbook is made in temporary files, whose disk may be full too.
        write_file(path, content(path.suffix.lower()))


def save_all(paths: Sequence[Path], save_one: Callable[[Path], None]) -> list[str]:
    """Try every path, however the others fail, and return a message for each failure."""
    failures = []
    for path in paths:
        try:
            with writing(path):
                save_one(path)
        except InputError as error:
            failures.append(str(error))
        except Exception as error:
            failures.append(f"{path}: cannot write: {explain(error)}")
    return failures
