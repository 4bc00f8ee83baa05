"""From a path to text, whatever the encoding, and errors that say where they happened."""

import codecs
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from ..framework.errors import InputError

MAX_BYTES = 200_000_000
_MAX_LINE = 1_000_000
_MAX_LINES = 1_100_000
_SAMPLE_BYTES = 2_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

log = logging.getLogger(__name__)


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("it is a folder, not a file" if path.is_dir() else "it is not a regular file")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{size / 1e6:,.0f} MB is past the limit of {MAX_BYTES // 10**6} MB a file")
        with path.open("rb") as file:
            return file.read(limit)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    raw = read_bytes(path)
    if not (name := encoding or _marked_encoding(raw) or _utf8(raw)):
        name = _code_page(raw)
        log.warning("%s is not UTF-8, and was read as %s. If ids look wrong, save it as UTF-8.", path, name)
    try:
        text = raw.decode(name).lstrip("\ufeff").rstrip("\x1a\x00")
    except LookupError:
        raise InputError(f"unknown encoding {name!r}") from None
    except UnicodeError as error:
        raise InputError(f"not valid {name} text: {error}") from None
    if "\x00" in text:
        raise InputError("not a text file")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def peek_text(path: Path, limit: int | None) -> str:
    """Decode a file's head well enough to find a key in it, whatever the code page."""
    raw = read_bytes(path, limit)
    return raw.decode(_marked_encoding(raw) or "utf-8", errors="replace")


def _marked_encoding(raw: bytes) -> str | None:
    """Tell the encoding by a byte-order mark, or by the zero bytes that UTF-16 puts beside digits and Latin letters."""
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    head = raw[:2000]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def _utf8(raw: bytes) -> str | None:
    """A file that is UTF-8 but for a few bytes is damaged, and a code page would garble all the rest."""
    try:
        return "utf-8" if raw.isascii() or raw.decode() else None
    except UnicodeDecodeError as error:
        sample = raw[:_SAMPLE_BYTES].decode(errors="replace")
        if 0 < 3 * sample.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", sample)):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}: the file is UTF-8, but the byte {raw[error.start]:#x} is not") from None
        return None


def _code_page(raw: bytes) -> str:
    """Return the Western code page, unless the text is implausible in it."""
    from charset_normalizer import from_bytes

    words = re.finditer(rb"\w{0,20}[\x80-\xff][ \x40-\xff]{0,200}", raw[:_SAMPLE_BYTES])
    sample = b" ".join(dict.fromkeys(word[0] for word in words))[:20_000]
    # Western words have few accents in a row, and that page has gaps.
    if not re.search(rb"[\x80-\xff]{3}|([\x81-\x9f][\x40-\xfc]){3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    pages = ["cp1252", "cp1251", "cp1250", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"


def check_lines(text: str) -> None:
    """Refuse a file of endless lines, or one endless line, before it is split. This is quick whatever the size."""
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise InputError(f"the file is past the limit of {_MAX_LINES:,} lines")
    for start in range(0, len(text) - _MAX_LINE, _MAX_LINE):
        if all(text.find(end, start, start + _MAX_LINE) < 0 for end in "\r\n"):
            raise InputError(f"a line is past the limit of {_MAX_LINE:,} characters")


def lines(text: str) -> Iterator[str]:
    """Yield the lines with their ends, one at a time, since a list would take several times the text's memory."""
    return (match[0] for match in re.finditer(r"[^\r\n]*(?:\r{0,2}\n|\r|\Z)", text))
