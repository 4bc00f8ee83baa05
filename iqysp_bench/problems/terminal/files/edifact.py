"""UN/EDIFACT's syntax (ISO 9735): from text to the segments of one message."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ....toolkit import InputError
from ....toolkit.readers import shown

_MAX_CHARACTERS, _MAX_SEGMENTS, _MAX_SEGMENT = 40_000_000, 1_000_000, 5_000
_HEAD = 50_000
"""An interchange must begin within this many characters. Mail and transfer programs put lines before it."""
_OPENING = re.compile(r"^[ \t\ufeff]*(?=UNA[^\w \t\r\n]{2}.{4}\s*U\s*N\s*[BH]|UN[BH][+\x1d])", re.MULTILINE | re.DOTALL)
_MESSAGE_HEADER = re.compile(r"UNH[^\w ]")
_STAND_INS = "\ufdd0\ufdd1\ufdd2\ufdd3"
"""These characters stand in for released (escaped) separators. Unicode keeps them out of any text."""
_ENVELOPE = ("UNB", "UNG", "UNE", "UNZ")


class Separators(NamedTuple):
    release: str = "?"
    component: str = ":"
    element: str = "+"
    terminator: str = "'"


_NO_RELEASE = " "
_LEVEL_B = Separators(release=_NO_RELEASE, component="\x1f", element="\x1d", terminator="\x1c")


class Segment(NamedTuple):
    number: int
    """Segments are numbered from 1, in the order of the file."""
    tag: str
    text: str
    separators: Separators

    def get(self, element: int, component: int = 1) -> str:
        """Return a component of an element, or "" if there is none. Both count from 1 after the tag."""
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
    """Yield the segments between UNH and UNT, and raise unless there is just one whole message of this kind."""
    header = trailer = None
    for segment in _segments(text, warnings):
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


def _segments(text: str, warnings: list[str]) -> Iterator[Segment]:
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"the message is past the limit of {_MAX_CHARACTERS // 10**6} MB")
    opening = _OPENING.search(text[:_HEAD])
    assert opening
    separators, body = _separators(text[opening.end() :])
    for line_end in {"\r", "\n"} - {separators.terminator}:  # Lines may be wrapped anywhere.
        body = body.replace(line_end, "")
    for separator, stand_in in zip(separators, _STAND_INS, strict=True) if separators.release != _NO_RELEASE else ():
        body = body.replace(separators.release + separator, stand_in)
    if body.count(separators.terminator) > _MAX_SEGMENTS:
        raise InputError(f"the message is past the limit of {_MAX_SEGMENTS:,} segments")
    *whole, rest = map(str.strip, body.split(separators.terminator))
    parts = list(filter(None, whole))
    is_tagged = re.compile(rf"[A-Z]{{3}}($|{re.escape(separators.element)})").match
    has_ended = is_closed = False
    for number, part in enumerate([*parts, rest] if rest else parts, 1):
        is_cut = number > len(parts)
        segment = Segment(number, part[:3], part, separators)
        if has_ended and (is_closed or is_cut or not is_tagged(part)):
            if not any(map(_MESSAGE_HEADER.search, [*parts[number - 1 :], rest])):
                if segment.tag not in _ENVELOPE:
                    warnings.append(f"passed over the text after the message, from {shown(part)}")
                return
            if not is_tagged(part):
                raise InputError(f"{segment.place}: a second message follows; give one message a file")
        if is_cut:
            cause = f"the file ends with no {separators.terminator!r}, so the message is cut off"
            raise InputError(f"{segment.place}: {cause}")
        if len(part) > _MAX_SEGMENT:
            raise InputError(f"{segment.place}: it is past the limit of {_MAX_SEGMENT:,} characters")
        if not is_tagged(part):
            raise InputError(f"{segment.place}: it does not begin with a tag of three capital letters")
        is_closed = has_ended and segment.tag == "UNZ"
        has_ended |= segment.tag == "UNT"
        yield segment


def _separators(text: str) -> tuple[Separators, str]:
    """Return the separators, and the text after the UNA that announces them."""
    if text.startswith("UNA"):
        component, element, _, release, _, terminator = list(text[3:9])
        separators = Separators(release, component, element, terminator)
        if len(set(separators)) < len(separators) or any(map(str.isalnum, separators)):
            raise InputError(f"the segment {shown(text[:9])} must name six signs, all different")
        return separators, text[9:]
    return _LEVEL_B if text[3] == _LEVEL_B.element else Separators(), text
