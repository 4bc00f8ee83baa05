"""Commands whose FILE may be left out, where a reader's option names a file that stands alone."""

from typing import Any

from ..api.instances import sole_file
from .repeats import SingleValuesCommand


class OptionalFileCommand(SingleValuesCommand):
    """If one argument is missing, the option's file is taken for the first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        names = [str(parameter.name) for parameter in self.params if parameter.param_type_name == "argument"]
        parsed, *_ = self.make_parser(ctx).parse_args(list(args))
        if names[:1] == ["file"] and not isinstance(parsed.get(names[-1]), str):
            options = {name.removeprefix("option_"): value for name, value in parsed.items()}
            options |= dict(setting.partition("=")[::2] for setting in parsed.get("settings", ()))
            args = [*map(str, sole_file(options)), *args]
        return super().parse_args(ctx, args)
