"""UN/EDIFACT's syntax (ISO 9735): from text to the segments of one message."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..framework.errors import InputError
from .values import shown

_MAX_CHARACTERS, _MAX_SEGMENTS, _MAX_SEGMENT = 40_000_000, 1_000_000, 5_000
_HEAD = 2_000
"""The characters within which an interchange must begin. Mail and transfer programs put lines before it."""
_OPENING = re.compile(r"^[ \t\ufeff]*(?=UNA[^\w\s]{2}.{4}\s*U\s*N\s*[BH]|UN[BH][+\x1d])", re.MULTILINE | re.DOTALL)
_STAND_INS = "\ufdd0\ufdd1\ufdd2\ufdd3"
"""For released separators. Unicode keeps these characters out of any text."""
_ENVELOPE = ("UNB", "UNG", "UNE", "UNZ")


class Separators(NamedTuple):
    release: str = "?"
    component: str = ":"
    element: str = "+"
    terminator: str = "'"


class Segment(NamedTuple):
    number: int
    """In the file, from 1."""
    tag: str
    text: str
    separators: Separators

    def get(self, element: int, component: int = 1) -> str:
        """Both count from 1 after the tag. Empty if there is no such part."""
        elements = self.text.split(self.separators.element)
        components = elements[element].split(self.separators.component) if element < len(elements) else []
        return self._restored(components[component - 1]).strip() if component <= len(components) else ""

    @property
    def place(self) -> str:
        return f"segment {self.number:,} ({shown(self._restored(self.text))})"

    def _restored(self, text: str) -> str:
        return text if text.isascii() else text.translate(dict(zip(map(ord, _STAND_INS), self.separators, strict=True)))


def is_edifact(text: str) -> bool:
    return bool(_OPENING.search(text[:_HEAD]))


def message(text: str, kind: str, warnings: list[str]) -> Iterator[Segment]:
    """The segments between UNH and UNT. It raises at the end if there is not just one whole message of this kind."""
    header = trailer = None
    for segment in _segments(text):
        if segment.tag == "UNH":
            if header:
                raise InputError(f"{segment.place}: a second message begins; give one message a file")
            if segment.get(2) != kind:
                raise InputError(f"{segment.place}: the message is {shown(segment.get(2))}, not {kind}")
            header = segment
        elif (segment.tag in _ENVELOPE) == bool(header and not trailer):
            where = "after the message's UNT" if trailer else "before the message's UNT" if header else "before any UNH"
            raise InputError(f"{segment.place}: it comes {where}")
        elif header and segment.tag == "UNT":
            trailer, count = segment, segment.number - header.number + 1
            if segment.get(1).lstrip("0") != str(count):
                warnings.append(f"{segment.place}: the message has {count:,} segments; check that none was lost")
        elif header and not trailer:
            yield segment
    if not trailer:
        raise InputError(f"{segment.place}: the file ends here, with no UNT, so the message is cut off")


def _segments(text: str) -> Iterator[Segment]:
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"the message is past the limit of {_MAX_CHARACTERS // 10**6} MB")
    opening = _OPENING.search(text[:_HEAD])
    assert opening
    separators, body = _separators(text[opening.end() :])
    for line_end in {"\r", "\n"} - {separators.terminator}:  # Lines may be wrapped anywhere.
        body = body.replace(line_end, "")
    for separator, stand_in in zip(separators, _STAND_INS, strict=True) if separators.release != " " else ():
        body = body.replace(separators.release + separator, stand_in)
    if body.count(separators.terminator) > _MAX_SEGMENTS:
        raise InputError(f"the message is past the limit of {_MAX_SEGMENTS:,} segments")
    *whole, rest = map(str.strip, body.split(separators.terminator))
    is_tagged = re.compile(rf"[A-Z]{{3}}($|{re.escape(separators.element)})").match
    number, has_ended = 0, False
    for number, part in enumerate(filter(None, whole), 1):
        segment = Segment(number, part[:3], part, separators)
        if len(part) > _MAX_SEGMENT:
            raise InputError(f"{segment.place}: it is past the limit of {_MAX_SEGMENT:,} characters")
        if not is_tagged(part):
            raise InputError(f"{segment.place}: it does not begin with a tag of three capital letters")
        has_ended |= segment.tag == "UNT"
        yield segment
    if rest and not (has_ended and "UNH" not in rest):
        place = Segment(number + 1, "", rest[:_MAX_SEGMENT], separators).place
        raise InputError(f"{place}: the file ends with no {separators.terminator!r}, so the message is cut off")


def _separators(text: str) -> tuple[Separators, str]:
    """And the text after their announcement."""
    if text.startswith("UNA"):
        component, element, _, release, _, terminator = list(text[3:9])
        separators = Separators(release, component, element, terminator)
        if len(set(separators)) < len(separators) or any(map(str.isalnum, separators)):
            raise InputError(f"the segment {shown(text[:9])} must name six signs, all different")
        return separators, text[9:]
    is_level_b = text[3] == "\x1d"
    return Separators(component="\x1f", element="\x1d", terminator="\x1c") if is_level_b else Separators(), text
