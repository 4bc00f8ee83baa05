"""A container's gross weight, as bay plans and lists write it."""

import re

from ....toolkit import InputError
from ....toolkit.readers import shown

POUNDS = re.compile(r"(?<![a-z])(lb[sr]?|pounds)(?![a-z])", re.IGNORECASE)
_KG_PER_POUND = 0.45359237
_LIGHTEST_KG = 200
_WEIGHT = re.compile(
    r"(?P<whole>\d{1,3}(?:[.,' \u2019]\d{3})+(?!e)|\d{1,9})(?P<rest>([.,]\d+)?(e\+?\d\d?)?)"
    r" ?(kg[sm]?|m?t|tne|tons|tonnes|lb[sr]?)?"
)


def tonnes(text: str, *, in_pounds: bool = False) -> float | None:
    """Read a weight, or None for 0.

    No box weighs 200 kg or 200 t, so the size tells those units apart, and 24,500 is the same in either.
    """
    if not (match := _WEIGHT.fullmatch(" ".join(text.lower().split()))):
        raise InputError(f"{shown(text)} is not a weight")
    number = float(re.sub(r"\D", "", match["whole"]) + match["rest"].replace(",", "."))
    if in_pounds or POUNDS.search(text):
        number *= _KG_PER_POUND
    return (number / 1000 if number > _LIGHTEST_KG else number) or None
