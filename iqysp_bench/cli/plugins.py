"""`new` and `check`."""

import re
from contextlib import suppress
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated

from rich.text import Text
from typer import Argument, Exit, Option

from ..api import InputError
from ..api.catalogue import is_taken
from ..api.checking import outcomes
from . import options as flag
from .printing import out, print_json, quiet_stdout


class Kind(StrEnum):
    problem = "problem"
    algorithm = "algorithm"


def new(
    kind: Annotated[Kind, Argument(metavar="problem|algorithm")],
    name: Annotated[str, Argument(help="The plugin's name, and its file's.", metavar="NAME")],
) -> None:
    """Write a working plugin to NAME.py."""
    if not re.fullmatch(r"[^\W\d][\w-]{0,60}", name):
        advice = "use letters, digits, - and _, with a letter first"
        raise InputError(f"{name!r} cannot name a plugin and its file: {advice}")
    if is_taken(name):
        raise InputError(f"the name {name!r} is taken; choose another")
    template = files(__package__).joinpath("templates", f"{kind}.txt").read_text(encoding="utf-8")
    source = Template(template).substitute(name=name)
    path = Path(f"{name}.py")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(source)
    except FileExistsError:
        raise InputError(f"{path}: cannot write: it exists, and is left as it is") from None
    except OSError as error:
        with suppress(OSError):
            path.unlink()  # Half a file would stand in the way of the next attempt.
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    out.print(f"Wrote {path}. Next: iqysp-bench check {name} --plugin {path}", soft_wrap=True)


def check(
    name: Annotated[str, Argument(help="A problem or an algorithm.", metavar="NAME")],
    options: dict[str, object],
    files: flag.Files = None,
    problem: Annotated[
        str | None, Option("-p", "--problem", help="Check an algorithm on this problem only.", metavar="NAME")
    ] = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Check a plugin against enumeration, on small generated instances and on the files given."""
    with quiet_stdout():
        found = outcomes(name, problem, files or (), options)
    failed = any(outcome.fault for outcome in found)
    if as_json:
        print_json({"format": 1, "passed": not failed, "checks": [outcome._asdict() for outcome in found]})
    else:
        for outcome in found:
            mark = ("FAILED ", "bold red") if outcome.fault else ("ok     ", "green")
            out.print(Text.assemble(mark, str(outcome)), soft_wrap=True)
    raise Exit(int(failed))
