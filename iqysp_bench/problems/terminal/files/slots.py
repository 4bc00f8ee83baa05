"""The ways in which a ship's slots are written."""

import re
from collections.abc import Collection, Iterable

from ....toolkit.readers import listed
from ..stowage import DECK_TIER, TIER_STEP, Slot, beneath

_LAST_BAY, _LAST_ROW, _LAST_HOLD_TIER, _LAST_TIER = 120, 30, 30, 130
_FIRST_TALL_TIER = 100
_BBRRTT, _BBBRRTT = 6, 7
"""These are the digits of the two usual forms."""

_FORMS = [
    re.compile(r"(\d{1,3})[ ./-]?(\d\d)[ ./-]?(\d\d)"),
    re.compile(r"(\d{1,3}) ?[ ./:,_|-] ?(\d\d?) ?[ ./:,_|-] ?(\d\d?|[01]\d\d)"),
    re.compile(r"B(?:ay)? ?(\d{1,3})\W{0,2}R(?:ow)? ?(\d\d?)\W{0,2}T(?:ier)? ?(\d{1,3})", re.IGNORECASE),
]
_TALL_FORM = re.compile(r"(\d{1,3})[ ./-]?(\d\d)[ /-]?([01]\d\d)")


def fits_a_ship(slot: Slot | None) -> bool:
    """A ship's tiers are even, where a yard counts 1, 2, 3."""
    if slot is None or slot.tier % TIER_STEP:
        return False
    has_tier = 0 < slot.tier <= _LAST_HOLD_TIER or DECK_TIER <= slot.tier <= _LAST_TIER
    return has_tier and 0 < slot.bay <= _LAST_BAY and slot.row <= _LAST_ROW


def slot_in(text: str) -> Slot | None:
    """Read one slot by itself. Digits count from the right, so leading zeros do not matter."""
    text = _bare(text)
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return Slot(*map(int, match.groups())) if match else _with_tall_tier(text)


def slots_in(texts: Iterable[str], warnings: list[str] | None = None) -> list[Slot | None]:
    """Read one ship's slots together, since only the others can tell whether 0201102 is 020-11-02 or 02-01-102."""
    texts = list(map(_bare, texts))
    usual = {text: slot for text in set(texts) if (slot := slot_in(text))}
    tall = _tall_slots(usual)
    if warnings is not None and tall:
        readings = [f"{text} as {slot.bay}-{slot.row:02}-{slot.tier}" for text, slot in sorted(tall.items())]
        remark = "only these are read with a tier of three digits; BBBRRTTT leaves no doubt"
        warnings.append(f"{listed('position', readings, most=None)}: {remark}")
    return [tall.get(text) or usual.get(text) for text in texts]


def _bare(text: str) -> str:
    return re.sub(r"^'|(?<=\d{5})[.,]0+$", "", text)


def _with_tall_tier(text: str) -> Slot | None:
    """Take the last three digits for the tier, if that fits a ship."""
    slot = Slot(*map(int, match.groups())) if (match := _TALL_FORM.fullmatch(text)) else None
    return slot if fits_a_ship(slot) else None


def _tall_slots(usual: dict[str, Slot]) -> dict[str, Slot]:
    """Find the texts that, against their usual reading, mean a tier from 100 up."""
    readings = ((text, _with_tall_tier(text)) for text in usual if text.isdecimal() and len(text) <= _BBBRRTT)
    doubtful = {text: slot for text, slot in readings if slot and slot.tier >= _FIRST_TALL_TIER}
    sure = {text: slot for text, slot in usual.items() if text not in doubtful}
    taken = set(sure.values())
    tall = _wrapped(usual, taken)
    is_regular = all(fits_a_ship(slot) for text, slot in sure.items() if text not in tall)
    padded_lengths = {len(text) for text in sure if text.isdecimal() and text[0] == "0"}
    has_long_bays = _BBBRRTT in padded_lengths
    for text, slot in sorted(doubtful.items(), key=lambda entry: entry[1].tier):
        if not fits_a_ship(usual[text]):
            is_tall = beneath(slot) in taken or (is_regular and not has_long_bays)
        elif len(text) == _BBBRRTT and not has_long_bays:
            is_too_long = text[0] == "0" and _BBRRTT in padded_lengths
            is_tall = is_too_long or _tops_a_stack(text, sure) or _is_on_tall(text, tall)
        else:
            is_tall = _is_on_tall(text, tall)
        if is_tall and text not in tall:
            tall[text] = slot
            taken.add(slot)
    return tall


def _wrapped(usual: dict[str, Slot], taken: Collection[Slot]) -> dict[str, Slot]:
    """Where a tier has only two digits, the one above 98 is written 00."""
    highest = _FIRST_TALL_TIER - TIER_STEP
    on_top = (text for text, slot in usual.items() if slot.tier == 0 and slot._replace(tier=highest) in taken)
    return {text: usual[text]._replace(tier=_FIRST_TALL_TIER) for text in on_top}


def _tops_a_stack(text: str, sure: Collection[str]) -> bool:
    """Tell whether a box on deck has the same digits before its tier."""
    return any(f"{text[:-3]}{tier}" in sure for tier in range(DECK_TIER, _FIRST_TALL_TIER))


def _is_on_tall(text: str, tall: dict[str, Slot]) -> bool:
    below = f"{int(text) - TIER_STEP:0{len(text)}}"
    return below in tall and tall[below] == _with_tall_tier(below)
