"""The options that the readers of one crane and of a ship share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import wraps
from typing import Annotated, Any, Literal

from ....toolkit import InputError, Instance, Parameter, declarations
from ....toolkit.readers import MAX_TIME, shown
from ..reports import fleets
from .call import Call, codes_in

MOST_RATE = 1e6
JOB_TIMES = ("crane_time", "travel_time")
COLUMNS = ("container", *JOB_TIMES, "initial_setup", "block", "position")
_SET_ONLY = ("port_column", "terminal", "also_discharge")
_NOT_FOR_JSON = (*COLUMNS, *_SET_ONLY, "port", "times", "default_crane_time", "default_travel_time")

Trucks = Annotated[int | None, Parameter("yard trucks", low=1, flag="--trucks N", sizing=fleets.report)]
YardTime = Annotated[float | None, Parameter("seconds to stack a container", 0, MAX_TIME, flag="--yard-time S")]
BayTime = Annotated[
    float | None, Parameter("setup per bay moved; by default 10 s, or 5 on a ship", 0, MOST_RATE, flag="--bay-time S")
]
RowTime = Annotated[float | None, Parameter("setup per row moved; by default 4 s", 0, MOST_RATE, flag="--row-time S")]


@dataclass(frozen=True)
class FileOptions:
    """The options that all readers of containers take."""

    sheet: Annotated[str | None, Parameter("the worksheet with the job list")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Parameter("the decimal mark")] = None
    encoding: Annotated[str | None, Parameter("the text encoding, such as cp1250")] = None
    container: Annotated[str | None, Parameter("the column of ids, by title or letter")] = None
    crane_time: Annotated[str | None, Parameter("the column of crane times")] = None
    travel_time: Annotated[str | None, Parameter("the column of travel times")] = None
    initial_setup: Annotated[str | None, Parameter("the column of initial setups, or none")] = None
    block: Annotated[str | None, Parameter("the column of yard blocks, or none")] = None
    position: Annotated[str | None, Parameter("the column of the ship's slots, or none")] = None
    hidden_rows: Annotated[Literal["read", "skip"], Parameter("rows hidden by a filter or by hand")] = "read"
    totals: Annotated[Literal["skip", "keep"], Parameter("rows that look like totals")] = "skip"
    port: Annotated[str | None, Parameter("the ports to discharge for; a bay plan's next", flag="--port CODE...")] = (
        None
    )
    times: Annotated[
        str | None, Parameter("a table of crane_time, travel_time or block by container", flag="--times FILE")
    ] = None
    default_crane_time: Annotated[
        float | None, Parameter("a lift where no file has one; by default 110 s", 0, MAX_TIME, flag="--crane-time S")
    ] = None
    default_travel_time: Annotated[
        float | None, Parameter("a drive where no file has one; by default 200 s", 0, MAX_TIME, flag="--travel-time S")
    ] = None
    port_column: Annotated[str | None, Parameter("the column of ports of discharge, or none")] = None
    terminal: Annotated[str | None, Parameter("the terminal codes to discharge for; all")] = None
    also_discharge: Annotated[
        Literal["transhipments", "options", "both"] | None, Parameter("a bay plan's boxes that may leave here")
    ] = None

    @property
    def call(self) -> Call:
        if self.port is not None and not codes_in(self.port):
            raise InputError(f"--port {shown(self.port)} names no port")
        return Call(
            ports=codes_in(self.port),
            terminals=codes_in(self.terminal),
            takes_transhipments=self.also_discharge in ("transhipments", "both"),
            takes_options=self.also_discharge in ("options", "both"),
        )

    def given(self, *names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def check_for_json(self) -> None:
        for name in self.given(*_NOT_FOR_JSON):
            if name in COLUMNS:
                raise InputError(f"a JSON instance has no columns: {name} is for job lists")
            flag = name if name in _SET_ONLY else f"--{name.removeprefix('default_').replace('_', '-')}"
            raise InputError(f"a JSON instance has its own jobs and times: {flag} is for other files")

    def for_bay_plan(self) -> "FileOptions":
        """A bay plan has no columns, so there `crane_time=90` can only mean seconds."""
        seconds: dict[str, Any] = {}
        for name, value in self.given("sheet", "port_column", *COLUMNS).items():
            if name not in JOB_TIMES:
                raise InputError(f"a bay plan has no sheets or columns: {name} is for job lists")
            seconds[f"default_{name}"] = declarations(FileOptions)[f"default_{name}"].parse(value)
        return replace(self, **seconds)


def with_file_options(read: Callable[..., Instance]) -> Callable[..., Instance]:
    """Turn `read(path, options, ...)` into a reader that declares the fields of `FileOptions` after its own options."""
    path, _, *own = inspect.signature(read).parameters.values()
    signature = inspect.Signature([path, *own, *inspect.signature(FileOptions).parameters.values()])

    @wraps(read)
    def gathering(*arguments: Any, **keywords: Any) -> Instance:
        given = signature.bind(*arguments, **keywords).arguments
        options = FileOptions(
            **{field.name: given.pop(field.name) for field in fields(FileOptions) if field.name in given}
        )
        return read(options=options, **given)

    vars(gathering)["__signature__"] = signature
    return gathering
